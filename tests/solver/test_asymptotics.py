"""The long-time formulae against the solver: each difference falls at its predicted rate."""

import numpy as np
import pytest
from scipy.linalg import eigh_tridiagonal

import toda
from tests import printed
from tests.solver.tables import distance
from toda.asymptotics.front import painleve

DATA = {
    "two-solitons": toda.preset("two-solitons"),
    "resonant": toda.preset("resonant"),
    "far away": toda.InitialData.from_arrays([0.3, 1.1, 0.6], [0.2, -0.3, 0.1], first=400),
}
TIMES = np.array([1e3, 1e5, 1e7])


def differences(data, sign, offsets, formula):
    """The largest at each time, on each side."""
    rows = []
    for t in TIMES:
        for side in (1, -1):
            sites = toda.scatter(data).centre + side * np.round(offsets(t, side)).astype(int)
            approximate = toda.asymptotic(data, sites, sign * t)
            assert set(approximate.formula) == {formula}
            exact = toda.profile(data, sites, sign * t, 1e-11)
            rows.append(distance(exact, approximate.a, approximate.b).max())
    return np.reshape(rows, (-1, 2))


@pytest.mark.parametrize(("name", "sign"), [("two-solitons", 1), ("resonant", 1), ("far away", -1)])
def test_the_wave_and_the_fronts_have_their_rates(name, sign):
    wave = differences(DATA[name], sign, lambda t, _: 0.45 * t + np.arange(12), "dispersive")
    assert np.all(np.polyfit(np.log(TIMES), np.log(wave), 1)[0] < -1.25)  # t^(-3/2) log² t

    def across_the_front(t, side):
        n = toda.scatter(DATA[name]).centre + side * 10**9
        c = toda.asymptotic(DATA[name], [n], sign * 1e9).explain(n).numbers["c"]
        return t + (t ** (1 / 3) * np.linspace(-1, 1, 5) - c) / 2

    front = differences(DATA[name], sign, across_the_front, "painleve")
    early, late = np.diff(np.log(front), axis=0) / np.log(100)
    assert np.all(early < -1) and np.all(late < -1.25)  # it tends to −4/3


@pytest.mark.parametrize("name", ["two-solitons", "far away"])
@pytest.mark.parametrize("t", [1e3, -1e4, 1e7])
def test_solitons_are_exact_to_all_orders(name, t):
    peaks = toda.asymptotic(DATA[name], [], t).peaks
    sites = (np.round(peaks)[:, None] + np.arange(-2, 3)).ravel()
    approximate = toda.asymptotic(DATA[name], sites, t)
    exact = toda.profile(DATA[name], sites, t, 1e-8)
    applies = approximate.formula == "soliton"
    assert applies.all()
    assert np.abs(exact.b[2::5]).min() > 0.03
    bound = (1e-4 if t == 1e3 else 1e-11) + exact.error
    assert np.all((distance(exact, approximate.a, approximate.b) < bound)[applies])


@pytest.mark.parametrize("name", [*DATA, "no-solitons", "shock"])
@pytest.mark.parametrize("t", [1e6, -1e6])
def test_the_printed_formula_gives_the_values_in_every_region_and_quadrant(name, t):
    data, used = DATA.get(name) or toda.preset(name), set()
    offsets = np.array([0, 1, 366_667, 999_950, 10**6, 1_000_100, 9_000_000])
    peaks = toda.asymptotic(data, [], t).peaks.round()
    sites = np.r_[toda.scatter(data).centre + np.r_[offsets, -offsets], peaks, peaks + 2]
    found = toda.asymptotic(data, sites, t)
    for n, formula, a, b in zip(found.n, found.formula, found.a, found.b, strict=True):
        if formula:
            about = found.explain(n)
            assert printed.a_and_b(about.latex, about.numbers, n, t) == pytest.approx(
                (a, b), rel=0, abs=1e-9
            )
            used.add(formula)
    assert len(used) == 3 or name == "shock"


