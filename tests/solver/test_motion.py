"""The stretch and the shift, against stepping in (q, p), which never takes a logarithm."""

import warnings

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import toda
from tests.steps.cases import IN_A_VACUUM, KINDS, random_step

pytestmark = pytest.mark.filterwarnings("error")

# (data, n, t, shift, stretch), by DOP853 on (q, p) at 1e-13; a run at 3e-13 agrees to 1e-11.
REFERENCE = [
    ("two-solitons", -11, 30, -0.007150487, 0.051274190),
    ("two-solitons", 100, 100, 0.608046489, -0.039689628),
    ("two-solitons", 0, 300, -1.821540408, 0.007713673),
    ("two-solitons", 50, -100, -0.024971568, -0.019111911),
    ("piston", 100, 100, -175.549106840, -0.962154554),
    ("piston", -10, 100, 17.929322727, -1.431166246),
    ("dam-break", 0, 100, 100.026019317, -0.839746158),
    ("dam-break", -170, 100, 4.764592306, -1.062608740),
    ("vacuum", 30, 100, 183.710639476, 2.324426952),
    ("vacuum", -1, 300, -160.299110737, 320.598221473),
    ("4 sign(n)", 0, 40, 0, 87.387930895),
    ("4 sign(n)", 0, 300, 0, 610.421683344),
]


def named(name):
    return toda.preset(name) if name in toda.PRESETS else toda.InitialData.from_formulas(p=name)


def stepped(data, sites, t):
    """The shift and the stretch at a range of sites, by DOP853."""
    speed = np.abs(np.r_[data.b, data.left.b, data.right.b] - data.left.b).max()
    speed += 2 * np.r_[data.a, data.left.a, data.right.a].max()
    margin = int(speed * abs(t)) + 40
    start = min(sites[0], data.first) - margin
    a, b = data.at(np.arange(start, max(sites[-1], data.first + len(data.a)) + margin))

    def rate(now, y):
        excess, gained = y.reshape(2, -1)
        stretched = np.diff(excess) - 2 * np.diff(b) * now
        force = np.r_[4 * data.left.a**2, 4 * a[:-1] ** 2 * np.exp(-stretched), 4 * a[-1] ** 2]
        return np.r_[gained, -np.diff(force)]

    run = solve_ivp(rate, (0, t), np.zeros(2 * len(a)), "DOP853", [t], rtol=3e-14, atol=1e-14)
    shift = run.y[: len(a), 0] - 2 * b * t
    index = np.array(sites) - start
    return shift[index], (np.diff(shift) - 2 * np.log(2 * a[:-1]))[index]


@pytest.mark.parametrize(("name", "n", "t", "shift", "stretch"), REFERENCE)
def test_reference_values(name, n, t, shift, stretch):
    data, sites = named(name), range(n - 4, n + 5)
    point = toda.solve(data, n, t, method="inverse-scattering")
    assert (point.shift, point.stretch) == pytest.approx((shift, stretch), abs=1e-8)
    assert point.displacement == point.stretch and point.mechanical_error <= point.tol
    for method in ("auto", "inverse-scattering"):
        run = toda.profile(data, sites, t, method=method)
        assert (run.shift[4], run.stretch[4]) == pytest.approx((shift, stretch), abs=1e-8)


def random_data(rng, kind):
    if kind in KINDS:
        return random_step(rng, kind)
    scale, drift = (1, 0) if kind != "moving" else (rng.uniform(0.3, 2), rng.uniform(-1, 1))
    count = 40 if kind == "wide" else rng.integers(1, 7)
    size = 0.05 if kind == "wide" else 0.4
    a, b = 0.5 * np.exp(rng.uniform(-size, size, count)), rng.uniform(-size, size, count)
    side = scale / 2, drift
    first = rng.choice([-2, 500])
    return toda.InitialData.from_arrays(scale * a, scale * b + drift, first, left=side, right=side)


@pytest.mark.sampled
@pytest.mark.parametrize("kind", ["compact", "moving", "wide", *KINDS])
def test_random_data(kind, exhaustive):
    for seed in range(8 if exhaustive else 2):
        rng = np.random.default_rng([seed, *kind.encode()])
        data, t = random_data(rng, kind), (-1) ** seed * rng.choice([0.4, 7, 35])
        reach = int(1.5 * abs(t)) + 6
        sites = range(data.first - reach, data.first + reach)
        shift, stretch = stepped(data, sites, t)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", toda.AccuracyWarning)  # the estimates are checked
            found = [(toda.profile(data, sites, t), slice(None))]
            for i in rng.choice(len(sites) - 6, 3):
                found.append((toda.solve(data, sites[i], t, method="inverse-scattering"), i))
            run = toda.profile(data, sites[i : i + 6], t, method="inverse-scattering")
            for result, where in [*found, (run, slice(i, i + 6))]:
                assert np.all(abs(result.shift - shift[where]) < result.shift_error + 3e-11)
                assert np.all(abs(result.stretch - stretch[where]) < result.stretch_error + 3e-11)
                assert np.max(result.mechanical_error) < 1e-8


