"""Every use of a private part of Panel or Bokeh. tests/explorer/test_internals.py holds each.

The hooks that Panel documents for components (`_esm`, `_send_msg`, `_handle_msg`) are not private.
The browser's side has its own, which the browser tests hold: those of the plots are in
assets/internals.js, and box.js takes MathJax from Bokeh's bundle by the module's name.
"""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.protocol.messages.patch_doc import patch_doc
from panel.io.resources import get_dist_path
from panel.models.esm import ESMEvent
from panel.viewable import Viewable
from pyviz_comms import Comm
from tornado.websocket import WebSocketClosedError

PANEL_SCRIPTS = Path(pn.__file__).parent / "dist"


def _is_news(record: logging.LogRecord) -> bool:
    """A tab that closes while a message is on its way to it is no error."""
    unsent = record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError)
    return not (unsent or "as connection was closed" in str(record.msg))


for _name in ("asyncio", "bokeh.server.views.ws"):
    logging.getLogger(_name).addFilter(_is_news)


def is_served(document: Document) -> bool:
    """False in a notebook or a saved file, and while `panel serve --warm` tries the app out."""
    return getattr(document.session_context, "server_context", None) is not None


def is_rehearsal(document: Document) -> bool:
    """Whether nobody will see the document, as under `panel serve --warm`."""
    return document.session_context is not None and not is_served(document)


def is_connected(comm: Any) -> bool:
    """Whether it leads to a notebook. Panel saves a file through a `Comm` that leads nowhere."""
    return comm is not None and type(comm) is not Comm


def server_loop(document: Document) -> asyncio.AbstractEventLoop:
    """The server's event loop. Bokeh may build a document in a thread that has none."""
    context: Any = document.session_context
    return context.server_context.application_context.io_loop.asyncio_loop


def server_session(document: Document) -> Any:
    """Bokeh's `ServerSession`, which counts its connections; None while the document is built."""
    return getattr(document.session_context, "session", None)


def use_own_styles(document: Document) -> None:
    """Have Panel's style sheets come from this server.

    Panel sees to that as it writes a page's HTML. With several processes, the one that gets the
    WebSocket may not have written it, and would name the sheets on a public server.
    """
    document.template_variables.setdefault("dist_url", get_dist_path())


class Line:
    """Carries text straight between a component and the browsers of a served document.

    The text changes no model, so it needs neither the document's lock nor Panel's queue, which
    together cost more than all else that the server does for a move. Any thread may send.
    """

    def __init__(self, document: Document, component: Viewable) -> None:
        self._document, self._component = document, component
        self._loop, self._order = server_loop(document), asyncio.Lock()

    @property
    def connections(self) -> list[Any]:
        return list(getattr(server_session(self._document), "_subscribed_connections", ()))

    def listen(self, hear: Callable[[str], None]) -> None:
        """From now on, pass the browsers' JSON arrays to `hear`, and not to the component."""

        async def handle(usual: Callable[[Any], Awaitable[Any]], message: Any) -> Any:
            match message.content:
                case {"events": [{"msg_data": {"name": "data_event", "values": values}}]} if (
                    isinstance(text := dict(values["entries"]).get("data"), str) and text[:1] == "["
                ):
                    return hear(text)  # a browser does not wait for the receipt of a patch
            return await usual(message)

        for socket in (connection._socket for connection in self.connections):
            socket._handle = partial(handle, socket._handle)

    def send(self, text: str) -> None:
        if not self._loop.is_closed():
            self._loop.call_soon_threadsafe(lambda: self._loop.create_task(self._write(text)))

    async def _write(self, text: str) -> None:
        async with self._order:
            for model, _ in list(self._component._models.values()):
                values = {"type": "map", "entries": [["model", model.ref], ["data", text]]}
                event = {"type": "event", "name": ESMEvent.event_name, "values": values}
                sent: Any = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
                for connection in self.connections:
                    if (stream := (socket := connection._socket).ws_connection) is not None:
                        stream.set_nodelay(True)  # or the end of each message waits for 40 ms
                        header = patch_doc.create_header()
                        await socket.send_message(patch_doc(header, {}, {"events": [sent]}))


class PerDocument(Viewable):
    """Shows a view of its own in each document: browser tab, or notebook output.

    `make(document, comm)` returns the view, and what to call when it is no longer shown.
    """

    def __init__(self, make: Callable[[Document, Any], tuple[Viewable, Callable[[], None]]]):
        super().__init__()
        self._make = make
        self._shown: dict[str, list[tuple[Viewable, Callable[[], None]]]] = {}

    def _get_model(self, doc: Any, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        view, close = self._make(doc, comm)
        model = view._get_model(doc, root, parent, comm)
        self._shown.setdefault((root or model).id, []).append((view, close))
        self._models[(root or model).id] = (model, parent)
        return model

    def _cleanup(self, root: Any = None) -> None:
        for view, close in self._shown.pop(root.id, []) if root else []:
            close()
            view._cleanup(root)
        super()._cleanup(root)
