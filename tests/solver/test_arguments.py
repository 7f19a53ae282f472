"""Sites, times and arrays as they come from other libraries."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import toda

DATA = toda.preset("impurity")


class Labelled:
    """Like xarray's: an array to NumPy, whose items are not numbers."""

    def __init__(self, values):
        self.values = np.asarray(values)

    def __array__(self, dtype=None, copy=None):
        return self.values

    def __iter__(self):
        return map(Labelled, self.values)


@pytest.mark.parametrize(
    "form",
    [
        pd.DataFrame,
        pd.Series,
        pd.Index,
        Labelled,
        np.ma.array,
        lambda x: np.array([x], dtype=float),
        lambda x: np.array([x], dtype=np.uint8).T,
        lambda x: [x],
        iter,
    ],
)
def test_any_row_or_column_is_read_by_its_values(form):
    sites, times = [3, 1, 2], [4, 2]
    result = toda.evolution(DATA, form(sites), form(times))
    assert (result.n.tolist(), result.t.tolist()) == (sites, times)
    for call in toda.profile, toda.time_step, toda.asymptotic:
        assert call(DATA, form(sites), 2).n.tolist() == sites


@pytest.mark.parametrize("form", [pd.DataFrame, Labelled, lambda x: np.array([x])])
def test_an_array_of_one_is_a_number_and_data_may_be_a_column(form):
    assert toda.solve(DATA, form([3]), form([2.5]), form([1e-9])) == toda.solve(DATA, 3, 2.5, 1e-9)
    data = toda.InitialData.from_arrays(form([1, 2]), form([3, 4]), form([5]))
    assert_array_equal([data.a, data.b, data.n], [[1, 2], [3, 4], [5, 6]])


MASKED = np.ma.array([1, 2, 3], mask=[0, 1, 0])


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (MASKED, "masked"),
        ([MASKED], "masked"),
        (pd.array([1, None]), "finite|real number"),
        (pd.DataFrame({0: [1, 2], 1: [3, 4]}), r"shape \(2, 2\)"),
        ({1: 2}, "sequence"),
        (b"12", "sequence"),
        (np.array([1], dtype="timedelta64[ns]"), "real number"),
        (np.array([True]), "real number"),
        (range(10**9), "limit"),
        (np.broadcast_to(0, 10**10), "limit"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_what_is_no_row_of_numbers_is_refused(values, message):
    for call in toda.profile, toda.time_step, toda.asymptotic:
        with pytest.raises(toda.TodaError, match=message):
            call(DATA, values, 1)
    with pytest.raises(toda.TodaError, match=message):
        toda.evolution(DATA, [0], values)


@pytest.mark.parametrize(
    "call",
    [
        DATA.at,
        toda.scatter(DATA).reflection,
        lambda n: toda.region_map(n, 1),
        lambda n: toda.solve(DATA, n[1], 1),
        lambda n: toda.InitialData.from_arrays(n, n),
    ],
)
def test_nothing_looks_under_a_mask(call):
    with pytest.raises(toda.TodaError, match="masked|whole"):
        call(MASKED)


@pytest.mark.parametrize("call", [toda.solve, toda.examine])
@pytest.mark.parametrize(("n", "t"), [([1, 2], 3), (range(4), 3), (1, np.ones(3))])
def test_several_points_are_sent_to_profile_and_evolution(call, n, t):
    with pytest.raises(toda.TodaError, match="toda.profile.*toda.evolution"):
        call(DATA, n, t)
