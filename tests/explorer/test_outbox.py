"""What reaches the browser, and what reaches it together when the point moves."""

import json
import threading
from types import SimpleNamespace

import pytest

from explorer.common import point
from explorer.page import outbox
from explorer.page.frame import Page
from explorer.page.live import LivePage


@pytest.fixture
def page(runner, hand_loop, monkeypatch):
    """A page whose clock and timers wait for the test. `sent` has the changes of each message."""
    page = SimpleNamespace(now=0.0, timers=[], sent=[])
    monkeypatch.setattr(outbox, "time", SimpleNamespace(monotonic=lambda: page.now))
    call = hand_loop.call
    hand_loop.call = lambda callback, delay=0.0: (
        page.timers.append(callback) if delay else call(callback)
    )

    def send(text):
        page.sent.append(list(json.loads(text)["changes"].values()))

    def change(**settings):
        page.sent.clear()
        page.live._run(lambda: page.session.change(**settings))

    query = {"n": "40", "t": "200", "window": "0,4"}
    page.live = LivePage(runner, hand_loop, query, Page, send)
    page.session, page.change = page.live.session, change
    page.rest = lambda: hand_loop.run_until(lambda: not page.live.working)
    page.rest()
    yield page
    page.live.close()


@pytest.fixture
def gate(monkeypatch):
    """Solves wait while it is clear."""
    gate, examine = threading.Event(), point.examine
    monkeypatch.setattr(point, "examine", lambda *place: gate.wait(60) and examine(*place))
    monkeypatch.setattr(point, "_WIDE", 10**6)
    yield gate
    gate.set()


def names(message):
    return {name for state in message for name in (*state, *state.get("parts", ()))}


def test_the_cursors_values_and_contours_of_a_move_go_out_together_and_alone(page):
    page.change(n=41)
    page.rest()
    (message,) = page.sent
    assert {"base", "top", "values", "address"} <= names(message)
    assert not {"skeleton", "look", "tabs", "class"} & names(message)
    assert sum("base" in state for state in message) == 1
    assert "n = 41" in str(message)


def test_a_point_from_the_cache_needs_no_timer(page):
    for n in (41, 40):
        page.change(n=n)
        page.rest()
    assert "n = 40" in str(page.sent)


def test_a_slow_answer_is_not_waited_for_and_nor_is_the_next(page, gate):
    page.change(n=41)
    assert page.sent == []
    page.now += outbox.LONGEST_HOLD
    page.timers.pop()()
    assert "top" in names(page.sent[0])
    assert "readout  stale" in str(page.sent)

    page.change(n=42)
    assert "top" in names(page.sent[0])

    gate.set()
    page.rest()
    page.change(n=43)
    assert page.sent == []


@pytest.mark.parametrize("another", [{"nodes": True}, {"n": 42}])
def test_another_change_lets_out_what_was_held(page, gate, another):
    page.change(n=41)
    page.change(**another)
    assert "top" in names(page.sent[0])
