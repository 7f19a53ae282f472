"""The loop on which a page's callbacks run."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol


class Loop(Protocol):
    """The event loop of one page. Models are touched only from its callbacks."""

    def call(self, callback: Callable[[], None], delay: float = 0.0) -> None:
        """Run `callback` on the loop after `delay` seconds. Any thread may ask."""


class EventLoop:
    """One of asyncio's. Callbacks with no delay keep their order, which timers may not."""

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self._loop = loop

    def call(self, callback: Callable[[], None], delay: float = 0.0) -> None:
        with suppress(RuntimeError):  # it has closed
            if delay:
                self._loop.call_soon_threadsafe(self._loop.call_later, delay, callback)
            else:
                self._loop.call_soon_threadsafe(callback)
