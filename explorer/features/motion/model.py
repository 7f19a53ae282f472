"""The deformation as one motion: its frames, which are computed ahead, its scrubber, and Play."""

from __future__ import annotations

import contextlib
import math
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache, partial
from typing import Any

import numpy as np
import param

import toda
from explorer.features.point.model import Inspection, PointModel, Solved
from explorer.jobs.cache import Cache
from explorer.jobs.pool import Job, job
from explorer.jobs.workshop import Workshop
from explorer.kit.models import Result
from explorer.scene.settings import Scene

FRAMES = 100
"""The frames of the motion from one stage to the next."""

_LENSES = ("P", "M", "L", "U")
_FIRST_DECAY = 1.5  # the |Re θ| up to which the lenses rise evenly
_TICK, _PAUSE = 1 / 25, 1.2  # seconds between frames, and at each stage
_SECONDS = {"lenses": 4.0, "circles": 2.0, "q": 0.1}  # of each motion, if not `_USUAL`
_USUAL = 1.5


@lru_cache(maxsize=8)  # the contours and the jump ask for the same frame
def frame_of(solved: Solved, index: int, partway: float | None, follow: bool) -> toda.Stage:
    """The stage of that index, or a frame `partway` through the motion that leads to it.

    The jump on a lens is about exp(−fE) once it has risen by the fraction f, and E grows like t.
    At an even pace the oscillation would be gone after one frame, so f rises geometrically.
    """
    stage = solved.examination.stages[index]
    if partway is None:
        return stage
    if stage.key == "lenses" and (pace := _pace(solved, index, follow)):
        partway = math.expm1(pace * partway) / math.expm1(pace)
    return stage.partway(partway)


@lru_cache(maxsize=8)
def _pace(solved: Solved, index: int, follow: bool) -> float:
    """log(1 + E/`_FIRST_DECAY`), for the largest |Re θ| = E on the lenses that are in view."""
    examination = solved.examination
    lenses = [one.z for one in examination.stages[index].curves if one.label in _LENSES]
    z = np.concatenate([np.empty(0, complex), *lenses])
    if follow:
        centre, half = examination.focus
        z = z[abs(z - centre) < 2 * half]
    return math.log1p(abs(examination.exponent(z, index)).max(initial=0) / _FIRST_DECAY)


def position(solved: Solved, scene: Scene) -> float:
    """Where the scrubber stands: at k for the stage of index k, and before it on the way there."""
    index = solved.stage_index(scene.stage)
    return index if scene.partway is None else max(index - 1 + scene.partway, 0)


