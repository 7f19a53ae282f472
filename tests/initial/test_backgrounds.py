"""Formulas and files find what the data tends to on each side."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import toda
from toda import DataWarning, InitialData
from toda.cli import main

pytestmark = pytest.mark.filterwarnings("error")

N = np.arange(-200.0, 201)
REST = 0.5, 0
LOG_COSH = np.abs(N) + np.log1p(np.exp(-2 * np.abs(N)))


def link(r):
    return np.exp(-np.asarray(r) / 2) / 2


FORMULAS = {  # a and b at the sites N, whose ends are the backgrounds
    "p = -3 tanh(n)": (0.5, 1.5 * np.tanh(N)),
    "a = 1 + sech(n)": (1 + 1 / np.cosh(N), 0),
    "a = 0.7": (0.7, 0),
    "b = 1e-12": (0.5, 1e-12),
    "b = sign(n)": (0.5, np.sign(N)),
    "b = atan(exp(n))": (0.5, np.arctan(np.exp(N)) * (N > -51)),
    "b = tanh(n) + cos(n) exp(-(n - 150)^2)": (
        0.5,
        np.tanh(N) + np.cos(N) * np.exp(-((N - 150) ** 2)),
    ),
    "q = n/10": (link(0.1), 0),
    "q = |n|/5": (link(np.where(N < 0, -0.2, 0.2)), 0),
    "q = max(n, 0)/3 + 1000": (link((N >= 0) / 3), 0),
}


@pytest.mark.parametrize("formula", FORMULAS)
def test_a_formula_keeps_every_digit(formula):
    data = InitialData.from_formulas(**dict([formula.split(" = ")]))
    expected = np.broadcast_arrays(*FORMULAS[formula], N)[:2]
    assert_allclose(data.at(N), expected, rtol=4e-16, atol=1e-22)
    assert (data.left, data.right) == tuple((expected[0][k], expected[1][k]) for k in (0, -1))
    assert data.a.size < 200


def test_a_background_is_exact_where_rounding_grows_with_n():
    data = InitialData.from_formulas(q="log(cosh(n))")
    assert (data.left, data.right) == ((link(-1), 0), (link(1), 0)) and data.a.size < 70
    assert_allclose(data.at(N[150:250])[0], link(np.diff(LOG_COSH))[150:250], rtol=0, atol=1e-14)
    data = InitialData.from_formulas(a="sqrt(cosh(n + 1) cosh(n - 1))/cosh(n)")
    assert data.left == data.right == (1, 0)
    assert not InitialData.from_formulas(b="where(n < 3, 0.1 + 0.2, 0.3)").is_step


@settings(derandomize=True, database=None, deadline=None, max_examples=15)
@given(st.integers(-(10**11), 10**11), st.integers(100, 15_000))
def test_a_step_is_found_anywhere(centre, distance):
    sharp = InitialData.from_formulas(b=f"step(n - {centre})")
    assert sharp == InitialData.from_arrays([], [], centre, right=(0.5, 1))
    data = InitialData.from_formulas(
        a=f"1 + delta(n - {centre - distance})", b=f"tanh(n - {centre})"
    )
    assert (data.first, data.n[data.b == 0].tolist()) == (centre - distance, [centre])
    assert (data.left, data.right) == ((1, -1), (1, 1))


def test_a_step_is_found_though_no_part_of_it_turns():
    data = InitialData.from_formulas(b="exp(n)/(exp(n) + exp(1e6))")
    assert data.at(10**6)[1] == 0.5 and data.a.size < 100


def test_the_presets_that_are_steps():
    assert toda.preset("piston") == InitialData.from_formulas(p="-3 tanh(n)")
    for name, left, right in [
        ("dam-break", (1, 0), REST),
        ("rarefaction", (0.5, 0.375), (0.5, -0.375)),
        ("vacuum", (0.5, 1.25), (0.5, -1.25)),
    ]:
        assert toda.preset(name) == InitialData.from_arrays([], [], left=left, right=right)


def csv(header, n, *columns, style="{!r}"):
    rows = np.column_stack(np.broadcast_arrays(n, *columns)).tolist()
    return (header + "\n" + "\n".join(",".join(map(style.format, row)) for row in rows)).encode()


n = np.arange(-20, 26)
FILES = {
    "a step": (csv("n,b", n, 0.2 * (n > 0)), REST, (0.5, 0.2)),
    "a = 1": (csv("n,a,b", n, 1, n == 0), (1, 0), (1, 0)),
    "uneven tails": (csv("n,a,b", n, 1 + 1 / np.cosh(n), 0.1 / np.cosh(n)), (1, 0), (1, 0)),
    "tails still moving": (csv("n,p", n, -3 * np.tanh(n / 3)), (0.5, -1.5), (0.5, 1.5)),
    "a faint step in b": (csv("n,a,b", n, 1 + (n < 0), 1e-5 * (n > 0)), (2, 0), (1, 1e-5)),
    "a row at rest": (csv("n,a", n, 0.5 + (n < 25)), (1.5, 0), REST),
    "positions": (csv("n,q,p", n, -np.minimum(n, 0), 1.0 * (n > 3)), (link(-1), 0), (0.5, -0.5)),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_whose_ends_have_settled(name):
    content, left, right = FILES[name]
    with pytest.warns(DataWarning, match="read as a " + ("background", "step")[left != right]):
        data = InitialData.from_bytes(content)
    assert (data.left, data.right) == (left, right)


@pytest.mark.parametrize(("style", "error"), [("{!r}", 1e-15), ("{:.6f}", 1e-6)])
def test_rounded_positions_keep_equal_backgrounds_equal(style, error):
    data = InitialData.read(csv("n,q", n, n / 7 + (n == 0) + 9, style=style)).data
    assert data.left == data.right == pytest.approx((link(1 / 7), 0), abs=error)


def test_an_end_that_is_cut_off_is_named():
    data, (warning,), _ = InitialData.read(csv("n,b", n, np.maximum(1, n)))
    assert (data.left, data.right) == ((0.5, 1), REST) and "b on the right unsettled" in warning
    data, (warning,), _ = InitialData.read(csv("n,b", n, 1e-4 * np.sign(n)))
    assert data.left == data.right == REST and "too near rest" in warning


@pytest.mark.parametrize("form", ["csv", "json", "table"])
@pytest.mark.parametrize(
    "formulas",
    [{"p": "-3 tanh(n)"}, {"q": "n/10 + sech(n)", "p": "1/3"}, {"b": "1e-5 step(n)"}],
    ids=["piston", "equal", "faint"],
)
def test_a_saved_profile_reads_back(formulas, form, tmp_path):
    data, path = InitialData.from_formulas(**formulas), tmp_path / "saved"
    flags = [f"--{name}={text}" for name, text in formulas.items()]
    assert not main(["profile", *flags, "-t", "1", "--format", form, "-o", str(path)])
    again, warnings, _ = reading = InitialData.read(path.read_bytes())
    assert warnings == () and again.is_step == data.is_step == ("a step" in reading.summary)
    assert_allclose([again.left, again.right], [data.left, data.right], rtol=0, atol=1e-12)
    profile = toda.profile(data, range(-5, 5), 1)
    assert_allclose(again.at(profile.n), (profile.a, profile.b), rtol=0, atol=1e-10)


def test_the_noise_of_a_profile_is_not_a_background():
    noise = 1e-8 * np.random.default_rng(0).uniform(-1, 1, (2, n.size))
    a, b = 0.5 + noise[0], np.where(n == 0, 1, 0.25) + noise[1]
    data = InitialData.read(csv("n,a,b,error,toda_format", n, a, b, 1e-8, 1)).data
    assert data.left == data.right == (0.5, 0.25)
