"""The piece of HTML that the page is built from."""

from __future__ import annotations

import base64
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

from .component import Component


def slot(classes: str = "") -> str:
    return f'<div data-slot class="{classes}"></div>'


def part(name: str, classes: str = "", tag: str = "div") -> str:
    role = ' role="alert"' if "alarm" in classes else ""
    return f'<{tag} data-part="{name}" class="{classes}"{role}></{tag}>'


def tex(source: str) -> str:
    """HTML for a part that the browser typesets. MathJax is loaded when the first is shown."""
    return f'<span data-tex="{escape(source)}"></span>'


class Box(Component):
    """Fixed HTML with a `slot` for each child and named `part`s.

    An element with `data-action="x"`, a button or a field, calls `actions["x"]` with its value.
    `fields` has what each field should show. The HTML is trusted: escape what is not ours.
    """

    kind = "box"

    def __init__(self, classes: str, skeleton: str, children: Sequence[Component] = ()) -> None:
        super().__init__(children)
        self._classes, self.skeleton, self.parts = classes, skeleton, {"class": classes}
        self.fields: dict[str, Any] = {}
        self.actions: dict[str, Callable[[Any], object]] = {}
        self._acknowledged = 0  # the serial number of the last input that was acted on

    @property
    def card(self) -> str | None:
        """The key of the card that this box is, if it is one."""
        return self._classes.split()[1] if self._classes.startswith("card ") else None

    @property
    def working(self) -> bool:
        """Whether it shows that a result is on its way."""
        return "stale" in self.parts["class"].split() or bool(self.parts.get("progress"))

    def state(self) -> dict[str, Any]:
        return {
            "skeleton": self.skeleton,
            "children": [child.id for child in self.children],
            "parts": self.parts,
            "fields": self.fields,
            "acknowledged": self._acknowledged,
        }

    def write(self, flags: str | None = None, **parts: str) -> None:
        """Replace the HTML of these parts and, with `flags`, the box's extra CSS classes."""
        if flags is not None:
            parts["class"] = f"{self._classes} {flags}"
        if not parts.items() <= self.parts.items():
            self.parts = self.parts | parts

    def download(self, filename: str, content: bytes) -> None:
        """Have the browser save a file."""
        self.send({"filename": filename, "content": base64.b64encode(content).decode()})

    def on_message(self, message: dict[str, Any]) -> None:
        self._acknowledged = message["serial"]
        if action := self.actions.get(message["action"]):
            action(message["value"])
