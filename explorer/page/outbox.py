"""Sends the browser what has changed on a page, as few messages as will keep it up to date."""

from __future__ import annotations

import json
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from explorer.kit.component import Component
from explorer.scene.session import Session

LONGEST = 0.2
"""The seconds for which the cursors may wait for the values and the contours."""

States = dict[int, dict[str, Any]]


def report(root: Component, known: States) -> str:
    """The JSON that `assets/screen.js` reads, of all that differs from `known`; empty if nothing.

    It brings `known` up to date, and takes the pieces' messages.
    """
    pieces = list(root.walk())
    states = {piece.id: piece.state() | {"kind": piece.kind} for piece in pieces}
    changes = {}
    for number, state in states.items():
        before = known.get(number, {})
        if changed := _news(before, state):
            if "parts" in changed:
                changed["parts"] = _news(before.get("parts", {}), state["parts"])
            changes[number] = changed
    known.update(states)
    messages = [(piece.id, message) for piece in pieces for message in piece.messages]
    for piece in pieces:
        piece.messages.clear()
    if not (changes or messages):
        return ""
    content = {"root": root.id, "changes": changes, "messages": messages}
    return json.dumps(content, separators=(",", ":"), default=lambda number: number.item())


def _news(before: dict[str, Any], now: dict[str, Any]) -> dict[str, Any]:
    return {name: new for name, new in now.items() if name not in before or before[name] != new}


class Outbox:
    """Holds back all that follows from a move of the point until the move is answered.

    Sent as they come, the cursors, the values and the contours would each cost a frame, on the
    processor that is solving. Nothing is held after a slow answer, until one is quick again.
    """

    def __init__(self, session: Session, root: Component, send: Callable[[str], None]) -> None:
        self._session, self._root, self._send = session, root, send
        self._scene = session.scene
        self._known: States | None = None  # to the browser, once there is one
        self._moved: float | None = None  # when the point was, if it is not yet answered
        self._hold: object | None = None
        self._quick = True

    def greet(self) -> None:
        """A browser has come, and knows nothing."""
        self._known, self._hold = {}, None

    def flush(self) -> None:
        before, self._scene = self._scene, self._session.scene
        if before is not self._scene:
            # Any further change lets out what is held: an address knows only the one before it.
            held, self._hold = self._hold, None
            if before.point != self._scene.point:
                self._moved = time.monotonic()
                if self._quick and not held:
                    self._hold = object()
                    self._session.loop.call(partial(self._expire, self._hold), LONGEST)
        if self._moved is not None and not self._session.busy:
            self._quick, self._moved = time.monotonic() - self._moved < LONGEST, None
            self._hold = None
        if self._hold or self._known is None:
            return
        if text := report(self._root, self._known):
            self._send(text)

    def _expire(self, hold: object) -> None:
        if hold is self._hold:
            self._quick, self._hold = False, None
