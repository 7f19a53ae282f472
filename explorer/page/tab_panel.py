"""The views of one tab: it builds them, lays them out, and hides those that are not chosen."""

from __future__ import annotations

import re

from explorer.kit.box import Box, part, slot
from explorer.kit.card import Card
from explorer.scene.session import Session
from explorer.views import TABS

_WIDE = "(min-width: 1001px) and (min-height: 561px)"  # smaller screens: see layouts.css

# Import every view as the server starts, so that no visitor waits for that.
for _tab in TABS.values():
    for _entry in _tab.views:
        _entry.load()


class TabPanel:
    """Its views, and so their models, are built when it is first shown."""

    def __init__(self, session: Session, name: str) -> None:
        self.box = Box(f"tab-panel for-{name}", "")
        self.cards: dict[str, Card] = {}
        self.toolbar: Box | None = None
        self.chosen: tuple[
            str, ...
        ] = ()  # the keys of the cards to show; empty if no choice is made
        self._session, self._name, self._tab = session, name, TABS[name]

    def show(self) -> None:
        if not self.cards:
            self._build()
        self.chosen = self._choice()
        hidden = [key for key in self.cards if self.chosen and key not in self.chosen]
        self.box.write(
            "some" if hidden else "",
            hidden="".join(f".slot-{key} {{ display: none }}" for key in hidden),
        )

    def _choice(self) -> tuple[str, ...]:
        """An enlarged card comes first, then the spotlight, and then the presenter's own choice."""
        scene = self._session.scene
        wishes = [(scene.enlarged,), scene.spotlight or ()]
        if scene.presenter:
            wishes.append(self._tab.presented or tuple(self.cards))
        for wish in wishes:
            if keys := tuple(key for key in self.cards if key in wish):
                return keys
        return ()

    def _build(self) -> None:
        tab = self._tab
        boxes, slots = {}, []
        if tab.toolbar:
            self.toolbar = boxes[tab.toolbar.key] = tab.toolbar.build(self._session, self._name).box
            slots.append(slot(f"fill toolbar slot-{tab.toolbar.key}"))
        for entry in tab.views:
            self.cards[entry.key] = entry.build(self._session, self._name)
            boxes[entry.key] = self.cards[entry.key].box
            slots.append(slot(f"fill slot-{entry.key}"))
        rules = [f".tab-panel {{ grid-template: {tab.grid} }}"]
        areas = re.findall(r"[\w-]+", tab.grid)
        for key in boxes:
            place = f"grid-area: {key}" if key in areas else "grid-column: 1 / -1"
            rules.append(f".slot-{key} {{ {place} }}")
        layout = f"<style>@media {_WIDE} {{ {' '.join(rules)} }}</style>"
        self.box.skeleton = "".join(slots) + layout + part("hidden", tag="style")
        self.box.children = list(boxes.values())
