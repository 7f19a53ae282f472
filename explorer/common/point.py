"""The solve at the current point, and the base of the models that look into it."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import toda
from explorer.jobs import Job
from explorer.kit.models import DebouncedModel, JobModel, Result
from explorer.scene.geometry import Geometry, geometry_of
from explorer.scene.session import Session
from explorer.scene.settings import TABS, Scene
from explorer.scene.spectrum import Spectrum

Overrides = tuple[tuple[str, Any], ...]

PATIENCE = 0.4
"""The seconds for which an examination may run before `toda.solve` is also asked for the values.

Its wait for a thread does not count: on a busy server, a second solve would only add to that wait.
"""

_FIRST = ("circle", "bands")  # stages
_WIDE = 40  # sites, beyond which an examination is seldom quick

warnings.filterwarnings("ignore", category=toda.AccuracyWarning, module=__name__)  # the page tells


def has_digits(error: Any) -> Any:
    """Whether values with this error estimate mean anything. After a breakdown they do not."""
    return error < 1


@dataclass(frozen=True, eq=False)
class Solved:
    """An examination in the data's plane, equal only to itself so that jobs compare cheaply."""

    examination: toda.Examination
    seconds: float  # of the processor; the clock would also count the waits for other visitors
    place: tuple[Any, ...] = ()  # the data, n, t and tol that were asked for
    overrides: Overrides = ()

    @property
    def point(self) -> toda.Point:
        return self.examination.point

    @property
    def geometry(self) -> Geometry:
        return geometry_of(self.examination.data)

    @property
    def nbytes(self) -> int:
        """A generous guess at what the examination holds once its stages have been drawn."""
        return 2**18 + 1024 * self.point.nodes

    @cached_property
    def departure(self) -> str:
        """Why the solver's contours are not those of the point's region, if they are not."""
        if any(stage.key == "balance" for stage in self.examination.stages):
            return "This data reflects so strongly that a g-function is fitted to it."
        region = self.geometry.region(self.point.n, self.point.t)
        if self.place and not self.overrides and region not in (None, self.point.region):
            return "The region's own contours would lose digits here, so these are another's."
        return ""

    def stage_index(self, key: str) -> int:
        """Where `key` is among this region's stages; the last stage if it has none of that name."""
        keys = [stage.key for stage in self.examination.stages]
        return keys.index(key) if key in keys else 0 if key in _FIRST else len(keys) - 1


def examine(data: toda.InitialData, n: int, t: float, tol: float, overrides: Overrides) -> Solved:
    start = time.thread_time()
    examination = toda.examine(data, n, t, tol, **dict(overrides)).in_data_plane()
    return Solved(examination, time.thread_time() - start, (data, n, t, tol), overrides)


def solve(data: toda.InitialData, n: int, t: float, tol: float) -> toda.Point:
    """`toda.solve` with no warning, and with the processor's time as its `seconds`."""
    start = time.thread_time()
    point = toda.solve(data, n, t, tol)
    return replace(point, seconds=time.thread_time() - start)


class PointModel(JobModel[Solved]):
    """The examination that the scene asks for."""

    portable = True

    def __init__(self, session: Session, tabs: tuple[str, ...] = TABS) -> None:
        super().__init__(session, tabs, counted_as="points")
        self.refresh()

    @cached_property
    def answer(self) -> AnswerModel:
        """The values to show for the point."""
        return AnswerModel(self)

    def request(self, scene: Scene, spectrum: Spectrum) -> Job | None:
        return Job(examine, spectrum.data, scene.n, scene.t, scene.tol, scene.overrides)


class AutomaticModel(PointModel):
    """The examination without the scene's overrides, while it has any."""

    def request(self, scene: Scene, spectrum: Spectrum) -> Job | None:
        if not scene.overrides:
            return None
        return Job(examine, spectrum.data, scene.n, scene.t, scene.tol, ())


