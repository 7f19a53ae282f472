import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from toda import DataError, DataWarning, InitialData, TodaError

pytestmark = pytest.mark.filterwarnings("error")  # no overflow warning may leak

N = np.arange(-200.0, 201)
GAUSS, SECH = np.exp(-(N**2)), 1 / np.cosh(N)
SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=200)


def b_of(formula):
    return InitialData.from_formulas(b=formula)


FORMS = {
    "exp(-n^2)": GAUSS,
    "exp(-n**2)": GAUSS,
    "e^(-n^2)": GAUSS,
    "E^-n^2": GAUSS,
    "e^{-n^2}": GAUSS,
    "np.exp(−n²)": GAUSS,
    "Sech[n]": SECH,
    "1/cosh(n)": SECH,
    "2/(e^n + e^-n)": SECH,
    r"\sech(n)": SECH,
    "sech^2(n)": SECH**2,
    "2n sech(n)": 2 * N * SECH,
    "2(n + 1)(n - 1)sech(n)": 2 * (N**2 - 1) * SECH,
    "4/5 n exp(-n^2)": 0.8 * N * GAUSS,
    "1/2sech(n)": SECH / 2,
    "sech(n)/10 × 3": 0.3 * SECH,
    "1.0D-3 sech(n) + 2e-3sech(n)": 3e-3 * SECH,
    "2e^(-|n|)": 2 * np.exp(-abs(N)),
    "exp(-2|n|)": np.exp(-2 * abs(N)),
    "exp(-||n| - 3|)": np.exp(-abs(abs(N) - 3)),
    "|n||n - 1| sech(n)": abs(N * (N - 1)) * SECH,
    "cos(pi n/3) sech(n)": np.cos(np.pi * N / 3) * SECH,
    "sin(πn/2) sech(n)": np.sin(np.pi * N / 2) * SECH,
    "(-1)^n 2^-|n|": (-1) ** N * 2 ** -abs(N),
    "-2^2 delta(n) + 2^3^2 delta(n, 1)": -4.0 * (N == 0) + 512 * (N == 1),
    "delta(n/10 - 0.3)": 1.0 * (N == 3),
    "max(0, 1 - |n|/5)": np.maximum(0, 1 - abs(N) / 5),
    "min(sech(n), 0.5) sign(n)": np.minimum(SECH, 0.5) * np.sign(N),
    "step(n) step(4 - n)": 1.0 * ((N >= 0) & (N <= 4)),
    "atan(sech(n)) + tan(sech(n))": np.arctan(SECH) + np.tan(SECH),
    "sqrt(sech(n)) + ln(1 + sech(n))": np.sqrt(SECH) + np.log1p(SECH),
    "exp(-cosh(n))": np.exp(-np.cosh(N)),
    # as pasted
    "0.5.*exp(-n.^2)./2;": GAUSS / 4,
    "2.^-(n.^2) .* (n ~= 1)": 2 ** -(N**2) * (N != 1),
    "exp.(-n.^2) .* (n .> 0) .+ 0": GAUSS * (N > 0),
    "2.5*^-3 Sech[n] Boole[-2 <= n < 2 && n != 0]": 2.5e-3 * SECH * np.isin(N, [-2, -1, 1]),
    "If[Abs[n] ≤ 2, 1, 0]": 1.0 * (abs(N) <= 2),
    "np.where(n == 0, 1, np.sin(n)/n) * np.exp(-np.square(n))": np.sinc(N / np.pi) * GAUSS,
    "np.maximum(0, 1 - np.power(n/4, 2))": np.maximum(0, 1 - (N / 4) ** 2),
    "np.heaviside(n, 0.25) sech(n) + heaviside(n) exp(-n^2)": np.heaviside(N, 0.25) * SECH
    + np.heaviside(N, 0.5) * GAUSS,
    "(n >= 0) & (n < 3) & ~(n == 1)": 1.0 * np.isin(N, [0, 2]),
    "(n == 0) | (n == 1) | (n == 2)": 1.0 * np.isin(N, [0, 1, 2]),
    "n == 0 | n == 1 || 2|n| == 10": 1.0 * np.isin(N, [0, 1, -5, 5]),
    "(n > 0)|n| sech(n)": np.maximum(N, 0) * SECH,
    "np.float64(0.5) sech(n) + delta(n - np.int64(-3))": SECH / 2 + (N == -3),
    "n/10 == 0.3": 1.0 * (N == 3),
    "(2 e - 1) sech(n)": (2 * np.e - 1) * SECH,
    # inf/inf, 0·inf and inf - inf in doubles, and tails of rounding noise
    "exp(n)/(1 + exp(n))^2": np.cosh(N / 2) ** -2 / 4,
    "sinh(n)/cosh(n)^2": np.tanh(N) * SECH,
    "exp(n) exp(-n^2)": np.exp(N - N**2),
    "tanh(n + 1) - tanh(n)": np.sinh(1) * SECH / np.cosh(N + 1),
    "cosh(n + 1) cosh(n - 1)/cosh(n)^2 - 1": (np.sinh(1) * SECH) ** 2,
    "sin(pi n) + delta(n)": 1.0 * (N == 0),
}


