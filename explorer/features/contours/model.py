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
from explorer.scene.phases import Phase
from explorer.scene.settings import Scene
from explorer.scene.spectrum import Reals, Spectrum

Outline = Any  # what `Examination.outline` returns

_GEOMETRY = ("lens_angle", "lens_width", "radius", "shape")
_REGION = ("region", "constants", "x")

_POINTS = 30_000


def geometry(overrides: Overrides) -> Overrides:
    """The overrides that move a region's contours."""
    return tuple(choice for choice in overrides if choice[0] in _GEOMETRY)


@dataclass(frozen=True, eq=False)
class Sketch:
    """The `outline` of these `choices`, at the point of a solve without them: its `ghost`.

    If there are any choices, `automatic` has the lenses and circles of that solve.
    """

    ghost: Solved
    automatic: list[Points]
    choices: Overrides
    outline: Outline


def sketch(ghost: Solved, choices: Overrides) -> Sketch:
    curves = ghost.examination.stages[-1].curves if choices else ()
    paths = [curve.z for curve in curves if curve.label in ("P", "M", "L", "U", "circle")]
    return Sketch(ghost, paths, choices, ghost.examination.outline(**dict(choices)))


class _GhostModel(PointModel):
    """The solve on the automatic contours of the scene's region, while it is wanted."""

    def __init__(self, point: PointModel, tab: str, always: bool) -> None:
        self._point, self._always = point, always
        super().__init__(point.session, (tab,))
        point.param.watch(self.refresh, "problem")

    def request(self, scene: Scene, spectrum: Spectrum) -> Job | None:
        if not (self._always or (self._point.problem and geometry(scene.overrides))):
            return None
        kept = tuple(choice for choice in scene.overrides if choice[0] in _REGION)
        return Job(examine, spectrum.data, scene.n, scene.t, scene.tol, kept)


class SketchModel(JobModel[Sketch]):
    """The scene's outline, which waits for no solve of it. Unless `always`, only if refused."""

    def __init__(self, point: PointModel, tab: str, always: bool) -> None:
        super().__init__(point.session, (tab,))
        self._ghost = _GhostModel(point, tab, always)
        self._ghost.param.watch(self.refresh, ["result", "stale"])
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> Job | None:
        ghost = self._ghost
        if ghost.result is None or ghost.request(scene, spectrum) is None:
            self._show(None, None, "")
            return None
        return Job(sketch, ghost.result, geometry(scene.overrides))

    def _behind(self) -> bool:
        return self._ghost.stale or super()._behind()


class Backdrop(Model[Solved]):
    """The solve to draw: the point's own or, if that is `refused`, the ghost of its sketch."""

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
            self.settle(result=sketches.result.ghost, problem="", stale=stale)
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
    """An even number of rows keeps the grid off the real axis, where the poles are."""
    x0, x1, y0, y1 = Frame(frame.centre, 1.03 * frame.half, frame.aspect).box
    rows = 2 * round((_POINTS / frame.aspect) ** 0.5 / 2)
    x, y = np.linspace(x0, x1, _POINTS // rows), np.linspace(y0, y1, rows)
    if y0 == -y1:  # the symmetry then halves the work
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
