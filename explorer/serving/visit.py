"""One visit to the explorer's own page, and the queue in which a class's pages are built."""

from __future__ import annotations

import asyncio
import base64
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from functools import cache
from typing import Any

import panel as pn

from explorer.jobs.workers import Workshop, shared_workshop
from explorer.kit.box import ASSETS, Box, asset, slot
from explorer.page.frame import Page
from explorer.scene.session import Session

from .internals import is_served
from .loops import DocumentLoop

TITLE = "Toda explorer"
_FONTS = (("latin", 400, "U+0-2BF, U+2000-2215"), ("latin", 700, "U+0-2BF, U+2000-2215"),
          ("greek", 400, "U+370-3FF"))  # fmt: skip
_PAUSE, _MOST_PAUSES = 0.01, 20

# A browser's first message about a model that came in a patch describes the model again.
warnings.filterwarnings("ignore", "reference already known")


class Door:
    """Builds pages one at a time, and between them lets the visitors who are in be answered."""

    def __init__(self, workshop: Workshop) -> None:
        self._workshop = workshop
        self._turn = asyncio.Lock()
        self._queue = 0

    def admit(self, loop: DocumentLoop, build: Callable[[], None]) -> None:
        """With no queue, build while the browser loads its scripts; else once it has connected."""

        def join() -> None:
            self._queue += 1
            asyncio.run_coroutine_threadsafe(self._build_in_turn(loop, build), loop.server)

        if self._queue:
            loop.when_ready(join)
        else:
            join()

    async def _build_in_turn(self, loop: DocumentLoop, build: Callable[[], None]) -> None:
        built: Future[None] = Future()

        def run() -> None:
            built.set_running_or_notify_cancel()
            try:
                build()
            finally:
                built.set_result(None)

        async with self._turn:
            for _ in range(_MOST_PAUSES):
                await asyncio.sleep(_PAUSE)
                if not self._workshop.underway:
                    break
            loop.call(run)
            finished = asyncio.wrap_future(built)
            await asyncio.wait([finished], timeout=_PAUSE * _MOST_PAUSES)  # its tab may have closed
            if built.running():
                await finished
            self._queue -= 1


_door = cache(Door)


@cache
def _fonts() -> list[tuple[int, str, str]]:
    def encoded(name: str) -> str:
        return base64.b64encode((ASSETS / "fonts" / name).read_bytes()).decode()

    return [
        (weight, letters, encoded(f"roboto-{script}-{weight}.woff2"))
        for script, weight, letters in _FONTS
    ]


def open_page(workshop: Workshop | None = None) -> Box:
    """A place for the page of the visitor whose request is being served. It is filled in turn."""
    document: Any = pn.state.curdoc
    if not is_served(document):
        return Box("", "")
    query = {
        name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()
    }
    document.template = asset("page.html")
    document.template_variables.update(
        fonts=_fonts(), theme="dark" if query.get("theme") == "dark" else "light"
    )
    loop, place = DocumentLoop(document, alone=True), Box("", slot("whole"))
    session = Session(workshop or shared_workshop(), loop, query)
    loop.on_close = session.close

    def build() -> None:
        place.objects = [Page(session)]

    _door(session.workshop).admit(loop, build)
    return place
