"""A page that runs in its host's process: in another Panel app, a notebook, or a saved file."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from typing import Any

from bokeh.document import Document

from explorer.jobs.loop import EventLoop, Loop
from explorer.jobs.workshop import Runner, shared
from explorer.page.live import LivePage
from explorer.scene.settings import Scene

from . import internals
from .screen import Screen, mathjax

_LONGEST_STILL = 120  # seconds
_STILL = "This is a saved copy of the page, so its controls do nothing."


class _DocumentLoop:
    """Runs callbacks with the document's lock, as the host's own are run."""

    def __init__(self, document: Document) -> None:
        self._document, self._server = document, EventLoop(internals.server_loop(document))

    def call(self, callback: Callable[[], None], delay: float = 0.0) -> None:
        def schedule() -> None:
            if internals.is_served(self._document):
                self._document.add_next_tick_callback(callback)

        # A document that holds its events can lose a callback added from another thread.
        self._server.call(schedule, delay)


def embed(
    screen: Screen, scene: Scene, document: Document, comm: Any, lock: AbstractContextManager[Any]
) -> LivePage | None:
    """Show `scene` on `screen`. Returns its page, if the document is one that can answer."""
    loop: Loop
    if internals.is_connected(comm):
        loop, send = EventLoop(asyncio.get_running_loop()), screen.say
    elif comm is None and internals.is_served(document):
        internals.use_own_styles(document)
        loop, send = _DocumentLoop(document), internals.Line(document, screen).send
    else:
        if not internals.is_rehearsal(document):
            with ThreadPoolExecutor(1) as thread:  # this one may be running a loop of its own
                whole = thread.submit(asyncio.run, _still(scene)).result()
            screen.param.update(first=whole, still=True, mathjax=mathjax() * ("data-tex" in whole))
        return None
    page = LivePage(shared(Runner), loop, scene, send, alone=False, lock=lock)
    screen.first, screen.hear = page.whole(), page.hear
    return page


async def _still(scene: Scene) -> str:
    """The page, once its views are complete."""
    loop, deadline = EventLoop(asyncio.get_running_loop()), time.monotonic() + _LONGEST_STILL
    page = LivePage(shared(Runner), loop, scene, lambda text: None, alone=False)
    try:
        while page.working and time.monotonic() < deadline:
            await asyncio.sleep(0.05)
        page.session.notice = f"{page.session.notice} {_STILL}".lstrip()
        return page.whole()
    finally:
        page.close()
