"""Data that does not come to rest: steps, and equal backgrounds in other units."""

import pickle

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
