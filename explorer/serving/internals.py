"""Every use of a private part of Panel or Bokeh. tests/explorer/test_internals.py holds each.

The hooks that Panel documents for components (`_esm`, `_stylesheets`, `_send_msg`) are not private.
The browser's side has its own, which the browser tests hold: those of the plots are in
assets/internals.js, and box.js takes MathJax from Bokeh's bundle by the module's name and repeats
the signal that a box's children have changed.
"""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.document import schedule_write_events
from panel.io.resources import get_dist_path
from panel.viewable import Viewable

PANEL_SCRIPTS = Path(pn.__file__).parent / "dist"


def is_served(document: Document) -> bool:
    """False in a notebook or a saved file, and while `panel serve --warm` tries the app out."""
    return getattr(document.session_context, "server_context", None) is not None


def server_loop(document: Document) -> asyncio.AbstractEventLoop:
    """The server's event loop. Bokeh may build a document in a thread that has none."""
    context: Any = document.session_context
    return context.server_context.application_context.io_loop.asyncio_loop


def server_session(document: Document) -> Any:
    """Bokeh's `ServerSession`, which counts its connections; None while the document is built."""
    return getattr(document.session_context, "session", None)


def send_at_once(document: Document) -> None:
    """Turn off Nagle's algorithm, which holds the last part of each message for 40 ms."""
    for connection in getattr(server_session(document), "_subscribed_connections", ()):
        if (stream := getattr(connection._socket, "ws_connection", None)) is not None:
            stream.set_nodelay(True)


def use_own_styles(document: Document) -> None:
    """Have Panel's style sheets come from this server.

    Panel sees to that as it writes a page's HTML. With several processes, the one that gets the
    WebSocket may not have written it, and would name the sheets on a public server.
    """
    document.template_variables.setdefault("dist_url", get_dist_path())


def flush(document: Document) -> None:
    """Panel can leave a message in its queue until the next one is written. Move it along."""
    schedule_write_events(document, [], [])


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
