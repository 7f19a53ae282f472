"""The one place that relies on what Panel and Bokeh do not document. The page works without it.

Panel has no public way to learn that a component is being saved to a file, or has left a layout.
Without `RenderHooks`, a saved page would be empty, and a removed one would last as long as its tab.
"""

from __future__ import annotations

import logging
from typing import Any

from bokeh.document import Document
from panel.io.resources import get_dist_path
from pyviz_comms import Comm


class RenderHooks:
    """A mixin for a Panel component, which turns two of its private methods into plain hooks."""

    def before_render(self, saving: bool) -> None:
        """`saving` says that no server and no notebook's kernel stands behind the document."""

    def after_removal(self, document: Document | None) -> None:
        """The component is no longer shown in `document`."""

    def _get_model(self, doc: Any, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        in_notebook = comm is not None and type(comm) is not Comm  # a plain one leads nowhere
        self.before_render(saving=doc.session_context is None and not in_notebook)
        if doc.session_context is not None:
            use_own_styles(doc)
        return super()._get_model(doc, root, parent, comm)  # type: ignore[misc]

    def _cleanup(self, root: Any = None) -> None:
        self.after_removal(root and root.document)
        super()._cleanup(root)  # type: ignore[misc]


def use_own_styles(document: Document) -> None:
    """Have Panel's style sheets come from this server, so that the page needs no internet.

    Panel sees to that as it writes a page's HTML. But with several processes, the one that gets
    the WebSocket may not be the one that wrote the HTML.
    """
    document.template_variables.setdefault("dist_url", get_dist_path())


def ignore_closed_tabs() -> None:
    """Bokeh logs a warning when a tab closes while a message is on its way, which is no fault."""
    logger = logging.getLogger("bokeh.server.views.ws")
    logger.addFilter(lambda record: "as connection was closed" not in str(record.msg))
