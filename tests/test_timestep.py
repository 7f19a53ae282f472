from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import toda
from tests.solver.tables import REFERENCES
from toda.inverse.locality import disturbed


@pytest.mark.parametrize("name", REFERENCES)
def test_reference_values(name):
    path = Path(__file__).parent / "reference" / name / "solution.csv"
    table = np.genfromtxt(path, delimiter=",", names=True)
    times = np.unique(table["t"][np.abs(table["t"]) <= 30])
    assert times.size
    for t in times:
        rows = table[table["t"] == t]
        result = toda.time_step(toda.preset(name), rows["n"], t)
        assert_allclose((result.a, result.b), (rows["a"], rows["b"]), rtol=0, atol=1e-10)


@pytest.mark.parametrize("t", [40, -40])
def test_the_lattice_holds_a_fast_soliton_and_little_more(t):
    data = toda.InitialData.from_formulas(b="3 delta(n)")  # one soliton, at speed 1.65
    sites = disturbed(data, t)
    result = toda.time_step(data, sites, t)
    assert result.b.sum() == pytest.approx(3, abs=1e-10)  # momentum is conserved
    assert np.abs(result.b[[0, 1, -2, -1]]).max() < 1e-14
    assert -np.sign(t) * result.n[result.b.argmax()] == pytest.approx(66, abs=2)
    assert len(sites) < 170


def test_data_far_from_the_origin():
    near, far = (toda.InitialData.from_formulas(b=f"delta(n - {k})") for k in (0, 10**11))
    sites = np.array([3, -(10**6), -2, 3])
    assert_array_equal(toda.time_step(near, sites, 4).b, toda.time_step(far, sites + 10**11, 4).b)


def test_nothing_moves_at_rest_or_in_no_time():
    assert toda.time_step(toda.InitialData.from_formulas(), [0], 1e9).a.tolist() == [0.5]
    assert toda.time_step(toda.preset("impurity"), [0, 1], 0).b.tolist() == [0.3, 0]


@pytest.mark.parametrize(("b", "t"), [("delta(n)", 1e6), ("1e200 delta(n)", 1)])
def test_a_hopeless_run_is_refused(b, t):
    with pytest.raises(toda.TodaError, match="too long"):
        toda.time_step(toda.InitialData.from_formulas(b=b), [0], t)
