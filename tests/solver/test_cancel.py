"""A long computation can be stopped, and leaves nothing broken behind."""

import itertools
import threading

import pytest

import toda


def after(calls):
    """A condition that holds from the given number of calls on."""
    count = itertools.count()
    return lambda: next(count) >= calls


WORK = {
    "contours": lambda data: toda.solve(data, 700, 1000).a,
    "marchenko": lambda data: toda.profile(data, range(-50, 50), 30).a[7],
    "dop853": lambda data: toda.time_step(data, [3], 20).a[0],
    "examine": lambda data: toda.examine(data, 5, 14).point.a,
}


@pytest.mark.parametrize("work", WORK)
@pytest.mark.parametrize("calls", [0, 10])
def test_work_stops_midway_and_can_be_done_again(work, calls):
    formula = f"0.3{calls}{len(work)} sech(n)"  # new data, so that its scattering is stopped too
    data = toda.InitialData.from_formulas(b=formula)
    with pytest.raises(toda.Cancelled), toda.cancellable(after(calls)):
        WORK[work](data)
    assert 0.4 < WORK[work](data) < 0.6
    assert toda.solve(data, 3, 20).a == pytest.approx(toda.time_step(data, [3], 20).a[0], abs=1e-10)


def test_an_outer_block_stops_the_work_of_an_inner_one():
    with pytest.raises(toda.Cancelled), toda.cancellable(after(0)), toda.cancellable(lambda: False):
        toda.solve(toda.preset("impurity"), 0, 10)


def test_other_threads_go_on():
    points = []
    with toda.cancellable(lambda: True):
        thread = threading.Thread(
            target=lambda: points.append(toda.solve(toda.preset("impurity"), 0, 10))
        )
        thread.start()
        thread.join()
    assert points[0].error < 1e-10