@pytest.mark.parametrize("formula", FORMS)
def test_formulas_as_people_type_them(formula):
    data = b_of(formula)
    assert_allclose(data.at(N)[1], FORMS[formula], rtol=1e-14, atol=5e-14)
    assert np.abs(data.n).max() < 200


def test_the_near_edge_formulas_as_the_paper_prints_them():
    ell = "(1 + exp(-4({})/5))".format
    data = InitialData.from_formulas(
        a=f"1 - sqrt({ell('n-1')} {ell('n+1')})/(2 {ell('n')})",
        b=f"(1 - 1e-4)(exp(-2/5) - exp(2/5))/2 (1/{ell('n-1')} - 1/{ell('n')})",
    )
    bump = np.sinh(0.4) / np.cosh(0.4 * N)
    a = 1 - np.sqrt(1 + bump**2) / 2
    b = 0.9999 * bump * np.sinh(0.4) / np.cosh(0.4 * (N - 1)) / 2
    assert_allclose(data.at(N), (a, b), rtol=0, atol=2e-14)


@pytest.mark.parametrize(
    ("formula", "peaks"),
    [
        ("exp(-(n - 5000)^2)", [5000]),
        ("delta(n - 1000000)", [10**6]),
        ("delta(n + 1e12)", [-(10**12)]),
        ("exp(-n^2 + 10000n - 25000000)", [5000]),
        ("exp(10000n - 25000000) exp(-n^2)", [5000]),
        ("delta(n^2 - 200001n + 10000100000)", [100_000, 100_001]),
        ("exp(-n^2) + delta(n - 17777)", [0, 17777]),
        ("exp(-(|n - 1e9| - 1000)^2)", [10**9 - 1000, 10**9 + 1000]),
        ("4exp(n + 54321)/(1 + exp(n + 54321))^2", [-54321]),
        ("cos(n - 98765) exp(-(n - 98765)^2/100)", [98765]),
        ("(-1)^n exp(-((n + 10968)/17.5)^2) + (tanh(n + 9384) - tanh(n + 9350))/4", [-10968]),
        ("delta(n, 5000)", [5000]),
        ("max(n, 4999) - 2max(n, 5000) + max(n, 5001)", [5000]),
        ("where(7000 < n < 7002, 1, 0)", [7001]),
        # only a wave marks these
        ("(cos(n/500) > 0.999999) (3000 < n < 4000)", [3141, 3142]),
        ("delta(sin(n) - sin(777)) step(5000 - |n|)", [777]),
        ("exp(-1e7 cos(pi n/1800)^2) step(n) step(2000 - n)", [900]),
        ("step(n - 5000) step(5001 - n)", [5000, 5001]),
        ("(cosh(n + 1) cosh(n - 1)/cosh(n)^2 - 1)/sinh(1)^2 + sech(n - 5000)", [0, 5000]),
    ],
)
def test_no_bump_is_lost(formula, peaks):
    data = b_of(formula)
    assert data.n[np.abs(data.b - 1) < 1e-9].tolist() == peaks


