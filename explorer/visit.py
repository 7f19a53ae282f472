"""One visit: a session and a page joined to the Bokeh document of a browser tab."""

from __future__ import annotations

import atexit
from collections.abc import Callable
from functools import cache
from typing import Any

import panel as pn
from bokeh.document import Document

from .models.session import Session
from .models.workers import Workshop
from .views.page import Page

TITLE = "Toda explorer"


@cache
def shared_workshop() -> Workshop:
    workshop = Workshop()
    atexit.register(workshop.close)
    return workshop


class DocumentLoop:
    """Runs callbacks with the document's lock, for as long as its tab is open."""

    def __init__(self, document: Document) -> None:
        self._document: Document | None = document
        self._connected = False
        self.on_leave: Callable[[], None] = lambda: None
        document.on_session_destroyed(lambda _: self._leave())

    def call(self, callback: Callable[[], None], delay: float = 0.0) -> None:
        def run() -> None:
            # Bokeh keeps a session for a while after its tab has closed. The work stops at once.
            context: Any = self._document and self._document.session_context
            session = getattr(context, "session", None)
            if session is not None and session.connection_count:
                self._connected = True
            elif self._connected:
                self._leave()
            if self._document is not None:
                callback()

        if (document := self._document) is not None:
            document.add_timeout_callback(run, round(1000 * delay)) if delay else document.add_next_tick_callback(run)

    def _leave(self) -> None:
        self._document = None
        self.on_leave()
        self.on_leave = lambda: None


def open_page(workshop: Workshop | None = None) -> Page:
    """The page for the visitor whose request is being served."""
    pn.extension("mathjax")
    loop = DocumentLoop(pn.state.curdoc)  # type: ignore[arg-type]
    query = {name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()}
    session = Session(workshop or shared_workshop(), loop, query)
    loop.on_leave = session.close
    return Page(session)
