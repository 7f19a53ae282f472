"""The turns that visitors take in a page process."""

from __future__ import annotations

import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any

from .loop import Loop

_TURN = 0.1  # seconds

Start = Callable[[], Future[Any]]


class Floor:
    """Starts one job at a time from `loop`, which waits for it and runs its callbacks afterwards.

    Threads that contend for the GIL lose a fifth of their time. A slow job holds the loop for only
    `_TURN`, and then goes on beside it. A visitor's next job goes first while their turn lasts, so
    that a solve and its picture arrive together.
    """

    def __init__(self, loop: Loop) -> None:
        self._loop = loop
        self._waiting: list[tuple[object, Start]] = []
        self._holder: object = None
        self._until, self._due = 0.0, False

    def ask(self, visitor: object, start: Start) -> None:
        """Only the loop's own callbacks may ask."""
        self._waiting.append((visitor, start))
        if not self._due:
            self._due = True
            self._loop.call(self._next)

    def _next(self) -> None:
        if not self._waiting:
            self._holder, self._due = None, False
            return
        visitors = [visitor for visitor, _ in self._waiting]
        if self._holder not in visitors or time.monotonic() > self._until:
            self._holder, self._until = visitors[0], time.monotonic() + _TURN
        _, start = self._waiting.pop(visitors.index(self._holder))
        try:
            wait([start()], _TURN)
        finally:
            self._loop.call(self._next)
