"""The solution against the reference tables. `pytest --exhaustive` checks every row."""

from collections import defaultdict

import numpy as np
import pytest

import toda
from tests.solver.tables import REFERENCES, assert_right, solution_rows

pytestmark = pytest.mark.filterwarnings("error")


def sample(rows, exhaustive):
    """One row in eight of each region at each time."""
    groups = defaultdict(list)
    for row in rows:
        groups[row[0], toda.region(row[1], row[0])].append(row)
    if exhaustive:
        return rows
    return [row for group in groups.values() for row in group[len(group) % 8 // 2 :: 8]]


@pytest.mark.parametrize("name", REFERENCES)
def test_rows_at_the_default_tolerance(name, exhaustive):
    data, regions = toda.preset(name), set()
    for t, n, a, b, uncertainty in sample(solution_rows(name), exhaustive):
        point = toda.solve(data, n, t)
        assert_right(point, a, b, 1e-10, uncertainty)
        assert point.region == toda.region(n, t)
        regions.add(point.region)
    assert regions == set(toda.Region)


@pytest.mark.parametrize("name", ["two-solitons", "no-solitons"])
@pytest.mark.parametrize("tol", [1e-4, 1e-7, 1e-12])
@pytest.mark.sampled
def test_rows_at_other_tolerances(name, tol, exhaustive):
    data = toda.preset(name)
    for t, n, a, b, uncertainty in sample(
        [row for row in solution_rows(name) if row[0] <= 1000], exhaustive
    ):
        assert_right(toda.solve(data, n, t, tol), a, b, tol, uncertainty)


@pytest.mark.parametrize("name", REFERENCES)
def test_time_zero_gives_back_the_data(name):
    data = toda.preset(name)
    for n in (-30, -3, -1, 0, 1, 2, 9):
        assert_right(toda.solve(data, n, 0), *data.at(np.array([n])), 1e-10)
