"""The browser component that the page is built from."""

from __future__ import annotations

import base64
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from html import escape
from pathlib import Path
from typing import Any

import param
from bokeh.settings import settings
from panel.custom import Children, JSComponent
from param.parameterized import no_instance_params

from explorer.scene.session import Session

_PACKAGE = Path(__file__).resolve().parents[1]
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"


def asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


@cache
def style() -> str:
    return "".join(asset(sheet.name) for sheet in sorted(ASSETS.glob("*.css")))


def slot(classes: str = "") -> str:
    return f'<div data-slot class="{classes}"></div>'


def part(name: str, classes: str = "", tag: str = "div") -> str:
    role = ' role="alert"' if "alarm" in classes else ""
    return f'<{tag} data-part="{name}" class="{classes}"{role}></{tag}>'


def tex(source: str) -> str:
    """HTML for a part that the browser typesets. MathJax is loaded when the first is shown."""
    return f'<span data-tex="{escape(source)}"></span>'


@cache
def _mathjax() -> str:
    return (settings.bokehjs_path() / "js" / "bokeh-mathjax.min.js").read_text(encoding="utf-8")


@no_instance_params  # or Panel 1.9 copies every parameter, which is a quarter of a page's cost
class Box(JSComponent):
    """Fixed HTML with a `slot` for each child and named `part`s.

    An element with `data-action="x"`, a button or a field, calls `actions["x"]` with its value.
    `fields` has what each field should show. The HTML is trusted: escape what is not ours.
    """

    skeleton = param.String()
    parts = param.Dict()
    fields = param.Dict({})
    heard = param.Integer(0, doc="The serial number of the last input that was acted on.")
    css = param.String(doc="The style of every box. One box on the page carries it for all.")
    objects = Children()

    _esm = asset("box.js")

    def __init__(
        self, classes: str, skeleton: str, objects: Iterable[Any] = (), **params: Any
    ) -> None:
        params = {"sizing_mode": "stretch_both", "margin": 0, **params}
        super().__init__(
            skeleton=skeleton, parts={"class": classes}, objects=list(objects), **params
        )
        self._classes = classes
        self.actions: dict[str, Callable[[Any], object]] = {}
        self.session: Session | None = None  # set by the view; input is answered on its loop
        self.on_msg(self._receive)

    @property
    def card(self) -> str | None:
        """The key of the card that this box is, if it is one."""
        return self._classes.split()[1] if self._classes.startswith("card ") else None

    def family(self) -> Iterator[Any]:
        """This box, and every component within it."""
        yield self
        for child in self.objects:
            yield from child.family() if isinstance(child, Box) else [child]

    def write(self, flags: str | None = None, **parts: str) -> None:
        """Replace the HTML of these parts and, with `flags`, the box's extra CSS classes."""
        if flags is not None:
            parts["class"] = f"{self._classes} {flags}"
        if not parts.items() <= self.parts.items():
            self.parts = self.parts | parts

    def download(self, filename: str, content: bytes) -> None:
        """Have the browser save a file."""
        self._send_msg({"filename": filename, "content": base64.b64encode(content).decode()})

    def _receive(self, event: Any) -> None:
        if event.data == "mathjax":  # asked by a page with no server to fetch it from
            self._send_msg({"mathjax": _mathjax()})
        elif self.session is not None:
            self.session.loop.call(partial(self._act, self.session, event.data))

    def _act(self, session: Session, message: dict[str, Any]) -> None:
        try:
            session.step = max(session.step, int(message.get("step", 0)))
            if action := self.actions.get(message["action"]):
                action(message["value"])
        finally:
            self.heard = message["serial"]
