"""The explorer as a component, for notebooks and for other Panel apps."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, cast

import param
from bokeh.document import Document
from panel.viewable import Viewable, Viewer

import toda

from .jobs.workers import shared_workshop
from .page.frame import Page
from .scene.session import Session
from .scene.settings import SETTINGS, Scene, Settings, Source
from .serving.internals import PerDocument, is_served
from .serving.loops import DocumentLoop, KernelLoop

_SHARED = (*SETTINGS, "data")


class Explorer(Settings, Viewer):
    """The whole page, with a parameter for each setting: `app.t = 100` moves it.

    What is done on the page sets the parameters in turn, so they can be read and watched. `data` is
    an `InitialData` or the name of a preset, and the page shows it times `amplitude`.
    """

    data = param.ClassSelector(
        class_=toda.InitialData,
        default=Scene.source.build(1),
        instantiate=False,
        doc="The initial data, at amplitude 1.",
    )
    height = param.Integer(760, bounds=(300, None), constant=True, doc="Of the page, in pixels.")

    def __init__(self, data: toda.InitialData | str = "two-solitons", **settings: Any) -> None:
        super().__init__(data=toda.preset(data) if isinstance(data, str) else data, **settings)
        self.data.scaled(self.amplitude)  # raises if they do not go together
        self._source = _source_of(self.data)
        self._asked: dict[Session, dict[str, Any]] = {}  # what each open page has yet to hear
        self._leader: Session | None = None  # whose changes are being copied to the parameters
        self._copied: dict[str, Any] = {}
        self._view = PerDocument(self._open)
        self.param.watch(self._tell_pages, list(_SHARED))

    def __panel__(self) -> Viewable:
        return self._view

    def _open(self, document: Document, comm: Any) -> tuple[Viewable, Callable[[], None]]:
        served = comm is None and is_served(document)
        loop = DocumentLoop(document, alone=False) if served else KernelLoop(document, comm)
        scene = Scene(self._source, **{name: getattr(self, name) for name in SETTINGS})
        session = Session(shared_workshop(), loop, scene)
        loop.on_close = session.close
        self._asked[session] = {}
        session.on_close(partial(self._asked.pop, session))
        session.param.watch(partial(self._follow, session), ["scene", "problems"], precedence=5)
        view = Page(session, alone=False)
        if comm is not None:
            view.bridge.on_msg(lambda _: cast(KernelLoop, loop).start())
        page = view.__panel__()
        page.param.update(sizing_mode="stretch_width", height=self.height)
        return page, loop.close

    def _tell_pages(self, *events: Any) -> None:
        """Pass changes on to every open page but the one that they came from."""
        if {"data", "amplitude"} & {event.name for event in events}:
            try:
                self.data.scaled(self.amplitude)
            except toda.TodaError:
                self.param.update({event.name: event.old for event in events})
                raise
        for event in events:
            copied = event.name in self._copied and self._copied[event.name] is event.new
            if event.name == "data" and not copied and event.new != self._source.read().data:
                self._source = _source_of(event.new)
            for session, asked in list(self._asked.items()):
                if not (copied and session is self._leader):
                    asked[event.name] = event.new
                    session.loop.call(partial(self._apply, session))

    def _apply(self, session: Session) -> None:
        asked, self._asked[session] = self._asked[session], {}
        if asked.keys() & {"data", "amplitude"}:
            session.set_data(self._source, self.amplitude)
        if settings := {k: v for k, v in asked.items() if k not in ("data", "amplitude")}:
            session.change(**settings)

    def _follow(self, session: Session, *_: Any) -> None:
        """Take the page's scene, except where the page has yet to catch up with the parameters."""
        scene, behind = session.scene, set(self._asked.get(session, ()))
        values = scene.settings
        if session.loading or behind & {"data", "amplitude"}:
            behind.add("amplitude")
        elif scene.source != self._source:
            with suppress(toda.TodaError):  # at amplitude 1 a soliton may be too weak to switch off
                self._source, values["data"] = scene.source, scene.source.read().data
        self._leader = session
        self._copied = {
            name: value
            for name, value in values.items()
            if name not in behind and value != getattr(self, name)
        }
        try:
            self.param.update(**self._copied)
        finally:
            self._leader, self._copied = None, {}


def _source_of(data: toda.InitialData) -> Source:
    preset = next((name for name in toda.PRESETS if toda.preset(name) == data), "")
    return Source(preset) if preset else Source(table=data, name="your data")
