"""One visitor's state: the scene, and the only ways to change it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import param

import toda

from . import fields, links
from .lanes import Lane, Loop, explain, size_of
from .scene import SETTINGS, AmplitudeError, Scene, Source
from .spectrum import Spectrum, analyse
from .tour import TOUR
from .workers import Workshop, job

_DATA_FIELDS = ("a", "b", "amplitude", "data")
_ZOOMS = {"follow": "view", "axes": "map_view"}  # a zoom means nothing in another frame


class Session(param.Parameterized):
    """Holds the scene. A change of data takes effect only once it has been scattered, so a bad one
    changes nothing.
    """

    scene: Scene = param.Parameter(doc="What is shown.")  # type: ignore[assignment]
    spectrum: Spectrum | None = param.Parameter(
        doc="Of the scene's data; None until the first is known."
    )  # type: ignore[assignment]
    draft: tuple[Source, float] = param.Parameter(
        doc="The source and amplitude last asked for, good or bad."
    )  # type: ignore[assignment]
    problems: dict[str, str] = param.Dict({}, doc="Why input was refused, by field.")  # type: ignore[assignment]
    notice: str = param.String(doc="A message about the page as a whole.")  # type: ignore[assignment]
    counts: Counter[str] = param.Parameter(
        Counter(), doc="How much was solved and how much reused."
    )  # type: ignore[assignment]

    def __init__(self, workshop: Workshop, loop: Loop, query: Mapping[str, str]) -> None:
        super().__init__(scene=Scene(), draft=(Scene().source, 1.0))
        self.workshop, self.loop = workshop, loop
        self._on_close: list[Callable[[], object]] = []
        self._building, self._scattering = self.lane(), self.lane("scattering")
        try:
            self.scene = links.from_query(
                query, lambda digest: workshop.cache.get(("table", digest))
            )
        except toda.TodaError as error:
            self._bad_link(error)
        self.set_data(self.scene.source, self.scene.amplitude)

    @property
    def loading(self) -> bool:
        """Whether new data has been asked for and is still being scattered."""
        return self._building.busy or self._scattering.busy

    def lane(self, counted_as: str | None = None) -> Lane:
        """A lane that ends with the session. One with a name is cached and counted."""
        lane = Lane(
            self.workshop, self.loop, partial(self.count, counted_as) if counted_as else None
        )
        self.on_close(lane.drop)
        return lane

    def count(self, what: str, solved: bool, number: int = 1) -> None:
        self.counts = self.counts + Counter({f"{what} {'solved' if solved else 'reused'}": number})

    def on_close(self, callback: Callable[[], object]) -> None:
        self._on_close.append(callback)

    def close(self) -> None:
        """Cancel all of this visitor's work."""
        while self._on_close:
            self._on_close.pop()()

    def change(self, **settings: Any) -> None:
        """Change settings other than the data."""
        settings = {zoom: None for frame, zoom in _ZOOMS.items() if frame in settings} | settings
        self.param.update(
            scene=replace(self.scene, **settings), problems=self._problems_except(*settings)
        )

    def enter(self, name: str, text: str) -> None:
        """Change one setting from its text, or say at that field why not."""
        source, amplitude = self.draft
        try:
            if name == "preset":
                self.set_data(Source(preset=fields.read_preset(text)), 1.0, window=None)
            elif name in ("a", "b"):
                a, b = source.formulas
                a, b = (text, b) if name == "a" else (a, text)
                self.set_data(Source(a=a.strip() or "1/2", b=b.strip() or "0"), amplitude)
            elif name == "amplitude":
                self.set_data(source, fields.read(name, text))
            elif name == "tour" and (stop := fields.read(name, text)):
                self.open(replace(TOUR[stop - 1].scene, tour=stop, theme=self.scene.theme))
            else:
                self.change(**{name: fields.read(name, text)})
        except toda.TodaError as error:
            self.problems = self.problems | {name: explain(error)}

    def open(self, scene: Scene) -> None:
        """Show a whole scene."""
        self.param.update(problems={}, notice="")
        settings = {name: getattr(scene, name) for name in SETTINGS if name != "amplitude"}
        self.set_data(scene.source, scene.amplitude, **settings)

    def open_scene_file(self, content: bytes, name: str) -> None:
        def opened(outcome: Scene | Exception) -> None:
            if isinstance(outcome, Exception):
                self.notice = f"{name} could not be opened. {explain(outcome)}"
            else:
                self.open(outcome)

        self._building.ask(job(links.from_file, content), opened)

    def open_data_file(self, content: bytes, name: str) -> None:
        def opened(outcome: toda.InitialData | Exception) -> None:
            if isinstance(outcome, Exception):
                self.problems = self.problems | {
                    "data": str(outcome)
                    if isinstance(outcome, toda.TodaError)
                    else explain(outcome)
                }
            else:
                self.set_data(Source(table=outcome, name=name), 1.0, window=None)

        self._building.ask(job(toda.InitialData.from_bytes, content, name), opened)

    def set_data(self, source: Source, amplitude: float, /, **settings: Any) -> None:
        """Build and scatter the data, then show it together with `settings`."""

        def built(data: toda.InitialData | Exception) -> None:
            if isinstance(data, Exception):
                self._scattering.drop()
                self.refuse(data)
            else:
                self._scattering.ask(job(analyse, data), scattered)

        def scattered(spectrum: Spectrum | Exception) -> None:
            if isinstance(spectrum, Exception):
                self.refuse(spectrum)
                return
            if source.table is not None:
                size = size_of(source.table.a) * 2
                self.workshop.cache.put(("table", links.fingerprint(source.table)), source, size)
            scene = replace(self.scene, source=source, amplitude=amplitude, **settings)
            self.param.update(
                scene=scene, spectrum=spectrum, problems=self._problems_except(*_DATA_FIELDS)
            )

        self._building.ask(job(source.build, amplitude), built)
        self.draft = (source, amplitude)

    def refuse(self, error: Exception) -> None:
        if self.spectrum is None and self.scene != Scene():
            self._bad_link(error)
            self.set_data(self.scene.source, self.scene.amplitude)
            return
        field = "amplitude" if isinstance(error, AmplitudeError) else getattr(error, "field", None)
        if field is None or (field != "amplitude" and self.draft[0].table is not None):
            field = "data"
        self.problems = self._problems_except(*_DATA_FIELDS) | {field: explain(error)}

    def _bad_link(self, error: Exception) -> None:
        cause = f"{error}." if isinstance(error, toda.TodaError) else explain(error)
        self.param.update(
            scene=Scene(),
            notice=f"This is the default scene, because the link could not be opened: {cause}",
        )

    def _problems_except(self, *names: str) -> dict[str, str]:
        return {name: problem for name, problem in self.problems.items() if name not in names}
