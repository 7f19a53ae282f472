"""Data that does not come to rest: steps, and equal backgrounds in other units."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import toda
from tests.solver.tables import assert_right, distance
from tests.taylor import evolve

pytestmark = pytest.mark.filterwarnings("error")

arrays = toda.InitialData.from_arrays
LEFT, RIGHT = (0.5, -1.5), (0.7, 1.5)


def test_each_end_is_trimmed_to_its_own_background():
    sharp = arrays([0.5, 0.5, 0.7], [-1.5, -1.5, 1.5], 3, left=LEFT, right=RIGHT)
    assert sharp == arrays([], [], 5, left=np.array(LEFT), right=list(RIGHT))
    assert (sharp.first, sharp.a.size, sharp.is_step) == (5, 0, True)
    assert (sharp.left, sharp.right) == (LEFT, RIGHT)
    assert_array_equal(sharp.at([-(10**12), 4, 5]), [[0.5, 0.5, 0.7], [-1.5, -1.5, 1.5]])
    assert repr(sharp) == "InitialData(a step at n = 5, left = (0.5, -1.5), right = (0.7, 1.5))"

    swapped = arrays([0.7, 0.5], [1.5, -1.5], 3, left=LEFT, right=RIGHT)
    assert swapped.n.tolist() == [3, 4]
    again = pickle.loads(pickle.dumps(swapped))
    assert again == swapped and hash(again) == hash(swapped) and type(again) is toda.InitialData
    assert swapped != arrays(swapped.a, swapped.b, 3, left=LEFT)

    flat = arrays(np.ones(12), np.zeros(12), 9, left=(1, 0), right=(1, 0))
    assert (flat.first, flat.a.size, flat.is_step) == (0, 0, False)


def test_the_amplitude_is_measured_from_the_mean_background():
    half = arrays([], [], left=(1, -1), right=(0.5, 3)).scaled(0.5)
    assert (half.left, half.right) == ((0.875, 0), (0.625, 2))
    assert arrays([3], [1], left=(1, 2), right=(1, 2)).scaled(0.5).at(0) == (2, 1.5)


@pytest.mark.parametrize(
    ("side", "message"),
    [(0.5, "a pair"), ((0, 0), "positive"), ((1, np.nan), "finite"), ("ab", "real numbers")],
)
def test_a_bad_background_is_refused(side, message):
    with pytest.raises(toda.DataError, match=message):
        arrays([1], [0], right=side)


@pytest.mark.parametrize(
    ("left", "right", "t"),
    [
        (LEFT, RIGHT, 7),
        (LEFT, RIGHT, -7),
        ((0.01, 100), (1.5, 101), 6),
        ((300, -500), (100, 0), -0.02),
        ((2e-3, 0), (1e-3, 1e-3), 2000),
    ],
)
def test_a_step_is_stepped_in_its_own_units(left, right, t):
    data = arrays([1.2 * right[0]], [left[1]], 10**6, left=left, right=right)
    sites, unit = 10**6 + np.arange(-70, 71), max(left[0], right[0])
    a, b = evolve(data, sites, t)
    result = toda.profile(data, sites, t)
    assert_right(result, a, b, 1e-12 * unit)
    assert set(result.method) == {"time-stepping"}
    assert distance(toda.time_step(data, sites, t), a, b).max() < 1e-10 * unit
    assert_allclose(toda.evolution(data, sites[72:73], [t / 2, t]).b[1], b[72], atol=1e-12 * unit)


REST = toda.preset("two-solitons")


def in_units(data, scale, shift):
    side = scale / 2, shift
    return arrays(scale * data.a, scale * data.b + shift, data.first, left=side, right=side)


@pytest.mark.parametrize(("scale", "shift"), [(2, 0), (0.3, -7), (1, 0.1), (170, 50)])
@pytest.mark.sampled
def test_equal_backgrounds_are_solved_by_scattering_in_their_own_units(scale, shift):
    data, sites, t = in_units(REST, scale, shift), np.arange(-14, 15), -10.5 / scale
    a, b = evolve(data, sites, t)
    result = toda.profile(data, sites, t)
    assert_right(result, a, b, 1e-10)
    assert set(result.method) == {"marchenko"} and result.t == t and result.tol == 1e-10
    assert result.region.tolist() == [toda.region(n, -10.5) for n in sites]
    assert_allclose(toda.evolution(data, sites, [0, t]).b, [data.at(sites)[1], b], atol=1e-10)
    assert distance(toda.time_step(data, sites, t), a, b).max() < 1e-10 * scale

    examination = toda.examine(data, 3, t)
    for point in toda.solve(data, 3, t), examination.point, examination.stages[2].solve():
        assert_right(point, a[17], b[17], 1e-10)
        assert (point.t, point.tol, point.method) == (t, 1e-10, "riemann-hilbert")
    parts = examination.diagnostics()
    total = parts.discretisation + parts.truncation + parts.rounding
    assert total == pytest.approx(examination.point.error, rel=1e-9, abs=0)
    assert f"its t is {scale} times yours" in examination.problem


def test_the_spectrum_and_the_formulae_follow_the_units():
    data = in_units(REST, 3, -1)
    s, rest = toda.scatter(data), toda.scatter(REST)
    assert (s.bands, rest.bands) == (((-4, 2),) * 2, ((-1, 1),) * 2)
    assert_allclose(
        [s.zeta, s.gamma, s.eigenvalues, s.speeds],
        [rest.zeta, rest.gamma, 3 * rest.eigenvalues - 1, 3 * rest.speeds],
        rtol=1e-12,
    )
    sites = [0, 2995, round(1000 * s.speeds[0])]
    ours, theirs = toda.asymptotic(data, sites, 1000), toda.asymptotic(REST, sites, 3000)
    assert_allclose([ours.a, ours.b], [3 * theirs.a, 3 * theirs.b - 1], rtol=0, atol=1e-11)
    assert_allclose(ours.peaks, theirs.peaks)
    assert ours.explain(0).numbers == pytest.approx(theirs.explain(0).numbers)
    assert "with -1 added to b" in ours.explain(0).text

    bare = data.without_solitons()
    assert bare.left == bare.right == (1.5, -1) and not len(toda.scatter(bare).zeta)
    assert_allclose(bare.with_solitons(s.zeta, s.gamma).at(data.n), data.at(data.n), atol=1e-9)
    with pytest.raises(toda.DataError, match="equal backgrounds"):
        arrays([], [], left=LEFT).with_solitons([0.5], [1])


def test_the_estimate_counts_the_rounding_of_the_scaled_time():
    """The background's a is a short fraction, so the data is exact and only 3t is rounded."""
    data, rest = arrays([1.5], [1.5], left=(1.5, 0), right=(1.5, 0)), arrays([0.5], [0.5])
    t = 1e9 / 3
    slip = float(3 * Fraction(t) - Fraction(3 * t))
    sites = round(1e9 * toda.scatter(rest).speeds[0]) + np.arange(-3, 4)
    with pytest.warns(toda.AccuracyWarning):
        near = toda.profile(rest, sites, 3 * t, 1e-13)
    with pytest.warns(toda.AccuracyWarning, match="rounds t"):
        point = toda.solve(data, sites[2], t)
    lost = 3 * abs(slip * 2 * (near.a[2] ** 2 - near.a[1] ** 2))
    assert 1e-9 < lost < point.error < 1e3 * lost
    assert toda.solve(data, 10**8, t).error < 1e-10
    with pytest.raises(toda.TodaError, match="≤ 1e10"):
        toda.solve(in_units(rest, 100, 0), 0, 1e9)
