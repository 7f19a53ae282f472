"""One view by itself, for somebody else's dashboard."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from typing import Any

from explorer.kit.box import Box, part, slot
from explorer.kit.view import View
from explorer.scene.phases import Phase
from explorer.scene.session import Session
from explorer.scene.settings import AUTOMATIC
from explorer.views import VIEWS

from .bridge import Bridge

_SKELETON = (
    part("notice", "notice alarm")
    + slot()
    + '<p class="lost" role="alert">The connection is lost.</p>'
)
_MARKER = '<span class="in-pane" hidden></span>'  # by which assets/pane.css knows the view's box


class Pane(View):
    """The view that has this key in `VIEWS`, with what a page would give it: colours and errors."""

    def __init__(self, session: Session, key: str) -> None:
        super().__init__(session)
        commands: dict[str, Callable[[int], Any]] = {"reset": lambda _: session.change(**AUTOMATIC)}
        view = VIEWS[key].build(session, "pane")  # which is no tab of the page, so is always open
        view.box.skeleton += _MARKER
        bridge = Bridge(session, commands, alone=False)
        self.box = Box("pane", f"{_SKELETON}<div data-slot hidden></div>", [view.box, bridge])
        Phase.ARRANGE.watch(session, self._draw, "scene", "notice", "problems")
        self._draw()

    @property
    def stale(self) -> bool:
        """Its view says that for itself."""
        return False

    def _draw(self, *_: Any) -> None:
        """The page shows refused data in its sidebar. A pane has none, and so says it here."""
        session = self.session
        refusals = (session.problems.get(name) for name in ("data", "amplitude"))
        self.classify(session.scene.theme)
        self.box.write(notice=escape(" ".join(filter(None, [session.notice, *refusals]))))
