import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from toda import PRESETS, DataError, InitialData, preset

REFERENCE = Path(__file__).parents[1] / "reference"


@pytest.mark.parametrize("name", sorted(path.name for path in REFERENCE.iterdir() if path.is_dir()))
def test_presets_match_the_reference(name):
    sites = range(-200, 200)
    expected = InitialData.from_file(REFERENCE / name / "initial.csv").at(sites)
    assert_allclose(preset(name).at(sites), expected, rtol=0, atol=3e-16)
    # The near-edge table was made from the printed formula, whose tails are rounding noise.
    atol = 2e-15 if name == "near-edge" else 3e-16
    from_formulas = InitialData.from_formulas(PRESETS[name].a, PRESETS[name].b)
    assert_allclose(from_formulas.at(sites), expected, rtol=0, atol=atol)


def test_an_unknown_preset_lists_the_others():
    with pytest.raises(DataError, match="'two_solitons'.*two-solitons"):
        preset("two_solitons")
    assert {path.name for path in REFERENCE.iterdir() if path.is_dir()} <= PRESETS.keys()


def test_arrays_are_trimmed_and_at_rest_outside():
    data = InitialData.from_arrays([0.5, 0.4, 0.5, 0.5, 0.5], [0, 0, 0, 0.2, 1e-30], first=-3)
    assert (data.first, data.n.tolist()) == (-2, [-2, -1, 0])
    a, b = data.at([10**12, 0, -2, -3])
    assert (a.tolist(), b.tolist()) == ([0.5, 0.5, 0.4, 0.5], [0, 0.2, 0, 0])


def test_free_data_is_empty():
    data = InitialData.from_formulas()
    assert data == InitialData.from_arrays([0.5], [0], first=7) == InitialData.from_arrays([], [])
    assert data.a.size == 0 and data.at(3) == (0.5, 0) and "rest" in repr(data)


def test_data_is_an_immutable_value():
    a = np.array([0.4, 0.6])
    data = InitialData.from_arrays(a, [0.1, -0.0], first=5)
    a[0] = 9
    same = pickle.loads(pickle.dumps(InitialData.from_arrays([0.4, 0.6], [0.1, 0.0], first=5)))
    assert data == same and hash(data) == hash(same)
    assert data != InitialData.from_arrays(data.a, data.b, first=6)
    assert data != InitialData.from_arrays(np.nextafter(data.a, 1), data.b, first=5)
    for array in (same.a, same.b, same.n):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    with pytest.raises(AttributeError):
        data.first = 0


def test_scaling():
    data = preset("no-solitons")
    assert data.scaled(1) == data and data.scaled(0) == InitialData.from_formulas()
    assert_array_equal(data.scaled(0.5).at(0), (0.375, 0.05))
    with pytest.raises(DataError, match="amplitude 2, a must be positive.*n = 0"):
        data.scaled(2)
    with pytest.raises(DataError, match="finite"):
        data.scaled(float("nan"))


@pytest.mark.parametrize(
    ("a", "b", "first", "message"),
    [
        ([0.5, -1], [0, 0], 3, "positive, but a = -1 at n = 4"),
        ([0.5], [np.nan], 3, "finite, but b = nan at n = 3"),
        ([0.5, 0.5], [0], 0, "2 values and b has 1"),
        (np.ones((2, 2)), np.ones((2, 2)), 0, "one-dimensional"),
        ([0.5j], [0], 0, "real numbers"),
        (["x"], [0], 0, "real numbers"),
        (np.ma.masked_all(1), [0], 0, "real numbers"),
        ([0.4], [0], 0.5, "whole number"),
        ([0.4], [0], 10**400, "beyond the limit"),
        (np.full(20_001, 0.4), np.zeros(20_001), 0, "20,000 sites"),
        (np.ones(30), np.zeros(30), 0, "normalisation uses a = 1/2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_arrays_are_refused(a, b, first, message):
    with pytest.raises(DataError, match=message):
        InitialData.from_arrays(a, b, first)
