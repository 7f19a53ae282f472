"""The event loop of a page that is shown in a Bokeh document."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from contextlib import suppress
from contextvars import Context

from bokeh.document import Document


class DocumentLoop:
    """Runs a page's callbacks as its host runs its own. Make it on the host's event loop.

    On a server they hold the document's lock, so the host's watchers may change any model.
    """

    def __init__(self, document: Document) -> None:
        self._loop = asyncio.get_running_loop()
        self._document: Document | None = document

    def call(self, callback: Callable[[], None], delay: float = 0.0) -> None:
        # The caller may be working for another document, so its context must not be passed on.
        with suppress(RuntimeError):  # the host's loop has closed
            if delay:
                start_timer = self._loop.call_later
                self._loop.call_soon_threadsafe(
                    start_timer, delay, self._run, callback, context=Context()
                )
            else:
                self._loop.call_soon_threadsafe(self._run, callback, context=Context())

    def close(self) -> None:
        """Run nothing more."""
        self._document = None

    def _run(self, callback: Callable[[], None]) -> None:
        if (document := self._document) is None:
            return
        if document.session_context is None:  # a notebook
            callback()
        else:
            document.add_next_tick_callback(callback)
