"""The solution of a stage's problem, on a grid for its phase portrait."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

import toda
from explorer.features.contours.model import Frame, Picture, Points
from explorer.jobs.pool import Job, job
from explorer.kit.models import Model, Unhurried
from explorer.scene.settings import Scene
from explorer.scene.spectrum import Reals, Spectrum

_POINTS = 30_000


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
