"""The event loop on which a page's callbacks run."""

from __future__ import annotations

import heapq
import itertools
import threading
import time
from collections.abc import Callable
from typing import Protocol


class Loop(Protocol):
    """The event loop of one page. Models and views are touched only from its callbacks."""

    def call(self, callback: Callable[[], None], delay: float = 0.0) -> None:
        """Run `callback` on the loop after `delay` seconds. Any thread may call this."""


class BlockingLoop:
    """A loop for a caller that waits for a result. It runs only inside `run_until`.

    The caller's thread may already be running an asyncio loop, and those cannot be nested.
    """

    def __init__(self) -> None:
        self._callbacks: list[tuple[float, int, Callable[[], None]]] = []  # a heap, by time due
        self._order = itertools.count()
        self._added = threading.Condition()

    def call(self, callback: Callable[[], None], delay: float = 0.0) -> None:
        with self._added:
            entry = (time.monotonic() + delay, next(self._order), callback)
            heapq.heappush(self._callbacks, entry)
            self._added.notify()

    def run_until(self, done: Callable[[], object]) -> None:
        while not done():
            if callback := self._next():
                callback()

    def _next(self) -> Callable[[], None] | None:
        """The next callback that is due, or None after a short wait for one."""
        with self._added:
            wait = 0.1  # on Windows, Ctrl-C does not interrupt a wait
            if self._callbacks:
                wait = min(wait, self._callbacks[0][0] - time.monotonic())
            if wait <= 0:
                return heapq.heappop(self._callbacks)[2]
            self._added.wait(wait)
            return None
