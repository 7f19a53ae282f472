"""One visitor's state: the scene, and the only ways to change it."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import param

import toda
from explorer.jobs import Batch, Job, JobQueue, Loop, Runner, explain

from . import fields, guide, links
from .settings import AT_REST, OPENING, TABS, AmplitudeError, Built, Scene, Source, read_setting
from .spectrum import Spectrum, analyse

_DATA_FIELDS = (*AT_REST, "amplitude", "data")
_LOST_TABLE = (
    "This link is to dragged or uploaded data that this server does not hold, so its settings are "
    "shown with the default data. Open its scene file, or upload the data again."
)
_BAD_DATA = "The data of this link is refused, so its settings are shown with the default data. "
# A zoom means nothing in another frame, a motion in another stage, or a view on another tab.
_WITHIN: dict[str, dict[str, Any]] = {
    "follow": {"view": None},
    "axes": {"map_view": None},
    "stage": {"partway": None},
    "tab": {"spotlight": None, "enlarged": None, "about": False},
    "tour": {"part": None, "spotlight": None},
}


class Opened(NamedTuple):
    """A stored scene, with what there is to say of it and of its fields."""

    scene: Scene
    notice: str = ""
    problems: Mapping[str, str] = {}


def _opened(scene: Scene, refused: links.Refused, notice: str = "") -> Opened:
    left = [f"An override is left automatic, because {error}." for error in refused.values()]
    problems = {name: explain(error) for name, error in refused.items()}
    return Opened(scene, " ".join(filter(None, [notice, *left])), problems)


def _read_file(content: bytes) -> Opened:
    refused: links.Refused = {}
    return _opened(links.from_file(content, refused), refused)


def _stored_form(source: Source) -> str:
    """An uploaded or dragged table as text, for the visitors who follow a link to it."""
    notes = {"summary": source.summary, "warnings": source.warnings}
    return json.dumps(links.write_table(source) | notes)


def _from_stored_form(text: str) -> Source:
    table = json.loads(text)
    source = links.read_table(table)
    return replace(source, summary=table["summary"], warnings=tuple(table["warnings"]))


class Session(param.Parameterized):
    """Holds the scene. New data takes effect only once scattered, so bad data changes nothing.

    `step` numbers the visitor's gestures, and `scene_step` is the one that led to the scene: all
    the scenes of one step are one entry in the browser's history.
    """

    scene: Scene = param.Parameter(doc="What is shown.")  # type: ignore[assignment]
    spectrum: Spectrum | None = param.Parameter(
        doc="Of the scene's data; None until the first is known."
    )  # type: ignore[assignment]
    draft: tuple[Source, float] = param.Parameter(
        doc="The source and amplitude last asked for, good or bad."
    )  # type: ignore[assignment]
    problems: dict[str, str] = param.Dict({}, doc="Why input was refused, by field.")  # type: ignore[assignment]
    warnings: tuple[str, ...] = param.Parameter((), doc="What the reader said of the data.")  # type: ignore[assignment]
    notice: str = param.String(doc="A message about the page as a whole.")  # type: ignore[assignment]
    counts: Counter[str] = param.Parameter(
        Counter(), doc="How much was solved and how much reused."
    )  # type: ignore[assignment]

    def __init__(self, runner: Runner, loop: Loop, start: Mapping[str, str] | Scene) -> None:
        """`start` is a scene, or the parameters of a link."""
        super().__init__(scene=OPENING)
        self.runner, self.loop = runner, loop
        self.step = self.scene_step = 0
        self.refusal: Exception | None = None  # the last error that new data has met
        self._visible = True
        self.models: dict[type, Any] = {}  # those that views share, by kind
        self._on_close: list[Callable[[], object]] = []
        self._queues: list[JobQueue] = []
        self._coming: dict[str, Any] = {}  # settings that wait for the draft to be scattered
        self._from_link = not isinstance(start, Scene)
        self._stored = not isinstance(start, Scene) and bool(start.keys() & {"v", "table"})
        self._building, self._scattering = self.queue(), self.queue("scattering")
        try:
            opened = Opened(start) if isinstance(start, Scene) else self._read_link(start)
            self.param.update(opened._asdict(), problems=dict(opened.problems))
        except toda.TodaError as error:
            self._bad_link(error)
        self.set_data(self.scene.source, self.scene.amplitude)

    @property
    def loading(self) -> bool:
        """Whether new data has been asked for and is still being scattered."""
        return self._building.busy or self._scattering.busy

    @property
    def busy(self) -> bool:
        """Whether any queue has a request to answer."""
        return any(queue.busy for queue in self._queues)

    @property
    def ahead(self) -> Scene:
        """The scene, with the settings that wait for new data."""
        return self.scene.replace(**self._coming)

    def is_open(self, tab: str) -> bool:
        """Whether the views of `tab` are shown. A pane's view is on no tab of the page."""
        return self._visible and (tab == self.scene.tab or tab not in TABS)

    def set_visible(self, visible: bool) -> None:
        """Pause every view while the host hides them, as in one of Panel's own tabs."""
        self._visible = visible
        self.param.trigger("scene")  # models and views then ask again whether they are open

    def queue(self, counted_as: str | None = None, portable: bool = False) -> JobQueue:
        """A queue that ends with the session. With a name, its results are cached and counted."""
        count = partial(self.count, counted_as) if counted_as else None
        queue = JobQueue(self.runner, self.loop, count, portable)
        self._queues.append(queue)
        self.on_close(queue.cancel)
        return queue

    def batch(self, on_result: Callable[[Job, Any], None], files: bool = False) -> Batch:
        """A batch that ends with the session. One that makes `files` has workers of its own."""
        pool = self.runner.file_workers if files else self.runner.workers
        batch = Batch(self.runner, pool, self.loop, on_result)
        self.on_close(batch.close)
        return batch

    def count(self, what: str, solved: bool, number: int = 1) -> None:
        self.counts = self.counts + Counter({f"{what} {'solved' if solved else 'reused'}": number})

    def on_close(self, callback: Callable[[], object]) -> None:
        self._on_close.append(callback)

    def close(self) -> None:
        """Cancel all of this visitor's work."""
        while self._on_close:
            self._on_close.pop()()

    def change(self, **settings: Any) -> None:
        """Change settings other than the data. One out of its bounds is refused, with the rest."""
        for outer in _WITHIN.keys() & settings.keys():
            settings = _WITHIN[outer] | settings
        for name, value in settings.items():
            try:
                settings[name] = read_setting(name, fields.write(value))
            except toda.TodaError as error:
                self.problems = self.problems | {name: explain(error)}
                return
        self._coming = {name: value for name, value in self._coming.items() if name not in settings}
        self.scene_step = self.step
        self.param.update(
            scene=self.scene.replace(**settings), problems=self._problems_except(*settings)
        )

    def enter(self, name: str, text: str) -> None:
        """Change one setting from its text, or say at that field why not."""
        source, amplitude = self.draft
        try:
            if name == "preset":
                source = Source(preset=fields.one_of(toda.PRESETS, text))
                self.set_data(source, 1.0, **guide.framing(self.ahead, source))
            elif name in AT_REST:
                self.set_data(source.with_formula(name, text), amplitude)
            elif name == "amplitude":
                self.set_data(source, read_setting(name, text))
            elif name == "tour" and (stop := read_setting(name, text)):
                self.visit((stop, 1))
            elif name == "part" and (
                (place := (self.ahead.tour, read_setting(name, text))) in guide.PLACES
            ):
                self.visit(place)
            else:
                self.change(**{name: read_setting(name, text)})
        except toda.TodaError as error:
            self.problems = self.problems | {name: explain(error)}

    def visit(self, place: guide.Place) -> None:
        """Show a part of the tour, in the theme and the layout that are in use."""
        now = self.ahead
        self.open(guide.scene_at(place).replace(theme=now.theme, presenter=now.presenter))

    def open(self, scene: Scene, notice: str = "", problems: Mapping[str, str] = {}) -> None:
        """Show a whole scene."""
        self.param.update(problems=dict(problems), notice=notice)
        settings = scene.settings
        self.set_data(scene.source, settings.pop("amplitude"), **settings)

    def open_link(self, query: Mapping[str, str], table: Any = None) -> None:
        """Show the scene of a link. The browser may have kept its `table`, in the stored form."""
        try:
            self.open(*self._read_link(query, links.read_table(table) if table else None))
        except toda.TodaError as error:
            self.notice = f"The link could not be opened: {error}."

    def open_scene_file(self, content: bytes, name: str) -> None:
        def opened(outcome: Opened | Exception) -> None:
            if isinstance(outcome, Exception):
                self.notice = f"{name} could not be opened. {explain(outcome)}"
            else:
                self.open(*outcome)

        self._building.submit(Job(_read_file, content), opened)

    def open_data_file(self, content: bytes, name: str) -> None:
        def opened(outcome: Any) -> None:
            if isinstance(outcome, toda.TodaError):  # it starts with the file's name, as spelt
                self.problems = self.problems | {"data": str(outcome)}
            elif isinstance(outcome, Exception):
                self.problems = self.problems | {"data": explain(outcome)}
            else:
                self.notice = ""
                source = Source(
                    table=outcome.data,
                    name=name,
                    summary=outcome.summary,
                    warnings=outcome.warnings,
                )
                self.set_data(source, 1.0, window=None)

        self._building.submit(Job(toda.InitialData.read, content, name), opened)

    def set_data(self, source: Source, amplitude: float, /, **settings: Any) -> None:
        """Build and scatter the data, then show it together with `settings`.

        A setting that is changed in the meantime keeps that newer value.
        """
        draft, step = (source, amplitude), self.step

        def built(outcome: Built | Exception) -> None:
            if isinstance(outcome, Exception):
                self._scattering.cancel()
                scattered((), outcome)
            else:
                deliver = partial(scattered, outcome.warnings)
                self._scattering.submit(Job(analyse, outcome.data), deliver)

        def scattered(warnings: tuple[str, ...], spectrum: Spectrum | Exception) -> None:
            due: dict[str, Any] = {}
            if self.draft == draft:
                due, self._coming = self._coming, {}
            if isinstance(spectrum, Exception):
                self.refuse(spectrum)
                return
            if source.table is not None:
                self.runner.store.put(links.fingerprint(source.table), _stored_form(source))
            self.scene_step = max(step, self.scene_step)
            scene = self.scene.replace(source=source, amplitude=amplitude, **due)
            self.param.update(
                scene=scene.suited(spectrum.geometry),
                spectrum=spectrum,
                warnings=warnings,
                problems=self._problems_except(*_DATA_FIELDS),
            )

        self._coming = self._coming | settings
        self._building.submit(Job(source.read, amplitude), built)
        self.draft = draft

    def refuse(self, error: Exception) -> None:
        """Say why the draft is not shown, at the field that is at fault."""
        self.refusal = error
        if self._from_link and self.spectrum is None and self.scene != OPENING:
            self._fall_back(error)
            return
        field = "amplitude" if isinstance(error, AmplitudeError) else getattr(error, "field", None)
        if field != "amplitude" and not self.draft[0].formulas.get(field or ""):
            field = "data"
        self.problems = self._problems_except(*_DATA_FIELDS) | {str(field): explain(error)}

    def _fall_back(self, error: Exception) -> None:
        """Show the default data, as that of the opening link has been refused.

        A stored link keeps its settings, and its formulas stay in their fields to be mended.
        """
        draft, usual = self.draft, (Scene.source, 1.0)

        def offer(_: object) -> None:
            self.param.unwatch(watcher)
            self.loop.call(lambda: self.set_data(*draft) if self.draft == usual else None)

        if not self._stored or draft == usual:
            self._bad_link(error)
        else:
            self.scene = self.scene.replace(source=Scene.source, amplitude=1.0)
            if not self.notice.startswith(_LOST_TABLE):  # or only its amplitude was at fault
                self.notice = _BAD_DATA + explain(error)
                watcher = self.param.watch(offer, "spectrum")
        self.set_data(*usual)

    def _read_link(self, query: Mapping[str, str], table: Source | None = None) -> Opened:
        refused: links.Refused = {}
        if "table" not in query:
            return _opened(links.from_query(query, None, refused), refused)
        if table is None and (stored := self.runner.store.get(query["table"])):
            table = _from_stored_form(stored)
        scene = links.from_query(query, table, refused)
        return _opened(scene, refused, "" if table else _LOST_TABLE)

    def _bad_link(self, error: Exception) -> None:
        cause = f"{error}." if isinstance(error, toda.TodaError) else explain(error)
        self.param.update(
            scene=OPENING,
            notice=f"This is the default scene, because the link could not be opened: {cause}",
        )

    def _problems_except(self, *names: str) -> dict[str, str]:
        return {name: problem for name, problem in self.problems.items() if name not in names}