def settings_at(solved: Solved, place: float) -> dict[str, Any]:
    """The stage and partway of a `position`."""
    stages = solved.examination.stages
    frame = round(min(max(place, 0), len(stages) - 1) * FRAMES)
    return {"stage": stages[-(-frame // FRAMES)].key, "partway": frame % FRAMES / FRAMES or None}


def neighbours(solved: Solved, key: str) -> list[tuple[str, float | None]]:
    """The stage and partway of each frame that leads to the stage `key`, or on from it."""
    index = solved.stage_index(key)
    stages = solved.examination.stages[max(index, 1) : index + 2]
    return [(one.key, k / FRAMES or None) for one in stages for k in range(FRAMES)]


class Film(param.Parameterized):
    """Plays the motion by the clock, with a pause at each stage. Any other move stops it."""

    playing: bool = param.Boolean(False)  # type: ignore[assignment]

    def __init__(self, point: PointModel) -> None:
        super().__init__()
        self._point, self._session = point, point.session
        self._run = 0
        self._moving = False
        self._session.param.watch(self._interrupt, "scene")
        self._session.on_close(self.stop)

    def toggle(self) -> None:
        if self.playing or (solved := self._point.result) is None:
            self.stop()
            return
        self.playing = True
        if position(solved, self._session.scene) == len(solved.examination.stages) - 1:
            self._move(solved, 0, _PAUSE)
        else:
            self._schedule(0)

    def stop(self) -> None:
        self._run += 1
        self.playing = False

    def _interrupt(self, event: Any) -> None:
        watched = ("tab", "stage", "partway", "tour")
        if not self._moving and any(
            getattr(event.old, k) != getattr(event.new, k) for k in watched
        ):
            self.stop()

    def _schedule(self, delay: float) -> None:
        run, since = self._run, time.monotonic() + delay - _TICK
        self._session.loop.call(lambda: self._tick(since) if run == self._run else None, delay)

    def _tick(self, since: float) -> None:
        solved = self._point.result
        place = position(solved, self._session.scene) if solved else 0
        if solved is None or (goal := math.floor(place) + 1) == len(solved.examination.stages):
            self.stop()
            return
        elapsed = min(max(time.monotonic() - since, _TICK), 4 * _TICK)
        place += elapsed / _SECONDS.get(solved.examination.stages[goal].key, _USUAL)
        self._move(
            solved, min(place, goal), _PAUSE if round((goal - place) * FRAMES) <= 0 else _TICK
        )

    def _move(self, solved: Solved, place: float, delay: float) -> None:
        self._moving = True
        try:
            self._session.change(**settings_at(solved, place))
        finally:
            self._moving = False
        self._schedule(delay)


_GRACE = 0.25  # seconds for which a frame may lag unmarked
_REST = 0.5  # seconds that a picture must stand before the frames around it are computed
_FRAME_BYTES = 100_000  # a generous guess

# Frames have a cache of their own, so that they never push a solve out of the workshop's.
_CACHE = Cache(80 * 2**20)
_AHEAD = ThreadPoolExecutor(1, thread_name_prefix="toda-explorer-ahead")


def _compute_ahead(jobs: deque[Job], workshop: Workshop) -> None:
    """One frame at a time, in turn with other visitors, and only while nobody waits for a job."""
    with contextlib.suppress(Exception):  # no job is left, or its failure is told when it is wanted
        if workshop.underway and jobs:
            time.sleep(0.02)
        elif _CACHE.get(one := jobs.popleft()) is None:
            _CACHE.put(one, one(), _FRAME_BYTES)
        _AHEAD.submit(_compute_ahead, jobs, workshop)


class Frames(Inspection[Result]):
    """An inspection whose arguments begin with the scene's stage and end with its `partway`.

    A frame of lag is marked as stale only if it lasts: marking and unmarking a card for every frame
    would cost the browser more than drawing it.
    """

    def __init__(
        self,
        point: PointModel,
        tab: str,
        function: Callable[..., Result],
        arguments: Callable[[Scene], tuple[Any, ...]],
    ) -> None:
        self._ahead: deque[Job] = deque()
        self._planned: tuple[Any, ...] | None = None
        self._overdue: Job | None = None
        self._watching = False
        point.session.on_close(self._ahead.clear)
        super().__init__(point, tab, function, arguments)

    def start(self, request: Job | None) -> None:
        if request is not None and (known := _CACHE.get(request)) is not None:
            self._lane.drop()
            self._show(request, known, "")
        else:
            super().start(request)
            self._watch()
        motion = request.arguments[:-1] if request else None
        if motion != self._planned:
            self._planned = motion
            self._ahead.clear()
            if motion and self.tabs == ("deformation",):
                self.session.loop.call(partial(self._plan, motion), _REST)

    def _plan(self, motion: tuple[Any, ...]) -> None:
        if motion is self._planned:
            solved, key, *rest = motion
            self._ahead.extend(
                job(self._function, solved, stage, *rest, partway)
                for stage, partway in neighbours(solved, key)
            )
            _AHEAD.submit(_compute_ahead, self._ahead, self.session.workshop)

    def _lagging(self) -> bool:
        shown, wanted = self.answered, self._request
        if shown is None or wanted is None or shown == wanted:
            return False
        return bool(shown.arguments[:-1] == wanted.arguments[:-1])

    def _watch(self) -> None:
        if self._lagging() and not self._watching:
            self._watching = True
            self.session.loop.call(partial(self._expire, self.answered), _GRACE)

    def _expire(self, shown: Job | None) -> None:
        self._overdue, self._watching = shown, False
        self.stale = self._behind()
        if not self.stale:
            self._watch()

    def _behind(self) -> bool:
        if self._lagging() and self.answered is not self._overdue:
            return self.point.stale
        return super()._behind()