@settings(SEEDED, max_examples=40)
@given(st.integers(-(10**11), 10**11), st.integers(30, 15_000), st.sampled_from(["0.1", "1", "9"]))
def test_two_bumps_are_found_anywhere(centre, distance, width):
    data = b_of(f"exp(-((n - {centre})/{width})^2) - delta(n - {centre + distance})")
    assert (data.n[data.b.argmax()], data.n[data.b.argmin()]) == (centre, centre + distance)


def test_a_wave_without_an_envelope_is_scanned_and_then_reported():
    with pytest.warns(DataWarning, match="b oscillates without a decaying envelope"):
        assert b_of("delta(sin(n) - sin(7777))").n.tolist() == [7777]
    assert len(InitialData.read({"p": "delta(sin(n) - sin(1e9))"}).warnings) == 1


@pytest.mark.parametrize("wave", ["tan(n)", "1/cos(n)", "exp(sin(n))", "cos(n + sin(n))^2"])
def test_a_wave_under_an_envelope_brings_no_warning(wave):
    assert InitialData.read({"b": f"{wave} exp(n)/(1 + exp(n))^2"}).warnings == ()


@pytest.mark.parametrize("centres", [range(-30, 30), range(-150, 150, 5), range(5000, 11000, 100)])
def test_sixty_gaussians(centres):
    data = b_of(" + ".join(f"0.1*exp(-(n{-k:+})^2/2)" for k in centres))
    expected = sum(0.1 * np.exp(-((data.n - k) ** 2) / 2) for k in centres)
    assert_allclose(data.b, expected, rtol=1e-13, atol=1e-22)
    assert data.n[0] < centres[0] and data.n[-1] > centres[-1]


