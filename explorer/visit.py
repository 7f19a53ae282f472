"""One visit: a session and a page joined to the Bokeh document of a browser tab."""

from __future__ import annotations

import atexit
import logging
from collections.abc import Callable
from functools import cache
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.document import schedule_write_events
from tornado.websocket import WebSocketClosedError

from .models.session import Session
from .models.workers import Workshop
from .views.page import Page

TITLE = "Toda explorer"


def _is_news(record: logging.LogRecord) -> bool:
    """A tab that closes while a message is on its way to it is no error."""
    unsent = record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError)
    return not (unsent or "as connection was closed" in str(record.msg))


for _name in ("asyncio", "bokeh.server.views.ws"):
    logging.getLogger(_name).addFilter(_is_news)


@cache
def shared_workshop() -> Workshop:
    workshop = Workshop()
    atexit.register(workshop.close)
    return workshop


class DocumentLoop:
    """Runs callbacks with the document's lock, for as long as its tab is open."""

    def __init__(self, document: Document) -> None:
        self._document: Document | None = document
        # Bokeh may build a document in a thread that has no loop; the server always has one.
        server: Any = document.session_context.server_context  # type: ignore[union-attr]
        self._loop = server.application_context.io_loop.asyncio_loop
        self._ready = False
        self._early: list[Callable[[], None]] = []
        self.on_leave: Callable[[], None] = lambda: None
        document.on_event("document_ready", lambda _: self._arrive())
        document.on_session_destroyed(lambda _: self._leave())

    def call(self, callback: Callable[[], None], delay: float = 0.0) -> None:
        def schedule() -> None:
            if self._document is not None:
                self._document.add_next_tick_callback(lambda: self._run(callback))

        # A document that holds its events can lose a callback added from another thread.
        if self._document is not None and not self._loop.is_closed():
            self._loop.call_soon_threadsafe(self._loop.call_later, delay, schedule)

    def _run(self, callback: Callable[[], None]) -> None:
        if (document := self._document) is None:
            return
        session = getattr(document.session_context, "session", None)
        connected = session is not None and session.connection_count > 0
        if self._ready and not connected:
            self._leave()
            if session is not None:
                session.request_expiration()  # Bokeh would keep it for a while yet
        elif self._ready:
            with pn.io.hold(document):  # one message for all of the callback's changes
                callback()
            self._loop.call_later(0.05, self._flush)
        elif connected:
            # Panel loses changes made while the browser is building the page.
            self._early.append(callback)
        else:
            callback()

    def _flush(self) -> None:
        """Panel can leave a message in its queue until the next one is written. Move it along."""
        if self._document is not None:
            schedule_write_events(self._document, [], [])

    def _arrive(self) -> None:
        def catch_up() -> None:
            self._ready = True
            self._watch()
            while self._early:
                self._run(self._early.pop(0))

        if self._document is not None:
            self._document.add_next_tick_callback(catch_up)

    def _watch(self) -> None:
        """Look in every second, so that a closed tab is noticed even when it has no work."""
        self.call(self._watch, 1.0)

    def _leave(self) -> None:
        self._document, self._early = None, []
        self.on_leave()
        self.on_leave = lambda: None


def open_page(workshop: Workshop | None = None) -> Page:
    """The page for the visitor whose request is being served."""
    loop = DocumentLoop(pn.state.curdoc)  # type: ignore[arg-type]
    query = {
        name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()
    }
    session = Session(workshop or shared_workshop(), loop, query)
    loop.on_leave = session.close
    return Page(session)
