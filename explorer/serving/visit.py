"""One visit to the explorer's own page, which a page process answers."""

from __future__ import annotations

import base64
import time
from functools import cache
from typing import Any

import panel as pn
from bokeh.document import Document

from explorer.jobs.loop import EventLoop
from explorer.jobs.workshop import shared

from . import internals
from .house import House
from .screen import ASSETS, Screen, asset

TITLE = "Toda explorer"
_FONTS = (("latin", 400, "U+0-2BF, U+2000-2215"), ("latin", 700, "U+0-2BF, U+2000-2215"),
          ("greek", 400, "U+370-3FF"))  # fmt: skip
_BEAT_SECONDS = 1.0
_QUIET_SECONDS = 1.5  # after which the next beat is sent


class _Visit:
    """Joins a screen to its page, and gives the browser signs of life until it leaves."""

    def __init__(
        self, house: House, document: Document, screen: Screen, query: dict[str, str]
    ) -> None:
        self._document, self._line = document, internals.Line(document, screen)
        self._loop = EventLoop(internals.server_loop(document))
        self._greeted, self._spoke = False, time.monotonic()
        self._guest = house.admit(query, self._send)
        screen.hear = self._hear
        document.on_session_destroyed(lambda _: self._guest.close())

    def _send(self, text: str) -> None:
        self._spoke = time.monotonic()
        self._line.send(text)

    def _hear(self, text: str) -> None:
        self._guest.hear(text)
        if not self._greeted:
            self._greeted = True
            self._line.listen(self._guest.hear)
            self._loop.call(self._beat, _BEAT_SECONDS)

    def _beat(self) -> None:
        if self._line.connections:
            if time.monotonic() - self._spoke > _QUIET_SECONDS:
                self._send("")
            self._loop.call(self._beat, _BEAT_SECONDS)
        else:
            self._guest.close()
            if session := internals.server_session(self._document):
                session.request_expiration()  # Bokeh would keep it for a while yet


@cache
def _fonts() -> list[tuple[int, str, str]]:
    def encoded(name: str) -> str:
        return base64.b64encode((ASSETS / "fonts" / name).read_bytes()).decode()

    return [
        (weight, letters, encoded(f"roboto-{script}-{weight}.woff2"))
        for script, weight, letters in _FONTS
    ]


def open_page(house: House | None = None) -> Screen:
    """The screen of the visitor whose request is being served.

    Its page is built at once, while the browser loads its scripts.
    """
    document: Any = pn.state.curdoc
    screen = Screen(sizing_mode="stretch_both")
    if not internals.is_served(document):
        return screen
    query = {
        name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()
    }
    document.template = asset("page.html")
    document.template_variables.update(
        fonts=_fonts(), theme="dark" if query.get("theme") == "dark" else "light"
    )
    internals.use_own_styles(document)
    _Visit(house or shared(House), document, screen, query)
    return screen