def _has_overrides(examining: Job) -> bool:
    _data, _n, _t, _tol, overrides = examining.arguments
    return bool(overrides)


class AnswerModel(JobModel[toda.Point]):
    """The values at the point: the examination's, unless it is slow or misses the tolerance.

    Then they come from a second solve, by `toda.solve`, which may choose another method. For wide
    data, and after an examination that was slow or missed, that starts at once. With overrides
    there is only the examination. Its requests are the jobs of the `PointModel`.
    """

    portable = True

    def __init__(self, point: PointModel) -> None:
        super().__init__(point.session, counted_as="values")
        self._point = point
        self._expect_trouble = False  # until an examination is quick and meets the tolerance again
        self._solving: Job | None = None  # the request for which a second solve was started
        point.param.watch(self._on_examination, ["result", "problem", "stale"])
        self._on_examination()

    def request(self, scene: Scene, spectrum: Spectrum) -> Job | None:
        return self._point.request(scene, spectrum)

    def start(self, request: Job | None) -> None:
        first, last = self.session.spectrum.extent if self.session.spectrum else (0, 0)
        in_doubt = self._expect_trouble or last - first > _WIDE
        if request is not None and in_doubt and not _has_overrides(request):
            self._solve_again(request)
        else:
            self._cancel_second_solve()
            self.session.loop.call(partial(self._solve_again_if_slow, request), PATIENCE)

    def _cancel_second_solve(self) -> None:
        self._queue.cancel()
        self._solving = None

    def _solve_again_if_slow(self, request: Job | None) -> None:
        left = PATIENCE - self._point.age
        if left > 0 and self._point.busy and request == self._request:
            self.session.loop.call(partial(self._solve_again_if_slow, request), left)
        else:
            self._solve_again(request)

    def _solve_again(self, request: Job | None) -> None:
        """Start the second solve, if `request` is the current one and has no answer on its way."""
        if request is None or request != self._request or request in (self.answered, self._solving):
            return
        data, n, t, tol, overrides = request.arguments
        if not overrides:
            self._solving, self._expect_trouble = request, True
            self._queue.submit(Job(solve, data, n, t, tol), partial(self._deliver, request))

    def _on_examination(self, *_: Any) -> None:
        point, solved = self._point, self._point.result
        self.refresh()
        if point.answered is None:
            return
        accurate = solved is not None and solved.point.warning is None
        # An examination of an earlier point is no reason to give up a solve of the current one.
        outdated = self._solving is not None and point.stale
        if not (accurate or _has_overrides(point.answered)):
            self._solve_again(self._request)
        elif self.stale and point.answered != self.answered and not outdated:
            self._cancel_second_solve()
            values = replace(solved.point, seconds=solved.seconds) if solved else None
            self._show(point.answered, values, point.problem)
        if solved and accurate and not point.stale:
            self._expect_trouble = solved.seconds > PATIENCE


class Inspection(JobModel[Result]):
    """`function(solved, *arguments(scene))` for the current solve."""

    def __init__(
        self,
        point: PointModel,
        tab: str,
        function: Callable[..., Result],
        arguments: Callable[[Scene], tuple[Any, ...]] = lambda scene: (),
    ) -> None:
        super().__init__(point.session, (tab,))
        self.point, self._function, self._arguments = point, function, arguments
        point.param.watch(self.refresh, ["result", "problem", "stale"])
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> Job | None:
        if self.point.result is None:
            self._show(None, None, self.point.problem)
            return None
        return Job(self._function, self.point.result, *self._arguments(scene))

    def _behind(self) -> bool:
        return self.point.stale or super()._behind()


class DebouncedInspection(DebouncedModel[Result], Inspection[Result]):
    """An inspection that waits for the solves to pause."""

    def request(self, scene: Scene, spectrum: Spectrum) -> Job | None:
        return None if self.point.stale else super().request(scene, spectrum)
