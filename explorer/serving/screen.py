"""The Panel component that shows a page, and passes text between the page and its browser."""

from __future__ import annotations

import itertools
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import panel as pn
import param
from bokeh.document import Document
from bokeh.events import ConnectionLost
from panel.custom import JSComponent
from param.parameterized import no_instance_params

from explorer.jobs import Loop
from explorer.jobs.loop import BlockingLoop
from explorer.page.live import LivePage

from . import assets
from .document_loop import DocumentLoop
from .internals import RenderHooks

OpenPage = Callable[[Loop, Callable[[str], None], str], LivePage]

_LONGEST_STILL = 120  # seconds
_STILL = "This is a saved copy of the page, so its controls do nothing."


@dataclass
class _Connection:
    """One place where a browser shows a screen, and the page behind it."""

    screen: Screen
    document: Document
    loop: DocumentLoop
    page: LivePage | None = None


_Key = tuple[Document | None, str]
_connections: dict[_Key, _Connection] = {}


def _key(document: Document, name: str) -> _Key:
    """A name holds within one visitor's document, or among all the outputs of a notebook.

    An output that has gone has its "bye" sent by another.
    """
    return None if document.session_context is None else document, name


def _disconnect(key: _Key) -> None:
    if (connection := _connections.pop(key, None)) and connection.page:
        connection.page.close()


@no_instance_params  # or Panel 1.9 copies every parameter
class Screen(RenderHooks, JSComponent):
    """Opens a page for each place where a browser shows it, and closes the page when that goes.

    `open_page(loop, send, theme)` makes one, where `theme` is that of its surroundings.

    The other end is `assets/screen.js`. It picks a name for its place, and sends `[name, text]`:
    first "hello light" or "hello dark", then its components' messages and whether it is "hidden"
    or "visible", and last "bye". The page answers with `[name, serial, text]`.
    """

    still = param.String(doc="The finished page, when it is saved to a file.")
    mathjax = param.String(doc="MathJax's script, for a still that has formulas.")

    _esm = assets.module()

    def __init__(self, open_page: OpenPage, **params: Any) -> None:
        super().__init__(**params)
        self._open_page = open_page

    def before_render(self, saving: bool) -> None:
        still = _finished_page(self._open_page) if saving else ""
        self.param.update(still=still, mathjax=assets.mathjax() if "data-tex" in still else "")

    def after_removal(self, document: Document | None) -> None:
        for key, connection in list(_connections.items()):
            if connection.screen is self and connection.document is document:
                _disconnect(key)

    def _handle_msg(self, data: Any) -> None:
        name, text = data
        document: Any = pn.state.curdoc
        key = _key(document, name)
        if text in ("hello light", "hello dark"):
            pn.state.execute(partial(self._connect, name, document, text.removeprefix("hello ")))
        elif text == "bye":
            _disconnect(key)
        elif text == "mathjax":  # from a notebook, which has no server to fetch it from
            self._send_msg([name, "mathjax", assets.mathjax()])
        elif (connection := _connections.get(key)) and (page := connection.page):
            if text in ("hidden", "visible"):
                page.call(partial(page.session.set_visible, text == "visible"))
            else:
                page.on_message(text)

    async def _connect(self, name: str, document: Document, theme: str) -> None:
        """It is a coroutine so that Panel runs it on the host's event loop."""
        key = _key(document, name)
        _disconnect(key)
        connection = _connections[key] = _Connection(self, document, DocumentLoop(document))
        serials = itertools.count()

        def send(text: str) -> None:
            self._send_msg([name, next(serials), text])

        def disconnect(_: object) -> None:
            _disconnect(key)

        def open_page() -> None:
            if _connections.get(key) is connection:
                connection.page = self._open_page(connection.loop, send, theme)

        if document.session_context is None:  # a notebook's kernel does not see a tab close
            self._send_msg([name, "notebook", ""])
        else:
            document.on_event(ConnectionLost, disconnect)
            document.on_session_destroyed(disconnect)
        connection.loop.call(open_page)


def _finished_page(open_page: OpenPage) -> str:
    """All that a browser needs to show the page, once its views are complete."""
    loop, deadline = BlockingLoop(), time.monotonic() + _LONGEST_STILL
    page = open_page(loop, lambda text: None, "light")
    try:
        loop.run_until(lambda: not page.working or time.monotonic() > deadline)
        page.session.notice = f"{page.session.notice} {_STILL}".lstrip()
        return page.snapshot()
    finally:
        page.close()
