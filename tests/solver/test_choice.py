"""The choice of a method, without solving."""

import numpy as np
import pytest

import toda
from tests.wide import wide
from toda.inverse.choice import QUICK, STEP_CONTOURS, STEPPING, THOROUGH, Tried, choose
from toda.inverse.methods.marchenko import EXTENDED_GAIN, Marchenko
from toda.inverse.methods.method import Request

COMPACT, PLAIN = toda.preset("impurity"), Marchenko()
CROWDED = toda.InitialData.from_formulas(b="3 (abs(n) < 300)")


def order(data, sites, t, error=1e-3, **options):
    """The methods with their numbers of sites, if each leaves this error, and stepping none."""
    request, count = Request(data, np.array(sites), t, **options), len(sites)
    tried, steps = Tried(np.ones(count, dtype=bool), np.full(count, np.inf), {}), []
    while chosen := choose(request, tried):
        method, where = chosen
        assert np.array_equal(choose(request, tried)[1], where)
        tried.had[method] = where | tried.had.get(method, False)
        tried.error[where] = np.minimum(tried.error[where], 0 if method == STEPPING else error)
        tried.open[tried.error <= request.tol] = False
        if method == PLAIN or not isinstance(method, Marchenko):
            steps.append((method, where.sum()))
    return steps


@pytest.mark.parametrize(
    ("data", "sites", "t", "options", "first"),
    [
        (COMPACT, [3], 30, {"is_point": True}, QUICK),
        (COMPACT, [3], 30, {"times": 100}, PLAIN),
        (COMPACT, range(-50, 51), 30, {}, PLAIN),
        (COMPACT, range(-50, 51), 1e6, {}, QUICK),
        (wide("twins"), [3], 30, {"is_point": True}, PLAIN),
        (wide("twins"), [3], 1e4, {"is_point": True}, QUICK),
        (CROWDED, [3], 3, {}, STEPPING),
        (toda.preset("piston"), [3], 3, {"is_point": True}, STEP_CONTOURS),
        (toda.preset("piston"), range(-50, 51), 30, {}, STEPPING),
        (toda.preset("piston"), range(-50, 51), 1e6, {}, STEP_CONTOURS),
    ],
)
def test_the_first_choice(data, sites, t, options, first):
    assert order(data, sites, t, 0, **options) == [(first, len(sites))]


def test_compact_data_is_stepped_last_and_only_for_a_failure():
    point = [(QUICK, 1), (PLAIN, 1), (THOROUGH, 1), (STEPPING, 1)]
    assert order(COMPACT, [3], 30, is_point=True) == point
    assert order(COMPACT, [3], 30, is_point=True, may_step=False) == point[:3]
    assert order(COMPACT, [3], 30, 1e-11, is_point=True, tol=1e-12) == point[:3]
    assert order(COMPACT, [3], 3000, 1e-8, is_point=True) == point[:3]
    assert order(COMPACT, [3], 3000, is_point=True) == point
    assert order(COMPACT, [3], 1e6, is_point=True) == [(QUICK, 1), (THOROUGH, 1)]


def test_the_worst_site_speaks_for_the_rest_if_stepping_is_brief():
    start = [(PLAIN, 9), (QUICK, 9)]
    assert order(COMPACT, range(9), 30) == [*start, (THOROUGH, 1), (STEPPING, 9)]
    assert order(COMPACT, range(9), 30, may_step=False) == [*start, (THOROUGH, 9)]


def test_wide_data_goes_to_the_cheapest():
    assert order(wide("twins"), [3], 30) == [(PLAIN, 1), (STEPPING, 1)]
    assert order(wide("twins"), range(50), 30, 1e-6, may_step=False) == [(PLAIN, 50)]
    late = [(QUICK, 1), (PLAIN, 1), (THOROUGH, 1), (STEPPING, 1)]
    assert order(wide("twins"), [3000], 1e4) == late


@pytest.mark.skipif(EXTENDED_GAIN == 1, reason="needs a long double")
@pytest.mark.parametrize(("error", "method"), [(1e-9, Marchenko(extended=True)), (1e-4, STEPPING)])
def test_more_digits_are_tried_only_if_they_would_do(error, method):
    one = np.ones(1, dtype=bool)
    tried = Tried(one, np.array([error]), {PLAIN: one})
    assert choose(Request(wide("twins"), np.array([300]), 300), tried)[0] == method
