"""Sends the browser what has changed on a page, in as few messages as will keep it up to date."""

from __future__ import annotations

import json
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from explorer.kit.component import Component
from explorer.scene.session import Session

LONGEST_HOLD = 0.2
"""The seconds for which the cursors may wait for the values and the contours."""

States = dict[int, dict[str, Any]]  # by the id of the component


def changes_as_json(root: Component, known: States) -> str:
    """The message for `assets/screen.js` with all that differs from `known`; empty if nothing does.

    It brings `known` up to date, and takes the messages that the components have to send.
    """
    changes: States = {}
    messages = []
    for component in root.walk():
        before = known.get(component.id, {})
        state = known[component.id] = component.state() | {"kind": component.kind}
        if changed := _changed(before, state):
            if "parts" in changed:
                changed["parts"] = _changed(before.get("parts", {}), state["parts"])
            changes[component.id] = changed
        messages += [(component.id, message) for message in component.messages]
        component.messages.clear()
    if not (changes or messages):
        return ""
    content = {"root": root.id, "changes": changes, "messages": messages}
    return json.dumps(content, separators=(",", ":"), default=lambda number: number.item())


def _changed(before: dict[str, Any], now: dict[str, Any]) -> dict[str, Any]:
    return {name: new for name, new in now.items() if name not in before or before[name] != new}


class Outbox:
    """When the point moves, holds back all changes until the new point is solved and drawn.

    Sent one by one, the cursors, the values and the contours would each cost the browser a frame,
    often on the processor that is solving. After a slow solve nothing is held, until one is quick.
    """

    def __init__(self, session: Session, root: Component, send: Callable[[str], None]) -> None:
        self._session, self._root, self._send = session, root, send
        self._scene = session.scene
        self._known: States = {}  # what the browser has
        self._moved_at: float | None = None  # while the move is not yet answered
        self._hold: object | None = None  # a token, by which a timer knows its own hold
        self._last_was_quick = True

    def flush(self) -> None:
        before, self._scene = self._scene, self._session.scene
        if before is not self._scene:
            # A second change ends the hold, or the browser's history would miss a scene.
            was_held, self._hold = self._hold, None
            if before.point != self._scene.point:
                self._moved_at = time.monotonic()
                if self._last_was_quick and not was_held:
                    self._hold = object()
                    self._session.loop.call(partial(self._expire, self._hold), LONGEST_HOLD)
        if self._moved_at is not None and not self._session.busy:
            self._last_was_quick = time.monotonic() - self._moved_at < LONGEST_HOLD
            self._moved_at = self._hold = None
        if not self._hold and (text := changes_as_json(self._root, self._known)):
            self._send(text)

    def _expire(self, hold: object) -> None:
        if hold is self._hold:
            self._last_was_quick, self._hold = False, None
