"""The frames of the motion from one stage of the deformation to the next, computed ahead."""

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

import toda
from explorer.jobs import Cache, Job, Runner
from explorer.kit.models import Result
from explorer.scene.settings import Scene

from .point import Inspection, PointModel, Solved

FRAMES = 100
"""The frames of the motion from one stage to the next."""

_LENSES = ("P", "M", "L", "U")
_FIRST_DECAY = 1.5  # the |Re θ| up to which the lenses rise evenly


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


def neighbours(solved: Solved, key: str) -> list[tuple[str, float | None]]:
    """The stage and partway of each frame that leads to the stage `key`, or on from it."""
    index = solved.stage_index(key)
    stages = solved.examination.stages[max(index, 1) : index + 2]
    return [(one.key, k / FRAMES or None) for one in stages for k in range(FRAMES)]


_GRACE = 0.25  # seconds for which a frame may lag unmarked
_IDLE = 0.5  # seconds that a picture must stand before the frames around it are computed
_FRAME_BYTES = 100_000  # a generous guess

# Frames have a cache of their own, so that they never push a solve out of the runner's.
_CACHE = Cache(80 * 2**20)
_AHEAD = ThreadPoolExecutor(1, thread_name_prefix="toda-explorer-ahead")


def _compute_ahead(jobs: deque[Job], runner: Runner) -> None:
    """Compute one frame, then queue behind other pages for the next. Clearing `jobs` stops it."""
    with contextlib.suppress(Exception):  # no job is left, or its failure is told when it is wanted
        job = jobs[0]
        if runner.busy:  # somebody is waiting for another job
            time.sleep(0.02)
        else:
            if _CACHE.get(job) is None:
                with toda.cancellable(lambda: not jobs):
                    _CACHE.put(job, job(), _FRAME_BYTES)
            jobs.remove(job)
        _AHEAD.submit(_compute_ahead, jobs, runner)


def _motion(job: Job) -> tuple[Any, ...]:
    """What the frames of one motion have in common: every argument of their jobs but `partway`."""
    *shared, _partway = job.arguments
    return tuple(shared)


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
        self._in_grace = False
        point.session.on_close(self._ahead.clear)
        super().__init__(point, tab, function, arguments)

    def start(self, request: Job | None) -> None:
        if request is not None and (known := _CACHE.get(request)) is not None:
            self._queue.cancel()
            self._show(request, known, "")
        else:
            super().start(request)
            self._start_grace()
        motion = _motion(request) if request else None
        if motion != self._planned:
            self._planned = motion
            self._ahead.clear()
            if motion and self.tabs == ("deformation",):
                self.session.loop.call(partial(self._plan, motion), _IDLE)

    def _plan(self, motion: tuple[Any, ...]) -> None:
        if motion is self._planned:
            solved, key, *rest = motion
            self._ahead.extend(
                Job(self._function, solved, stage, *rest, partway)
                for stage, partway in neighbours(solved, key)
            )
            _AHEAD.submit(_compute_ahead, self._ahead, self.session.runner)

    def _lagging(self) -> bool:
        """Whether another frame of the wanted motion is shown."""
        shown, wanted = self.answered, self._request
        if shown is None or wanted is None or shown == wanted:
            return False
        return _motion(shown) == _motion(wanted)

    def _start_grace(self) -> None:
        if self._lagging() and not self._in_grace:
            self._in_grace = True
            self.session.loop.call(partial(self._expire, self.answered), _GRACE)

    def _expire(self, shown: Job | None) -> None:
        self._overdue, self._in_grace = shown, False
        self.stale = self._behind()
        if not self.stale:
            self._start_grace()

    def _behind(self) -> bool:
        if self._lagging() and self.answered is not self._overdue:
            return self.point.stale
        return super()._behind()
