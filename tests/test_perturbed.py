"""Lattices with another potential."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import toda
from toda.initial.formulas.parser import FUNCTIONS, parse
from toda.perturbation import chain
from toda.perturbation.obstacles import Obstacles
from toda.perturbation.potential import Potential

SOLITON = toda.InitialData.from_solitons(zeta=[-np.exp(-0.4)], position=[0])
formulas = toda.InitialData.from_formulas
KICK = toda.InitialData.from_arrays([0.5], [1.0])
SQUARE = "exp(-r) + r - 1 + r^2/20"
# By t = 50 and 300: the eigenvalues more than 1e-6 from the band, and a at n = t. They are from
# DOP853 at 1e-13 and a plain eigensolver on 41,000 sites; a run at 1e-12 agrees to 1e-12.
REFERENCE = {
    SQUARE: [
        ([-1.081098054, 1.000147242], 0.511818954),
        ([-1.080996196, -1.000042219, 1.000151363], 0.500453853),
    ],
    "exp(-r) + r - 1 + r^3/20": [
        ([-1.080914693, -1.000006480, 1.000001147], 0.539255680),
        ([-1.080211116, -1.000689589, 1.000004311], 0.506620591),
    ],
    "r^2/2 - r^3/6": [([-1.081061401], 0.537242937), ([-1.081032186, -1.000003923], 0.500509950)],
}


@pytest.mark.parametrize("potential", REFERENCE)
def test_reference(potential, exhaustive):
    times = [50, 300] if exhaustive or "r^3/20" in potential else [50]
    run = toda.perturbed(SOLITON, times, potential)
    for k, (eigenvalues, a) in enumerate(REFERENCE[potential][: len(times)]):
        for found in (run.spectra[k].eigenvalues, run.eigenvalues[k]):
            assert_allclose(np.sort(found[abs(found) > 1 + 1e-6]), eigenvalues, 0, 1e-8)
        assert abs(run.states[k].at(run.t[k])[0] - a) < 1e-8
    assert run.error.max() < 1e-8
    assert run.newborn.tolist() == [False] + [True] * (run.newborn.size - 1)


@pytest.mark.parametrize(
    "data",
    [SOLITON, toda.preset("two-solitons"), toda.InitialData([1.2], [0], 900, (1, 0.3), (1, 0.3))],
)
def test_under_todas_force_the_spectrum_holds_still(data):
    times, z = [12, -3, 0, 0.01, 12], np.exp(1j * np.linspace(0.05, 3.1, 40))
    run, start = toda.perturbed(data, times), toda.scatter(data)
    assert run.t.tolist() == times and run.states[2] == data
    assert run.error.max() < 1e-8 and not run.newborn.any()
    for k, (state, error) in enumerate(zip(run.states, run.error, strict=True)):
        assert_allclose(run.eigenvalues[k], np.sort(start.eigenvalues), 0, error)
        assert_allclose(abs(run.spectra[k].reflection(z)), abs(start.reflection(z)), 0, error)
        exact = toda.profile(data, range(data.first - 50, data.first + 120), times[k])
        assert (abs(np.subtract(state.at(exact.n), [exact.a, exact.b])) < error + exact.error).all()
    onward, direct = toda.solve(run.states[0], 3, 8), toda.solve(data, 3, 20)
    assert abs(onward.a - direct.a) < 1e-9


def test_fast_sound_and_a_constant_force():
    """In the harmonic chain a kick spreads as Bessel functions."""
    from scipy.special import jv

    run, n = toda.perturbed(KICK, [6], "25 r^2/2 + 3r"), np.arange(-80, 81)
    assert_allclose(run.states[0].at(n)[1], jv(2 * n, 60), 0, min(run.error[0], 1e-10))


def test_the_derivative_is_that_of_the_parsed_formula():
    texts = [f"{name}(r^2/3 + 0.2)" for name, (_, counts) in FUNCTIONS.items() if 1 in counts]
    texts += ["max(r, 1 - r) + min(2r, r^4)", "where(r > 0 & r < 1, r^3, -r)", "|r|^2.5", "2^r"]
    texts += ["(2 + r)^r / (3 - r)", "max(-r, 0)^1.5", "r^5 - (2 + r)^-2", "e^(-r) (r < 1)", "7"]
    texts += ["-r", "(1 > 0) r", "r (r <= 0) + 2r (r >= 1) + 3r (r != 0.4 + 1) + 4r (r == 9)"]
    texts += [
        "r (r < -0.5 | r > 1) + r^2 (~(r > 0))",
        "r heaviside(r, 0.3) + r sign(r) + r step(-r)",
    ]
    r = np.array([-0.9, -0.3, 0.4, 1.3])
    for text in texts:
        with np.errstate(all="ignore"):
            up, down = ([*parse(text, "V").parts(r + h)][-1][0].value for h in (1e-6, -1e-6))
            assert (abs(Potential(text).slope(r) - (up - down) / 2e-6) < 1e-7).all(), text


@pytest.mark.parametrize(
    ("potential", "cause"),
    [("r^2/2 + 0 log(1 + r)", "not defined at r = -1"), ("r^2/2 - r^4", "runs away")],
)
def test_a_stop_keeps_the_states_until_then(potential, cause):
    with pytest.raises(toda.SteppingError, match=f"stopped at t = .*{cause}") as caught:
        toda.perturbed(KICK, [30, 0.2, 0, -0.1], potential)
    error = pickle.loads(pickle.dumps(caught.value))
    assert 0.2 < error.t < 3 and f"{error.t:.6g}" in str(error)
    assert error.run.t.tolist() == [0.2, 0, -0.1] and len(error.run.spectra) == 3


def test_the_limit_on_the_work_is_foreseen(monkeypatch):
    monkeypatch.setattr(chain, "_TRIAL_STEPS", 30)
    with pytest.raises(toda.SteppingError, match="limit on the work"):
        toda.perturbed(KICK, [1e9], "r^4")
    with pytest.raises(toda.SteppingError, match="≤ 10,000"):
        toda.perturbed(KICK, [5], max_work=1e4)


@pytest.mark.parametrize(
    ("data", "times", "potential", "cause"),
    [
        (KICK, [10], "abs(r)", "t = 0: V has a corner at r = 0.*from -1 to 1"),
        (toda.preset("dam-break"), [10], "r^2 + max(r, 0)", "corner at r = 0.*from 0 to 1"),
        (KICK, [2000], "0", r"the limit is \|r\| ≤ 1400"),
        (KICK, [1], "(-r)^2.5", "not defined at r = "),
        (KICK, [1], "n^2", "in V, at character 1.*the variable is r"),
        (KICK, [1], " ", "empty"),
        (KICK, [1], np.exp, "formula in r"),
        (KICK, [1], "1/r", "t = 0: .*not defined at r = 0"),
        (KICK, [1e6], "r^2", "limit for a state"),
        (KICK, np.linspace(0, 1, 20_000), "r^2", "fewer times"),
    ],
)
def test_refusals(data, times, potential, cause):
    with pytest.raises(toda.TodaError, match=cause):
        toda.perturbed(data, times, potential)


def test_a_large_error_warns(monkeypatch):
    monkeypatch.setattr("toda.perturbation.run._TOLERANCES", (1e-4, 1e-3))
    with pytest.warns(toda.AccuracyWarning, match="time stepping"):
        run = toda.perturbed(SOLITON, [10])
    exact = toda.profile(SOLITON, range(-30, 40), 10)
    assert 1e-8 < abs(run.states[0].at(exact.n)[0] - exact.a).max() < run.error[0]
    assert not run.newborn.any()


def test_results_pickle_and_name_their_method():
    run = pickle.loads(pickle.dumps(toda.perturbed(SOLITON, [0, 5], SQUARE)))
    assert np.isnan(run.eigenvalues[0]).tolist() == run.newborn.tolist() == [False, True]
    assert "time stepping" in repr(run) and "time stepping" in run._repr_html_()
    assert run.to_csv().count("time-stepping") == len(run.to_pandas()) == 3
    rest = toda.InitialData([], [])
    assert toda.perturbed(rest, [3], SQUARE).states == (rest,)
    assert "Times: 0" in repr(toda.perturbed(KICK, []))


def stretch(state, n):
    return -2 * np.log(2 * state.at(n)[0])


def by_small_steps(force, q, p, t, max_step):
    """q and p of a short free chain, with steps too small to jump over anything."""
    from scipy.integrate import solve_ivp

    def rate(_, y):
        tension = np.pad(force(np.diff(y[: len(q)])), 1, mode="edge")
        return np.r_[y[len(q) :], np.diff(tension)]

    run = solve_ivp(rate, (0, t), np.r_[q, p], "DOP853", rtol=1e-13, atol=1e-13, max_step=max_step)
    return np.split(run.y[:, -1], 2)


@pytest.mark.parametrize(
    ("potential", "t", "site"),
    [
        ("50 max(0, 1 - abs(r))^2", 30, 3),
        ("50 max(0, 1 - abs(r))^2", -20, -2),
        ("5e5 max(0, 0.01 - abs(r - 3))^2", 10, 1),
        ("1e3 (1 - r^2)^2 (abs(r) < 1)", 10, 1),
        ("2 exp(-1e4 (r - 5)^2)", 7, 1),
        ("2 - 2 tanh(300 (r - 4))", 7, 1),
    ],
)
def test_a_free_mass_does_not_fly_through_a_contact(potential, t, site):
    """Equal masses exchange their momenta, whatever the shape of the barrier."""
    run, n = toda.perturbed(formulas(q="10 n", p="delta(n)"), [t], potential), np.arange(-5, 6)
    assert_allclose(-2 * run.states[0].at(n)[1], n == site, 0, 1e-8)
    assert run.error[0] < 1e-7


def test_a_contact_that_is_only_grazed_is_felt():
    """The spring ahead of the kick has r = -J₁(2t), which only just passes the contact's edge."""
    n, edge = np.arange(-12, 13), 0.58185
    run = toda.perturbed(formulas(p="delta(n)"), [2], f"r^2/2 + 50 max(0, -r - {edge})^2")
    q, _ = by_small_steps(lambda r: r - 100 * np.maximum(0, -r - edge), 0 * n, n == 0, 2, 1e-3)
    free, _ = by_small_steps(lambda r: r, 0 * n, n == 0, 2, 1)
    assert abs(q - free).max() > 1e-6
    assert_allclose(stretch(run.states[0], n[:-1]), np.diff(q), 0, 1e-9)


