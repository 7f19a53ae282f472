"""The scattering data of a step, its zones, and its long-time formulae."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import eigh_tridiagonal

import toda
from tests.steps.cases import IN_A_VACUUM, IN_THE_GAP, OUTSIDE, between, reference

pytestmark = pytest.mark.filterwarnings("error")

ZONES = {  # the speeds are from Whitham's and the group velocities, as in Michor (2016)
    "strong-shock": "-1.876957 modulated -0.248724 two-band 0.248724 modulated 1.876957",
    "critical-shock": "-1.604556 modulated 0 modulated 1.604556",
    "weak-shock": "-1.239323 modulated -0.625 plateau 0.625 modulated 1.239323",
    "rarefaction": "-1 fan -0.625 plateau 0.625 fan 1",
    "vacuum": "-1 fan 0 fan 1",
    "dam-break": "-2 fan -1.5 plateau 0.5 modulated 1.315191",
    "one-shock": "-1.5 plateau 0.5 modulated 1.315191",
    "rough-shock": "-1.935298 modulated -0.312653 two-band -0.187698 modulated 1.810153",
}


@pytest.mark.parametrize("name", ZONES)
def test_zones(name):
    words, zones = (
        f"-inf background {ZONES[name]} background inf".split(),
        toda.zones(reference(name)),
    )
    assert [zone.name for zone in zones] == words[1::2]
    assert_allclose([zone.start for zone in zones], np.array(words[:-1:2], float), atol=1e-6)
    assert_allclose([zone.end for zone in zones], np.array(words[2::2], float), atol=1e-6)


def test_a_result_names_its_zone_from_the_centre():
    data = between([0.5, 0.5], [-1.5, 1.5], 999)
    sites = 1000 + np.array([-25, -10, 0, 10, 25])
    names = ["background", "modulated", "two-band", "modulated", "background"]
    assert toda.profile(data, sites, 10).region.tolist() == names
    assert toda.solve(data, 1005, -10).region == toda.zones(data, backwards=True)[2].name == "fan"
    assert toda.zones(data, backwards=True)[2].spectrum == (0.5, 2.5)


@pytest.mark.parametrize("data", [IN_THE_GAP, OUTSIDE, IN_A_VACUUM, reference("rough-shock")])
def test_eigenvalues_against_a_large_matrix(data):
    scattering, n = pickle.loads(pickle.dumps(toda.scatter(data))), np.arange(-300, 300)
    a, b = data.at(n)
    values, vectors = eigh_tridiagonal(b, a[:-1])
    bound = np.all([(values < low) | (values > high) for low, high in scattering.bands], axis=0)
    assert scattering.bands == (data.left.band, data.right.band)
    order = np.argsort(scattering.eigenvalues)
    assert_allclose(scattering.eigenvalues[order], values[bound], atol=1e-12)
    assert_allclose(scattering.positions[order], n @ vectors[:, bound] ** 2, atol=1e-9)
    assert_allclose((scattering.gamma * scattering.zeta**8)[order], vectors[304, bound] ** 2)
    assert np.abs(scattering.inverse_transmission(scattering.zeta)).max() < 1e-12


def test_r_and_t_against_a_plain_sweep():
    data = between([0.7, 0.4, 0.6, 0.5], [-1, 0.3, -0.2, 0.1], 3)
    z = np.array([np.exp(0.4j), np.exp(-2.5j), 0.5 + 0.3j])
    energy = 0.1 + (z + 1 / z) / 2 + 1e-30j * np.sign(-z.imag)
    w = (energy + 1 - np.sqrt(energy + 2.4) * np.sqrt(energy - 0.4)) / 1.4
    before, here = w**-2, w**-3
    for n in range(3, 9):
        (behind, link), (_, b) = data.at([n - 1, n])
        before, here = here, ((energy - b) * here - behind * before) / link
    incident, reflected = (here - z * before) * z**8, (before / z - here) / z**8
    scattering = toda.scatter(data)
    assert_allclose(scattering.reflection(z), reflected / incident, atol=1e-13)
    assert_allclose(scattering.transmission(z), (1 / z - z) / incident, atol=1e-13)
    assert abs(scattering.reflection(z[0])) == pytest.approx(1)  # beyond the left band
    assert scattering.reflection([1, -1]) == pytest.approx([-1, -1])
    with pytest.raises(toda.TodaError, match="only"):
        scattering.reflection(1.5)


@pytest.mark.parametrize("right", [(0.5, 0.1), (0.7, -1)])
def test_r_on_the_left_is_that_of_the_mirror_image(right):
    data = toda.InitialData.from_arrays([0.4, 0.6], [0.3, -0.2], 12, left=(0.7, -1), right=right)
    a, b = data.at(np.arange(16, 8, -1))
    mirror, z = between(a[1:], b[:-1], -16), np.exp([0.4j, -2j, 1j - 0.2])
    assert_allclose(toda.scatter(data).reflection(z, "left"), toda.scatter(mirror).reflection(z))


@pytest.mark.parametrize(
    ("name", "t"), [("dam-break", -1e9), ("rough-shock", 1e6), ("vacuum", 1e9)]
)
def test_the_solution_is_on_its_fan_or_within_its_envelope(name, t):
    data = reference(name)
    for zone in toda.zones(data, backwards=t < 0)[1:-1]:
        sites = round((0.6 * zone.start + 0.4 * zone.end) * abs(t)) + np.arange(60)
        formula, exact = toda.asymptotic(data, sites, t), toda.profile(data, sites, t, tol=1e-6)
        about = formula.explain(sites[0])
        slack = 10 * abs(t) ** about.rate + 1e-6
        if zone.name in ("fan", "plateau"):
            assert set(formula.formula) == {zone.name} and np.isnan(formula.envelope).all()
            assert_allclose([formula.a, formula.b], [exact.a, exact.b], atol=slack, rtol=0)
            assert (about.numbers["e_1"] - about.numbers["e_0"]) / 4 == formula.a[0]
            continue
        assert set(formula.formula) == {"envelope"} and len(about.numbers) == 4
        for values, low, high in (exact.a, *formula.envelope[:2]), (exact.b, *formula.envelope[2:]):
            room = np.array([(values - low).min(), (high - values).min()])
            assert (room > -slack).all()
            assert zone.name == "two-band" or (room < 0.05 * (high - low)[0]).all()


@pytest.mark.parametrize(("data", "t"), [(OUTSIDE, 50), (OUTSIDE, -50), (IN_A_VACUUM, 50)])
def test_solitons_are_placed_and_left_out(data, t):
    scattering, peaks = toda.scatter(data), toda.asymptotic(data, [0], t).peaks
    for peak, eigenvalue in zip(peaks, scattering.eigenvalues, strict=True):
        sites = round(peak) + np.arange(-2, 3)
        found = sites[np.abs(toda.profile(data, sites, t).b - eigenvalue).argmin()]
        formula = toda.asymptotic(data, [found], t)
        assert abs(found - peak) < 1 and "soliton" in formula.explain(found).text
        assert np.isnan(formula.a).all()


def test_no_formula_early_on():
    early = toda.asymptotic(toda.preset("piston"), [0, 5], 0)
    assert set(early.formula) == {""} and "too small" in early.explain(0).text
