"""What reaches the browser together when the point moves."""

import threading
from types import SimpleNamespace

import pytest

from explorer.features.point import model as point
from explorer.kit.plot import Plot
from explorer.page import outbox
from explorer.page.frame import Page


@pytest.fixture
def page(open_session, monkeypatch):
    """A page whose clock and timers wait for the test. `sent` lists what changes for Panel."""
    session = open_session(n=40, t=200, window="0,4")
    page = SimpleNamespace(session=session, now=0.0, timers=[], sent=[])
    monkeypatch.setattr(outbox, "time", SimpleNamespace(monotonic=lambda: page.now))
    call = session.loop.call
    session.loop.call = lambda callback, delay=0.0: (
        page.timers.append(callback) if delay == outbox.LONGEST else call(callback)
    )
    for one in Page(session).box.family():
        if isinstance(one, Plot):
            one.param.watch_values(lambda **new: page.sent.extend(new), ["base", "top"])
        elif 'data-part="values"' in getattr(one, "skeleton", ""):
            one.param.watch(lambda event: page.sent.append(event.new), "parts")
    page.rest = lambda: session.loop.run_until(lambda: not session.busy)
    page.rest()
    page.sent.clear()
    return page


@pytest.fixture
def gate(monkeypatch):
    """Solves wait while it is clear."""
    gate, examine = threading.Event(), point.examine
    monkeypatch.setattr(point, "examine", lambda *place: gate.wait(60) and examine(*place))
    monkeypatch.setattr(point, "_WIDE", 10**6)
    yield gate
    gate.set()


def readouts(page):
    return [parts for parts in page.sent if isinstance(parts, dict)]


def test_the_cursors_values_and_contours_of_a_move_go_out_together(page):
    page.session.change(n=41)
    while page.session.busy:
        assert page.sent == []
        page.session.loop.callbacks.get(timeout=60)()
    assert {"base", "top"} <= {one for one in page.sent if isinstance(one, str)}
    (readout,) = readouts(page)
    assert "n = 41" in readout["values"]
    assert "stale" not in readout["class"]


def test_a_point_from_the_cache_needs_no_timer(page):
    for n in (41, 40):
        page.session.change(n=n)
        page.rest()
    assert "n = 40" in readouts(page)[-1]["values"]


def test_a_slow_answer_is_not_waited_for_and_nor_is_the_next(page, gate):
    page.session.change(n=41)
    page.now += outbox.LONGEST
    page.timers.pop()()
    assert "top" in page.sent
    assert "stale" in readouts(page)[-1]["class"]

    page.sent.clear()
    page.session.change(n=42)
    assert "top" in page.sent

    gate.set()
    page.rest()
    page.sent.clear()
    page.session.change(n=43)
    assert page.sent == []


def test_another_change_lets_out_what_was_held(page, gate):
    page.session.change(n=41)
    page.session.change(nodes=True)
    assert "top" in page.sent