@pytest.mark.parametrize("potential", [*REFERENCE, "25 r^2/2 + 3r", "1 - cos(r - 1)"])
def test_a_smooth_potential_does_not_shorten_the_steps(potential):
    start = np.linspace(-3, 3, 61)
    assert Obstacles(Potential(potential)).safe_fraction(start, start, start + 0.5) == 1


def test_a_step_gives_its_states_and_refuses_only_the_tracks():
    """The values are from DOP853 at 1e-13."""
    data = formulas(p="-0.2 sign(n)")
    run = toda.perturbed(data, [0, 100], "r^2/2 - r^3/6")
    assert_allclose(
        run.states[1].at([0, 95, 105])[0], [0.550152358, 0.567690944, 0.505941748], 0, 1e-9
    )
    assert run.states[0] == data and run.error.max() < 1e-8
    assert (run.states[1].left, run.states[1].right) == (data.left, data.right)
    assert run.spectra[1].bands == toda.scatter(data).bands
    for name in ("eigenvalues", "newborn"):
        with pytest.raises(toda.TodaError, match="step cannot be followed: it has two bands"):
            getattr(run, name)
    assert "step" in repr(run) and "step" in run._repr_html_()
    assert run.to_pandas().query("t == 100 and n == 95").a.item() == run.states[1].at(95)[0]