@pytest.mark.parametrize(
    ("name", "speed"),
    [("two-solitons", -0.7), ("two-solitons", 0.99999), ("piston", 0.1), ("piston", -1.2)]
    + [("dam-break", 0), ("dam-break", -1.7), ("vacuum", 0.4), ("vacuum", -1e-9), ("vacuum", 3)],
)
def test_neighbouring_shifts_differ_by_the_change_in_the_stretch(name, speed):
    data, n = toda.preset(name), round(speed * 1e9)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", toda.AccuracyWarning)
        here, after = (toda.solve(data, n + j, 1e9) for j in (0, 1))
    change = here.stretch + 2 * np.log(2 * data.at(n)[0])
    allowed = here.shift_error + after.shift_error + here.stretch_error
    assert abs(after.shift - here.shift - change) <= allowed < 1e-5


def test_lone_masses_in_a_vacuum():
    sites = range(-4, 4)
    shift, stretch = stepped(IN_A_VACUUM, sites, 90)
    for method in ("auto", "inverse-scattering"):
        run = toda.profile(IN_A_VACUUM, sites, 90, method=method)
        assert run.shift == pytest.approx(shift, abs=1e-9)
        assert run.stretch == pytest.approx(stretch, abs=1e-9)


def test_a_link_whose_a_underflows():
    data = named("4 sign(n)")
    run = toda.evolution(data, range(-300, 300), [1, 500])
    point = toda.solve(data, 0, 500)
    assert run.method[1, 300] == "time-stepping" and point.method == "riemann-hilbert"
    assert run.stretch[1, 300] == pytest.approx(point.stretch, abs=1e-8) and point.stretch > 1000


@pytest.mark.parametrize("right", [0.5e-6, 0.8e-6])
def test_a_soft_lattice_has_all_the_digits_of_its_stretch(right):
    data = toda.InitialData.from_arrays([1e-6], [3e-7], 0, left=(0.5e-6, 0), right=(right, 0))
    stiff = toda.InitialData.from_arrays([1], [0.3], 0, left=(0.5, 0), right=(right * 1e6, 0))
    (shift,), (stretch,) = stepped(stiff, [9], 20)
    point = toda.solve(data, 9, 2e7)
    assert point.shift == pytest.approx(shift, abs=1e-9)
    assert point.stretch == pytest.approx(stretch + 2 * np.log(1e6), abs=1e-9)


def test_a_stretch_that_misses_says_so_when_it_is_read():
    point = toda.Point(0, 1.0, 1e-12, 0.0, 1e-11, "fan", 0, 0, 1e-10, 0.0, None)
    assert point.stretch_error == point.mechanical_error == np.inf
    for name in ("stretch", "displacement", "shift"):
        with pytest.warns(toda.AccuracyWarning, match="a and b meet the tolerance"):
            getattr(point, name)


# The energy by the sum over the sites, and that in the solitons
ENERGIES = {
    "two-solitons": (1.597450068872, 0.253138233823),
    "no-solitons": (0.821689535467, 0),
    "four-solitons": (4.179216723842, 1.580898109426),
}


@pytest.mark.parametrize("name", ENERGIES)
def test_where_the_energy_goes(name):
    s, (total, solitons) = toda.scatter(toda.preset(name)), ENERGIES[name]
    assert s.soliton_energies.shape == s.zeta.shape
    assert s.soliton_energies.sum() == pytest.approx(solitons, abs=1e-11)
    assert s.radiation_energy == pytest.approx(total - solitons, abs=1e-11)
    angles = (np.arange(40_000) + 0.5) * np.pi / 40_000
    density = np.log(abs(s.transmission(np.exp(1j * angles))) ** 2) * np.sin(angles) ** 2
    assert s.radiation_energy == pytest.approx(-2 * density.mean(), abs=1e-10)


def test_energies_on_another_background_and_of_a_step():
    data = toda.InitialData.from_formulas(a="1.5 + sech(n)", b="0.3 - sech(n)/2")
    s, r = toda.scatter(data), -2 * np.log(data.a / 1.5)
    energy = (2 * (data.b - 0.3) ** 2 + 9 * (np.exp(-r) + r - 1)).sum()
    assert s.soliton_energies.sum() + s.radiation_energy == pytest.approx(energy, abs=1e-12)
    alone = toda.scatter(toda.InitialData.from_solitons(zeta=[np.exp(-0.02)], position=[0]))
    assert alone.soliton_energies == pytest.approx([np.sinh(0.04) - 0.04], rel=1e-9)
    assert alone.radiation_energy < 1e-15
    with pytest.raises(toda.TodaError, match="no finite energy"):
        _ = toda.scatter(toda.preset("piston")).radiation_energy
