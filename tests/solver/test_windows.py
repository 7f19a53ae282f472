"""Few sites are stepped on a narrow window, whose ends must not be heard."""

import numpy as np
import pytest

import toda
from tests.solver.tables import distance
from tests.taylor import evolve
from toda.inverse.methods import taylor
from toda.inverse.methods.method import Request


@pytest.mark.parametrize(
    ("a", "b", "n", "truth"),
    [
        ("1/2", "1.5*(abs(n) < 60)", 100, (0.3184034361, -0.5568239196)),
        ("1/2 + 0.15*(abs(n) < 60)", "1.0*(abs(n) < 60)", 125, (0.5528322822, 0.0964644560)),
    ],
)
def test_a_point_behind_a_strong_shock(a, b, n, truth):
    point = toda.solve(toda.InitialData.from_formulas(a, b), n, 240)
    assert distance(point, *truth) < 1e-10 and point.error < 1e-10


@pytest.mark.parametrize(
    ("name", "narrow"),
    [("influence", lambda data, t: int(t) + 4), ("disturbed", lambda data, t: range(-32, 33))],
)
def test_the_estimate_answers_for_a_window_that_is_too_narrow(monkeypatch, name, narrow):
    data, sites = toda.InitialData.from_formulas(b="1.5*(abs(n) < 30)"), np.arange(20, 25)
    monkeypatch.setattr(taylor, name, narrow)
    a, b, error, *_ = taylor.Stepping().solve(Request(data, sites, 16.0))
    true = np.abs(np.array([a, b]) - evolve(data, sites, 16)).max(axis=0)
    assert true.max() > 1e-9 and (true <= error).all()