@pytest.mark.parametrize("name", ["dam-break", "piston"])
def test_under_todas_force_a_step_is_todas_own(name):
    data, n = toda.preset(name), np.arange(-40, 41)
    run = toda.perturbed(data, [6, -4])
    for t, state, error in zip(run.t, run.states, run.error, strict=True):
        exact = toda.profile(data, n, t)
        assert (abs(np.subtract(state.at(n), [exact.a, exact.b])) < error + exact.error).all()


@pytest.mark.parametrize("p", ["4 sign(n)", "4 sign(n) (abs(n) < 60)"])
@pytest.mark.sampled
def test_a_tear_does_not_run_away_and_its_stretch_is_right(p):
    """The value is from DOP853 on q and p at 1e-13. The far ends cannot be felt by then."""
    run = toda.perturbed(formulas(p=p), [40])
    assert abs(stretch(run.states[0], 0) - 87.387930895) < 1e-9 and run.error[0] < 1e-7


def test_the_estimate_covers_the_stretch_of_a_slack_spring(monkeypatch):
    """Here a is below 1e-11 everywhere, so its own error says nothing of the stretch."""
    data, potential = formulas(q="50 n + 1e-3 delta(n)"), "1e-6 (r - 50)^2"
    exact = toda.perturbed(data, [3000], potential)
    monkeypatch.setattr("toda.perturbation.run._TOLERANCES", (1e-7, 1e-6))
    rough, n = toda.perturbed(data, [3000], potential), np.arange(-20, 21)
    missed = abs(stretch(rough.states[0], n) - stretch(exact.states[0], n)).max()
    assert 1e-10 < missed < rough.error[0]


@pytest.mark.parametrize(
    "potential", ["(-r)^2.5 (r < 0)", "step(-r) (-r)^2.5", "(1 - sign(r))/2 r^2 sqrt(-r)"]
)
def test_a_hertz_contact_however_it_is_typed(potential):
    n = np.arange(-12, 13)
    run = toda.perturbed(formulas(p="delta(n)"), [3], potential)
    q, p = by_small_steps(lambda r: -2.5 * np.maximum(0, -r) ** 1.5, 0 * n, n == 0, 3, 1)
    assert_allclose(stretch(run.states[0], n[:-1]), np.diff(q), 0, 1e-9)
    assert_allclose(-2 * run.states[0].at(n)[1], p, 0, 1e-9)


def test_a_corner_away_from_the_background_is_crossed():
    """The force is 1 in every spring but the one ahead, while that is squeezed below 0."""
    run = toda.perturbed(formulas(q="2n", p="2 delta(n)"), [2.2], "abs(r)")
    assert_allclose(-2 * run.states[0].at([0, 1])[1], [0, 2], 0, 1e-8)


def test_stepping_can_be_cancelled():
    polls = iter(range(10**6))
    with pytest.raises(toda.Cancelled), toda.cancellable(lambda: next(polls) > 300):
        toda.perturbed(KICK, [5000])