@pytest.mark.parametrize(
    ("formula", "q"),
    [
        ("exp(-n^2/9)", np.exp(-(N**2) / 9)),
        ("3 + tanh(n/4)", np.tanh(N / 4)),
        (
            "log((1 + exp(2 - 2n))/(1 + exp(-2n)))",
            np.logaddexp(0, 2 - 2 * N) - np.logaddexp(0, -2 * N),
        ),
        ("(n >= 150)/2", (N >= 150) / 2),
        (7, 0 * N),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_positions_and_momenta(formula, q):
    a, b = InitialData.from_formulas(q=formula, p="sech(n)").at(N[:-1])
    assert_allclose(a, np.exp(-np.diff(q) / 2) / 2, rtol=0, atol=1e-13)
    assert_allclose(b, -SECH[:-1] / 2, rtol=1e-14, atol=1e-22)


@pytest.mark.parametrize("formulas", [{"a": "1/2", "q": "0"}, {"b": 0, "p": "sech(n)"}])
def test_the_two_pairs_do_not_mix(formulas):
    with pytest.raises(DataError, match="for a and b, or for q and p"):
        InitialData.from_formulas(**formulas)


@pytest.mark.parametrize("width", [3, 30, 150])
def test_slow_decay_keeps_its_tail(width):
    data = b_of(f"sech(n/{width})")
    assert_allclose(data.b, 1 / np.cosh(data.n / width), rtol=1e-14)
    assert max(data.b[0], data.b[-1]) < 1e-21


def test_exponential_decay_may_carry_a_power():
    assert b_of("sech(n/100)/(1 + n^4)").at(100)[1] == pytest.approx(1e-8 / np.cosh(1))


def test_the_noise_of_one_term_does_not_hide_another():
    data = b_of("n (1 - tanh(n)^2) + 1e-13 delta(n - 9000)")
    assert data.at(9000)[1] == 1e-13


def test_a_background_that_is_half_to_rounding_is_at_rest():
    assert InitialData.from_formulas(a="0.7 - 0.2") == InitialData.from_formulas(a=0.5, b=0)


@pytest.mark.parametrize(
    ("formula", "position", "message"),
    [
        ("", 0, "empty"),
        ("1 + sehc(n)", 4, "did you mean sech"),
        ("sech(x)", 5, "the variable is n"),
        ("2 * (n + 1", 4, "never closed"),
        ("sech(n]", 4, "never closed"),
        ("exp(-|n)", 5, "never closed"),
        ("sech(n))", 7, "no matching"),
        ("n +", 3, "formula ends"),
        ("n * * 2", 4, "found '\\*'"),
        ("sech n", 5, "needs brackets"),
        ("0,5 sech(n)", 1, "decimals take a point"),
        ("1.2.3", 3, "two numbers"),
        ("max(n)", 0, "takes 2 arguments"),
        ("exp(-n^2/2pi)", 10, "unclear"),
        ("b = sech(n)", 2, "right-hand side"),
        ("(1.23e -2) sech(n)", 1, "ambiguous; write 1.23e-2"),
        ("1.23 E-02", 0, "ambiguous"),
        ("1.23e- 2", 0, "ambiguous"),
        ("1.23E 02", 0, "ambiguous"),
        ("tan^-1(n)", 4, r"inverse write atan\(...\); for the reciprocal, 1/tan"),
        ("cosh^(-1)(n)", 5, "ambiguous"),
        ("sech^-2(n)", 5, "write this power"),
        ("2.^-n.^2", 5, "add brackets"),
        ("n & 1", 2, "is for comparisons"),
        ("where(n > 0, log(n), 0) + 1/n", 27, "no finite real value at n = 0"),
        ("1e999", 0, "too large"),
        ("sech(n)/n", 7, "no finite real value at n = 0"),
        ("sech(n) sqrt(n)", 8, "no finite real value at n = -1"),
        ("__import__(n)", 0, "unknown name"),
        ("n.real", 1, "no meaning"),
        ("(" * 60 + "n" + ")" * 60, 51, "nested"),
        ("n^" * 60 + "n", 102, "nested"),
        ("0+" * 1000 + "0", 2000, "limit is 2,000"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_error_points_at_the_place(formula, position, message):
    with pytest.raises(DataError, match=message) as caught:
        b_of(formula)
    assert (caught.value.field, caught.value.position) == ("b", position)


@pytest.mark.parametrize(
    ("field", "formula", "message"),
    [
        ("a", "1/2 + 0.1/(1 + n^4)", r"algebraically, like \|n\|\^-4"),
        ("a", "1/2 - delta(n - 3)", "positive, but a = -0.5 at n = 3"),
        ("q", "atan(n)", "algebraically"),
        ("q", "1e4 step(n)", "step of q from n = -1 to the next is too large"),
        ("a", "1 + tanh(n)", "a must be positive.*0 on the left"),
        ("b", "atan(n)", r"algebraically, like \|n\|\^-1"),
        ("q", "sqrt(1 + n^2)", r"q\(n \+ 1\) - q\(n\) settles only algebraically"),
        ("q", "n^2", "does not settle"),
        ("q", "n/10 + sin(n)/1e6", "does not settle"),
        ("b", "log(1 + |n|)", "does not settle"),
        ("b", "tanh(n) + step(n) (-1)^n/10", "does not settle"),
        ("b", "tanh(n/1000)", "20,000 sites"),
        ("b", "step(n) - step(n - 1e9)", "20,000 sites"),
        ("b", "step(n) - step(n - 1e5) + step(n - 2e5)", "20,000 sites"),
        ("b", "1/(1 + n^2)", r"algebraically, like \|n\|\^-2"),
        ("b", "sin(n)/(1 + |n|)", "algebraically"),
        ("b", "sin(n)", "does not settle"),
        ("b", "n", "does not settle"),
        ("b", "exp(-n)", "too large"),
        ("b", "9^9^9^9", "too large"),
        ("b", "sech(n/1000)", "20,000 sites"),
        ("b", "sech(n) + delta(n - 1e9)", "20,000 sites"),
        ("b", "exp(-n^2 + 2e9 n - 1e18)", "rounding error swamps"),
        ("b", "sqrt(1 - tanh(n)^2)", "rounding error swamps"),
    ],
)
def test_data_outside_the_method_is_refused(field, formula, message):
    with pytest.raises(DataError, match=message) as caught:
        InitialData.from_formulas(**{field: formula})
    assert caught.value.field == field


def value_or_refusal(formula):
    try:
        data = InitialData.read({"b": formula}).data
    except TodaError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert np.isfinite(data.b).all()


WORDS = [
    *"ne01+-*/^()[]|,² <&~.",
    "==",
    "where",
    "pi",
    "2.5",
    "1e308",
    "1e-320",
    "exp",
    "sech",
    "log",
    "delta",
    "max",
]
EXPRESSIONS = st.recursive(
    st.sampled_from(["n", "n", "0", "1", "0.3", "7", "1e300", "1e-300", "pi", "(n - 1e6)"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/^<"), inner)
        | st.builds(
            "{}({})".format,
            st.sampled_from(
                ["-", "exp", "log", "sqrt", "sech", "sinh", "tan", "cos", "abs", "delta"]
            ),
            inner,
        )
    ),
    max_leaves=8,
)


@SEEDED
@given(st.text() | st.lists(st.sampled_from(WORDS)).map("".join))
def test_any_text_gives_a_value_or_a_refusal(text):
    value_or_refusal(text)


@settings(SEEDED, max_examples=120)
@given(EXPRESSIONS, st.sampled_from(["{}", "{} sech(n)", "sech({})"]))
def test_any_expression_gives_a_value_or_a_refusal(expression, frame):
    value_or_refusal(frame.format(expression))


@pytest.mark.parametrize("scale", [1e-9, 1e7, 1e14])
def test_large_values_are_not_taken_for_cancellation(scale):
    n = np.arange(-50, 51)
    data = InitialData.from_formulas(
        f"{scale} (1 + sech(n))", f"{scale} (tanh(n) - tanh(n - 1)) + {scale}"
    )
    expected = [1 + 1 / np.cosh(n), np.tanh(n) - np.tanh(n - 1) + 1]
    assert np.abs(np.divide(data.at(n), scale) - expected).max() < 1e-12
    assert data.left == data.right == (scale, scale)


def test_cancellation_is_still_refused_among_large_values():
    with pytest.raises(DataError, match="do not cancel"):
        InitialData.from_formulas("1e7 (1 + sqrt(1 - tanh(n)^2))")


@pytest.mark.parametrize(
    "formula",
    [
        "(n > 0) sqrt(n) exp(-n)",
        "exp(-n) n^0.5 step(n)",
        "(1 + sign(n))/2 * n/sqrt(n) (n != 0)/e^n",
    ],
)
def test_a_factor_that_is_switched_off_need_not_be_defined(formula):
    n = np.arange(-9, 30)
    b = InitialData.from_formulas(b=formula).at(n)[1]
    assert np.abs(b - np.sqrt(n.clip(min=0)) * np.exp(-n)).max() < 1e-15


@pytest.mark.parametrize("formula", ["0 log(n)", "(abs(n) < 5) sin(n) n^-1", "sech(n)/(n > 0)"])
def test_only_a_switch_excuses_an_undefined_factor(formula):
    with pytest.raises(DataError, match="no finite real value"):
        InitialData.from_formulas(b=formula)
