"""The explorer as a component, for notebooks and for other Panel apps."""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import param
from panel.viewable import Viewable, Viewer

import toda

from .jobs import Loop
from .kit.card import View
from .page.frame import Page
from .page.live import LivePage
from .scene.phases import Phase
from .scene.session import Session
from .scene.settings import SETTINGS, Scene, Settings, Source
from .serving import process
from .serving.screen import Screen

_DATA = {"data", "amplitude"}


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
        self._source, self._sourced = _source_of(self.data), self.data
        self._sessions: list[Session] = []  # one for each document that shows it
        self._lock = threading.RLock()  # of them all
        self.param.watch(self._show, [*SETTINGS, "data"])

    def __panel__(self) -> Viewable:
        open_page = partial(self._open, partial(Page, alone=False))
        return Screen(open_page, sizing_mode="stretch_width", height=self.height, margin=0)

    def _open(
        self, build: Callable[[Session], View], loop: Loop, send: Callable[[str], None]
    ) -> LivePage:
        with self._lock:
            scene = Scene(self._source, **{name: getattr(self, name) for name in SETTINGS})
            page = LivePage(process.runner(), loop, scene, build, send, self._lock)
            session = page.session
            self._sessions.append(session)
            session.on_close(partial(self._sessions.remove, session))
            Phase.PUBLISH.watch(session, partial(self._adopt, session), "scene", "problems")
        return page

    def _show(self, *events: Any) -> None:
        """Change every page that differs from the parameters, at once, so none is ever behind.

        A change that came from a page is no change to that page, and so ends here.
        """
        names = {event.name for event in events}
        with self._lock:
            if names & _DATA:
                self._show_data(events)
            for session in self._sessions:
                values = {name: getattr(self, name) for name in names - _DATA}
                if any(getattr(session.scene, name) != new for name, new in values.items()):
                    session.change(**values)
                session.loop.call(lambda: None)  # after which it tells its browser

    def _show_data(self, events: tuple[Any, ...]) -> None:
        try:
            self.data.scaled(self.amplitude)
        except toda.TodaError:
            self.param.update({event.name: event.old for event in events})
            raise
        if self.data != self._sourced:
            self._source, self._sourced = _source_of(self.data), self.data
        for session in self._sessions:
            if (self._source, self.amplitude) != _data_of(session) or session.loading:
                session.set_data(self._source, self.amplitude)

    def _adopt(self, session: Session, *events: Any) -> None:
        """Take what has changed on a page. Its data counts once no other is on its way."""
        scene = session.scene
        before = next((event.old for event in events if event.name == "scene"), scene)
        values = dict(scene.settings.items() - before.settings.items())
        values.pop("amplitude", None)
        if not session.loading and _data_of(session) != (self._source, self.amplitude):
            self._source, values["amplitude"] = scene.source, scene.amplitude
            with suppress(toda.TodaError):  # at amplitude 1 a soliton may be too weak to switch off
                values["data"] = self._sourced = scene.source.read().data
        self.param.update(**values)


def _data_of(session: Session) -> tuple[Source, float]:
    return session.scene.source, session.scene.amplitude


def _source_of(data: toda.InitialData) -> Source:
    preset = next((name for name in toda.PRESETS if toda.preset(name) == data), "")
    return Source(preset) if preset else Source(table=data, name="your data")