def test_the_printed_formula_has_every_soliton_that_counts():
    data = toda.InitialData.from_solitons([0.6, -0.5, 0.3], position=[-9, 0, 8])
    found = toda.asymptotic(data, [-4, 4], 0)
    for n, a, b in zip(found.n, found.a, found.b, strict=True):
        about = found.explain(n)
        assert "y_{2}" in about.numbers
        assert printed.a_and_b(about.latex, about.numbers, n, 0) == pytest.approx((a, b), abs=2e-9)


@pytest.mark.parametrize(
    "data",
    [
        toda.InitialData.from_formulas(toda.PRESETS["two-solitons"].a, "0.6 sech(n/3) cos(n)"),
        toda.InitialData.from_formulas("1/2", "0.6 sech(n/3) cos(n)"),
        toda.preset("large"),
        toda.preset("overtaking"),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_soliton_runs_on_from_its_birthplace_and_stays_with_its_eigenvector(data, sign):
    scattering, times = toda.scatter(data), sign * np.arange(61.0)
    paths = np.array([toda.asymptotic(data, [], t).peaks for t in times])
    paces = np.diff(paths, axis=0) / (sign * scattering.speeds)
    assert paces.min() > 0.2 and paces.max() < 2.5
    for k in (0, 23, 60):
        state = toda.profile(data, range(-250, 251), times[k], 1e-6)
        values, vectors = eigh_tridiagonal(state.b, state.a[:-1])
        own = np.abs(values - scattering.eigenvalues[:, None]).argmin(axis=1)
        widths = -1 / np.log(np.abs(scattering.zeta))
        assert np.all(np.abs(paths[k] - state.n @ vectors[:, own] ** 2) < 1.5 * widths)


def test_equal_solitons_keep_their_distance():
    twins = toda.InitialData.from_arrays([0.5] * 61, [1.0] + [0] * 59 + [1.0], first=-30)
    first, second = np.sort(toda.asymptotic(twins, [], 1000).peaks)
    found = toda.profile(twins, np.round([first, second]), 1000, 1e-4)
    assert second - first > 50 and np.abs(found.b).min() > 0.3


def test_known_values():
    assert (painleve(-1.0)(0), painleve(-0.6)(0)) == pytest.approx(
        (0.43010629, 0.20938545), abs=3e-8
    )
    approximate = toda.asymptotic(DATA["two-solitons"], [10206, -10900], 1e4)
    places = [approximate.explain(n).numbers["x"] for n in approximate.n]
    assert places == pytest.approx([1.49371292, 4.57823082], abs=1e-8)


@pytest.mark.parametrize(
    ("name", "n", "t", "reason"),
    [
        ("two-solitons", 9700, 1e4, "No formula is known"),
        ("two-solitons", -9950, 1e4, "No formula is known"),
        ("two-solitons", 0, 2, "too small"),
        ("weak", 10**5, 1e5, "too small for the formula of the front"),
        ("collision", 0, 22, "meeting another"),
    ],
)
def test_where_none_applies_there_is_no_number(name, n, t, reason):
    approximate = toda.asymptotic(toda.preset(name), [n], t)
    assert approximate.formula[0] == "" and np.isnan([approximate.a, approximate.b]).all()
    assert reason in approximate.explain(n).text


@pytest.mark.parametrize("name", [x for x in toda.PRESETS if not toda.preset(x).is_step])
def test_whatever_is_given_is_near_the_solution(name):
    data = toda.preset(name)
    for t in (60, -300):
        sites = np.arange(-400, 401)
        approximate, exact = toda.asymptotic(data, sites, t), toda.profile(data, sites, t, 1e-6)
        for formula in set(approximate.formula) - {""}:
            where = approximate.formula == formula
            error = distance(exact, approximate.a, approximate.b)[where]
            assert np.median(error) < 0.2 * np.abs(exact.b[where]).max() + 1e-5, formula
            assert error.max() < np.abs(exact.b[where]).max() + 1e-5, formula
