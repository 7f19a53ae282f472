"""The event loop of a page that is shown in a Bokeh document."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from functools import partial

from bokeh.document import Document


class DocumentLoop:
    """Runs a page's callbacks on its host's event loop. Make it in one of Panel's async callbacks.

    On a server they hold the document's lock, so the host's watchers may change any model.
    """

    def __init__(self, document: Document) -> None:
        self._loop = asyncio.get_running_loop()
        self._context = copy_context()  # in which `pn.state.curdoc` is this document
        self._server_session = document.session_context
        self._tasks: set[asyncio.Future[None]] = set()  # asyncio itself holds them only weakly

    def call(self, callback: Callable[[], None], delay: float = 0.0) -> None:
        run = partial(self._run, callback)
        start: Callable[[], object] = partial(self._loop.call_later, delay, run) if delay else run
        with suppress(RuntimeError):  # the host's loop has closed
            self._loop.call_soon_threadsafe(start, context=self._context.copy())

    def _run(self, callback: Callable[[], None]) -> None:
        if self._server_session is None:  # a notebook has no lock
            callback()
            return

        async def locked(document: Document) -> None:
            callback()

        # `add_next_tick_callback` can lose a callback while another thread holds back events.
        task = asyncio.ensure_future(self._server_session.with_locked_document(locked))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
