"""The solution of a stage's problem, on a grid for its phase portrait."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

import toda

from .contours import Frame, Picture, Points
from .derived import Model, Quick, Result
from .point import Inspection
from .scene import Scene
from .spectrum import Reals, Spectrum
from .workers import Job, job

REST = 0.15
"""The seconds for which a request must stand before work that no gesture waits for begins."""

_POINTS = 30_000


class Unhurried(Quick[Result]):
    """Starts only once its request has come to rest, so that it slows no slider and no drag."""

    def start(self, request: Job | None) -> None:
        super().start(None)
        if request is not None:
            self.session.loop.call(partial(self._start_if_current, request), REST)

    def _start_if_current(self, request: Job) -> None:
        if request is self._request:
            super().start(request)


class UnhurriedInspection(Unhurried[Result], Inspection[Result]):
    """An inspection that waits for the solves to pause."""

    def request(self, scene: Scene, spectrum: Spectrum) -> Job | None:
        return None if self.point.stale else super().request(scene, spectrum)


@dataclass(frozen=True, eq=False)
class Portrait:
    """`m[j, i]` is the row vector that solves `stage`, at x[i] + i y[j]."""

    stage: toda.Stage
    x: Reals
    y: Reals
    m: Points


def portray(stage: toda.Stage, frame: Frame) -> Portrait:
    """An even number of rows keeps the grid off the real axis, where the poles are."""
    x0, x1, y0, y1 = Frame(frame.centre, 1.03 * frame.half, frame.aspect).box
    rows = 2 * round((_POINTS / frame.aspect) ** 0.5 / 2)
    x, y = np.linspace(x0, x1, _POINTS // rows), np.linspace(y0, y1, rows)
    if y0 == -y1:  # the symmetry then halves the work
        y = (y - y[::-1]) / 2
    return Portrait(stage, x, y, stage.m(x + 1j * y[:, None]))


class PortraitModel(Unhurried[Portrait]):
    """The portrait under a picture of the contours. A frame between two stages has none."""

    def __init__(self, pictures: Model[Picture], tab: str) -> None:
        super().__init__(pictures.session, (tab,))
        self._pictures = pictures
        pictures.param.watch(self.refresh, "result")
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> Job | None:
        picture: Any = self._pictures.result
        if not (scene.unknown and picture and picture.stage in picture.solved.examination.stages):
            return None
        return job(portray, picture.stage, picture.frame)
