"""Plays the deformation, and converts between the scrubber's position and the settings."""

from __future__ import annotations

import math
import time
from typing import Any

import param

from explorer.common.frames import FRAMES
from explorer.common.point import PointModel, Solved
from explorer.scene.settings import Scene

_TICK, _PAUSE = 1 / 25, 1.2  # seconds between frames, and at each stage
_SECONDS = {"lenses": 4.0, "circles": 2.0, "q": 0.1}  # that the motion to a stage takes
_USUAL = 1.5  # seconds, for any other stage


def position(solved: Solved, scene: Scene) -> float:
    """Where the scrubber stands: at k for the stage of index k, and before it on the way there."""
    index = solved.stage_index(scene.stage)
    return index if scene.partway is None else max(index - 1 + scene.partway, 0)


def settings_at(solved: Solved, place: float) -> dict[str, Any]:
    """The stage and partway of a `position`."""
    stages = solved.examination.stages
    frame = round(min(max(place, 0), len(stages) - 1) * FRAMES)
    passed, further = divmod(frame, FRAMES)
    if further:
        return {"stage": stages[passed + 1].key, "partway": further / FRAMES}
    return {"stage": stages[passed].key, "partway": None}


class Film(param.Parameterized):
    """Plays the motion by the clock, with a pause at each stage. Any other move stops it."""

    playing: bool = param.Boolean(False)  # type: ignore[assignment]

    def __init__(self, point: PointModel) -> None:
        super().__init__()
        self._point, self._session = point, point.session
        self._run = 0  # rises at each stop, so that a tick from before it is ignored
        self._moving = False  # whether the film itself is changing the scene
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
        # Keep time when frames are slow, but never jump by more than four of them.
        elapsed = min(max(time.monotonic() - since, _TICK), 4 * _TICK)
        place += elapsed / _SECONDS.get(solved.examination.stages[goal].key, _USUAL)
        arrived = round((goal - place) * FRAMES) <= 0
        self._move(solved, min(place, goal), _PAUSE if arrived else _TICK)

    def _move(self, solved: Solved, place: float, delay: float) -> None:
        self._moving = True
        try:
            self._session.change(**settings_at(solved, place))
        finally:
            self._moving = False
        self._schedule(delay)
