"""What the overlays of the contours need: outlines that are not solved, and phase portraits."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

import toda
from explorer.common.contours import Frame, Picture, Points
from explorer.common.point import Overrides, PointModel, Solved, examine
from explorer.jobs import Job
from explorer.kit.models import DebouncedModel, JobModel, Model
from explorer.scene.geometry import Reals
from explorer.scene.phases import Phase
from explorer.scene.settings import Scene
from explorer.scene.spectrum import Spectrum

Outline = Any  # what `Examination.outline` returns

_SHAPING = ("lens_angle", "lens_width", "radius", "shape")  # the overrides that move contours
_REGION = ("region", "constants", "x")  # and those that choose which contours there are

_POINTS = 30_000  # of a phase portrait


def shaping(overrides: Overrides) -> Overrides:
    """The overrides that move a region's contours."""
    return tuple(choice for choice in overrides if choice[0] in _SHAPING)


@dataclass(frozen=True, eq=False)
class Sketch:
    """The `outline` of these `choices`, which is quick to lay out because it is not solved.

    `base` is the solve without them. If there are any, `automatic` has its lenses and circles.
    """

    base: Solved
    automatic: list[Points]
    choices: Overrides
    outline: Outline


def sketch(base: Solved, choices: Overrides) -> Sketch:
    curves = base.examination.stages[-1].curves if choices else ()
    paths = [curve.z for curve in curves if curve.label in ("P", "M", "L", "U", "circle")]
    return Sketch(base, paths, choices, base.examination.outline(**dict(choices)))


class _BaseSolveModel(PointModel):
    """The solve on the automatic contours of the scene's region, while it is wanted."""

    def __init__(self, point: PointModel, tab: str, always: bool) -> None:
        self._point, self._always = point, always
        super().__init__(point.session, (tab,))
        point.param.watch(self.refresh, "problem")

    def request(self, scene: Scene, spectrum: Spectrum) -> Job | None:
        if not (self._always or (self._point.problem and shaping(scene.overrides))):
            return None
        kept = tuple(choice for choice in scene.overrides if choice[0] in _REGION)
        return Job(examine, spectrum.data, scene.n, scene.t, scene.tol, kept)


class SketchModel(JobModel[Sketch]):
    """The outline of the scene's contours, which does not wait for their solve.

    Unless it is wanted `always`, it is made only when the solver has refused those contours.
    """

    def __init__(self, point: PointModel, tab: str, always: bool) -> None:
        super().__init__(point.session, (tab,))
        self._base = _BaseSolveModel(point, tab, always)
        self._base.param.watch(self.refresh, ["result", "stale"])
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> Job | None:
        base = self._base
        if base.result is None or base.request(scene, spectrum) is None:
            self._show(None, None, "")
            return None
        return Job(sketch, base.result, shaping(scene.overrides))

    def _behind(self) -> bool:
        return self._base.stale or super()._behind()


class Backdrop(Model[Solved]):
    """The solve to draw: the point's own or, if that is `refused`, its sketch's base."""

    def __init__(self, point: PointModel, sketches: SketchModel) -> None:
        super().__init__(point.session, ())
        self._point, self._sketches = point, sketches
        for model in (point, sketches):
            Phase.COMBINE.watch(model, self.refresh, "result", "problem", "stale")
        self.refresh()

    @property
    def refused(self) -> str:
        """Why the point has no solve of its own, if so."""
        return self._point.problem

    def refresh(self, *_: Any) -> None:
        point, sketches = self._point, self._sketches
        if point.problem and sketches.result and sketches.result.choices:
            stale = point.stale or sketches.stale
            self.settle(result=sketches.result.base, problem="", stale=stale)
        elif point.problem and sketches.stale:
            self.stale = True
        else:
            self.settle(result=point.result, problem=point.problem, stale=point.stale)


@dataclass(frozen=True, eq=False)
class Portrait:
    """`m[j, i]` is the row vector that solves `stage`, at x[i] + i y[j]."""

    stage: toda.Stage
    x: Reals
    y: Reals
    m: Points


def portray(stage: toda.Stage, frame: Frame) -> Portrait:
    """The solution of a stage on a grid over the frame.

    An even number of rows keeps the grid off the real axis, where the poles are.
    """
    x0, x1, y0, y1 = Frame(frame.centre, 1.03 * frame.half, frame.aspect).box
    rows = 2 * round((_POINTS / frame.aspect) ** 0.5 / 2)
    x, y = np.linspace(x0, x1, _POINTS // rows), np.linspace(y0, y1, rows)
    if y0 == -y1:  # make the rows exactly symmetric, so that the library solves half of them
        y = (y - y[::-1]) / 2
    return Portrait(stage, x, y, stage.m(x + 1j * y[:, None]))


class PortraitModel(DebouncedModel[Portrait]):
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
        return Job(portray, picture.stage, picture.frame)
