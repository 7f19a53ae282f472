"""Contours laid out but not solved: what is dragged, and what is drawn of an impossible choice."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from explorer.features.contours.model import Points
from explorer.features.point.model import Overrides, PointModel, Solved, examine
from explorer.jobs.pool import Job, job
from explorer.kit.models import Model, Quick
from explorer.scene.phases import Phase
from explorer.scene.settings import Scene
from explorer.scene.spectrum import Spectrum

Outline = Any  # what `Examination.outline` returns

_GEOMETRY = ("lens_angle", "lens_width", "radius", "shape")
_REGION = ("region", "constants", "x")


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
        return job(examine, spectrum.data, scene.n, scene.t, scene.tol, kept)


class SketchModel(Quick[Sketch]):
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
        return job(sketch, ghost.result, geometry(scene.overrides))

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
