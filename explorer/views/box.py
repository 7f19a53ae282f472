"""The two small browser components that the page is built from."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import param
from panel.custom import Children, JSComponent

_PACKAGE = Path(__file__).resolve().parents[1]
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"


def _asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def slot(classes: str = "") -> str:
    return f'<div data-slot class="{classes}"></div>'


def part(name: str, classes: str = "", tag: str = "div") -> str:
    role = ' role="alert"' if "alarm" in classes else ""
    return f'<{tag} data-part="{name}" class="{classes}"{role}></{tag}>'


class Box(JSComponent):
    """Fixed HTML with a `slot` for each child and named `part`s.

    Its HTML is trusted: escape what is not ours.
    """

    skeleton = param.String()
    parts = param.Dict()
    objects = Children()

    _esm = _asset("box.js")
    _stylesheets = [_asset("explorer.css")]

    def __init__(
        self, classes: str, skeleton: str, objects: Iterable[Any] = (), **params: Any
    ) -> None:
        params = {"sizing_mode": "stretch_both", "margin": 0, **params}
        super().__init__(
            skeleton=skeleton, parts={"class": classes}, objects=list(objects), **params
        )
        self._classes = classes

    def write(self, flags: str | None = None, **parts: str) -> None:
        """Replace the HTML of these parts and, with `flags`, the box's extra CSS classes."""
        if flags is not None:
            parts["class"] = f"{self._classes} {flags}"
        self.parts = self.parts | parts


class Bridge(JSComponent):
    """Passes the page's buttons and keys to `receive`, and keeps `query` in the address bar."""

    query = param.String()

    _esm = _asset("bridge.js")

    def __init__(self, receive: Callable[[dict[str, Any]], None]) -> None:
        super().__init__(width=0, height=0, margin=0)
        self._receive = receive

    def _handle_msg(self, data: Any) -> None:
        self._receive(data)
