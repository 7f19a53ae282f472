"""The views of one tab, and which of them are shown."""

from __future__ import annotations

from collections.abc import Callable

from explorer.kit.box import Box, slot
from explorer.scene.session import Session

from .tabs import TABS

_NAMES = {"map": "Regions", "profile": "Solution", "choices": "Overrides", "whole": "Whole problem"}
_STEP_NAMES = _NAMES | {"map": "Zones", "eigenvalues": "Bands", "transmission": "Local spectrum"}


class Sheet:
    """The views of a tab. They, and their models, are made when it is first shown."""

    def __init__(self, session: Session, tab: str) -> None:
        self.box = Box(f"sheet {tab}", "")
        self.names: dict[str, str] = {}  # of its cards, by key
        self.shown: tuple[str, ...] = ()  # the keys of the chosen cards, if there is a choice
        self.player: Callable[[None], object] | None = None  # plays or pauses its own motion
        self._keys: list[str | None] = []
        self._session, self._tab = session, tab

    def show(self) -> None:
        scene, tab = self._session.scene, TABS[self._tab]
        if not self._keys:
            views = [view(self._session, self._tab) for view in tab.views]
            self.box.skeleton = slot("fill") * len(views)
            self.box.children = [view.box for view in views]
            self._keys = [view.box.card for view in views]
            self.player = views[0].box.actions.get("play")
        spectrum = self._session.spectrum
        names = _STEP_NAMES if spectrum and spectrum.data.is_step else _NAMES
        self.names = {key: names.get(key, key.title()) for key in self._keys if key}
        lead = (tab.lead or self.names) if scene.presenter else ()
        wishes = ((scene.enlarged,), scene.spotlight or (), lead)
        found = (tuple(key for key in self.names if key in wish) for wish in wishes)
        self.shown = next(filter(None, found), ())
        hidden = [k for k, key in enumerate(self._keys, 1) if key and key not in self.shown]
        some = self.shown and hidden
        self.box.write("some " + " ".join(f"without-{k}" for k in hidden) if some else "")
