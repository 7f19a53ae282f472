"""The loops on which a session's callbacks run: in a served tab, and in a notebook."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh.document import Document
from tornado.websocket import WebSocketClosedError

from . import internals

Callback = Callable[[], None]


def _is_news(record: logging.LogRecord) -> bool:
    """A tab that closes while a message is on its way to it is no error."""
    unsent = record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError)
    return not (unsent or "as connection was closed" in str(record.msg))


for _name in ("asyncio", "bokeh.server.views.ws"):
    logging.getLogger(_name).addFilter(_is_news)


def _schedule(loop: asyncio.AbstractEventLoop, delay: float, callback: Callback) -> None:
    """Any thread may ask: Bokeh 3.10 runs a document's callbacks on threads.

    Callbacks with no delay keep their order, which timers do not when the clock is coarse.
    """
    if loop.is_closed():
        return
    if delay:
        loop.call_soon_threadsafe(loop.call_later, delay, callback)
    else:
        loop.call_soon_threadsafe(callback)


class DocumentLoop:
    """Runs callbacks with the document's lock, until it is closed or its tab is.

    If the document is ours `alone`, it is discarded as soon as its connection is found closed.
    """

    def __init__(self, document: Document, alone: bool) -> None:
        self._document: Document | None = document
        self._alone, self._ready = alone, pn.state.loaded
        self._early: list[Callback] = []
        self.server = internals.server_loop(document)
        self.on_close: Callback = lambda: None
        internals.use_own_styles(document)
        document.on_event("document_ready", lambda _: self._arrive())
        document.on_session_destroyed(lambda _: self.close())

    def call(self, callback: Callback, delay: float = 0.0) -> None:
        def schedule() -> None:
            if self._document is not None:
                self._document.add_next_tick_callback(lambda: self._run(callback))

        # A document that holds its events can lose a callback added from another thread.
        self._later(delay, schedule)

    def when_ready(self, callback: Callback) -> None:
        """Call back once a browser has loaded the document, if ever one does."""
        if self._ready:
            self.call(callback)
        else:
            self._early.append(callback)

    def close(self) -> None:
        self._document, self._early = None, []
        on_close, self.on_close = self.on_close, lambda: None
        on_close()

    def _later(self, delay: float, callback: Callback) -> None:
        if self._document is not None:
            _schedule(self.server, delay, callback)

    def _run(self, callback: Callback) -> None:
        if (document := self._document) is None:
            return
        session = internals.server_session(document)
        connected = session is not None and session.connection_count > 0
        if self._ready and self._alone and not connected:
            self.close()
            if session is not None:
                session.request_expiration()  # Bokeh would keep it for a while yet
        elif self._ready:
            with pn.io.hold(document):  # one message for all of the callback's changes
                callback()
            self._later(0.05, self._flush)
        elif connected:
            # Panel loses changes made while the browser is building the page.
            self._early.append(callback)
        else:
            callback()

    def _flush(self) -> None:
        if self._document is not None:
            internals.flush(self._document)

    def _arrive(self) -> None:
        def catch_up() -> None:
            self._ready = True
            if (document := self._document) is not None:
                self._later(0, lambda: internals.send_at_once(document))
            while self._early:
                self._run(self._early.pop(0))

        if self._document is not None:
            self._document.add_next_tick_callback(catch_up)


class KernelLoop:
    """Runs callbacks between a notebook's cells, from `start` until it is closed.

    Panel loses changes made while the browser is building the page, so they wait for it.
    With no `comm` the document is a still, as in a saved file, and nothing runs.
    """

    def __init__(self, document: Document, comm: Any) -> None:
        self._document, self._comm = document, comm
        self._kernel = asyncio.get_running_loop() if comm else None
        self._early: list[Callback] | None = []
        self.on_close: Callback = lambda: None

    def call(self, callback: Callback, delay: float = 0.0) -> None:
        if (kernel := self._kernel) is not None:
            _schedule(kernel, delay, lambda: self._run(callback))

    def start(self) -> None:
        early, self._early = self._early or [], None
        for callback in early:
            self.call(callback)

    def close(self) -> None:
        self._kernel = self._early = None
        self.on_close()

    def _run(self, callback: Callback) -> None:
        if self._early is not None:
            self._early.append(callback)
        elif self._kernel is not None:
            callback()
