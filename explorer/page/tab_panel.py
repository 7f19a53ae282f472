"""The views of one tab: it builds them, lays them out, and hides those that are not chosen."""

from __future__ import annotations

import re

from explorer.kit.box import Box, part, slot
from explorer.kit.card import Card
from explorer.scene.session import Session
from explorer.views import TABS, Tab

_WIDE = "(min-width: 1001px) and (min-height: 561px)"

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
            f"some count-{len(self.chosen)}" if hidden else "",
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
        layout = f"<style>{_layout(tab, list(boxes))}</style>"
        self.box.skeleton = "".join(slots) + layout + part("hidden", tag="style")
        self.box.children = list(boxes.values())


def _layout(tab: Tab, keys: list[str]) -> str:
    """The CSS that places a tab's views. layouts.css has the rest for small screens."""
    areas = re.findall(r"[\w-]+", tab.grid)
    wide = [f".tab-panel {{ grid-template: {tab.grid} }}"]
    for key in keys:
        place = f"grid-area: {key}" if key in areas else "grid-column: 1 / -1"
        wide.append(f".slot-{key} {{ {place} }}")
    small = [
        f":not(.some) > .slot-{key} {{ order: {k - len(tab.first)} }}"
        for k, key in enumerate(tab.first)
    ]
    # In two columns, an odd number of cards leaves one to span both. That is the first, unless a
    # toolbar is in its place: then it is the last.
    if len(tab.views) % 2:
        ordered = list(dict.fromkeys([*tab.first, *keys]))
        small.append(f".slot-{ordered[-1 if tab.toolbar else 0]} {{ grid-column: 1 / -1 }}")
    return f"@media {_WIDE} {{ {' '.join(wide)} }} @media not ({_WIDE}) {{ {' '.join(small)} }}"
