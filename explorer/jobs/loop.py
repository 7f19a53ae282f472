"""The loop on which a page's callbacks run."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import partial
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
        loop = self._loop
        # Waking the loop costs system calls, which its own thread can do without.
        soon = loop.call_soon if _running() is loop else loop.call_soon_threadsafe
        with suppress(RuntimeError):  # it has closed
            soon(partial(loop.call_later, delay, callback) if delay else callback)


def _running() -> asyncio.AbstractEventLoop | None:
    with suppress(RuntimeError):
        return asyncio.get_running_loop()
    return None
