"""The solve at the current point, and the base of the models that look into it."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import toda

from .derived import Quick, Result
from .scene import TABS, Scene
from .session import Session
from .spectrum import Spectrum
from .workers import Job, job

Overrides = tuple[tuple[str, Any], ...]


@dataclass(frozen=True, eq=False)
class Solved:
    """An examination, equal only to itself so that jobs on it are cheap to compare."""

    examination: toda.Examination
    seconds: float  # of the processor; the clock would also count the waits for other visitors

    @property
    def point(self) -> toda.Point:
        return self.examination.point

    @property
    def nbytes(self) -> int:
        """A generous guess at what the examination holds once its stages have been drawn."""
        return 2**18 + 1024 * self.point.nodes

    def stage_index(self, key: str) -> int:
        """Where `key` is among this region's stages; the last stage if it has none of that name."""
        keys = [stage.key for stage in self.examination.stages]
        return keys.index(key) if key in keys else len(keys) - 1


def examine(data: toda.InitialData, n: int, t: float, tol: float, overrides: Overrides) -> Solved:
    start = time.thread_time()
    examination = toda.examine(data, n, t, tol, **dict(overrides))
    return Solved(examination, time.thread_time() - start)


class PointModel(Quick[Solved]):
    """The solve that the scene asks for or, if `automatic`, the one that the solver would choose
    there.
    """

    def __init__(
        self, session: Session, tabs: tuple[str, ...] = TABS, automatic: bool = False
    ) -> None:
        super().__init__(session, tabs, counted_as="points")
        self._automatic = automatic
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> Job | None:
        if self._automatic and not scene.overrides:
            return None
        return job(
            examine,
            spectrum.data,
            scene.n,
            scene.t,
            scene.tol,
            () if self._automatic else scene.overrides,
        )


class Inspection(Quick[Result]):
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
        point.param.watch(self.refresh, ["result", "problem"])
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> Job | None:
        if self.point.result is None:
            self.param.update(result=None, problem=self.point.problem)
            return None
        return job(self._function, self.point.result, *self._arguments(scene))
