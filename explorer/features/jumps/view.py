"""The jump along the contour."""

from __future__ import annotations

from typing import Any

from explorer.features.contours.model import Picture, draw
from explorer.features.contours.model import View as Zoom
from explorer.features.motion.model import Frames
from explorer.features.point.model import PointModel, Solved
from explorer.kit.box import part
from explorer.kit.card import FigureCard
from explorer.plots import deformation
from explorer.scene.session import Session
from explorer.scene.settings import Scene

from .model import Traces, has_focus, trace_stage


def _jumps(
    solved: Solved, key: str, follow: bool, view: Zoom, partway: float | None
) -> tuple[Traces, Picture | None]:
    """The traces and, at the last stage, a close view of what is left at the stationary point."""
    examination = solved.examination
    stage = examination.stages[solved.stage_index(key)]
    ended = stage.key == "truncation" and partway is None and not follow
    left = any(curve.kept and curve.label != "pole" for curve in stage.curves)
    if ended and left and has_focus(solved):
        return trace_stage(solved, key, True, None), draw(solved, key, True, None, 1.0)
    return trace_stage(solved, key, follow, view, partway), None


class JumpView(FigureCard):
    def __init__(self, session: Session, tab: str) -> None:
        point = PointModel.of(session)
        self._model = Frames(point, tab, _jumps, self._arguments)
        super().__init__(session, tab, "jump", part("title", tag="span"))
        self.follow(self._draw, self._model, "theme")

    @staticmethod
    def _arguments(scene: Scene) -> tuple[Any, ...]:
        return scene.stage, scene.follow, scene.view, scene.partway

    def _draw(self) -> None:
        shown, close = self._model.result or (None, None)
        title = "The local problem" if close else "The jump along the contour"
        if shown is None or not shown.traces:
            absent = self.waiting(self._model) or "No arc or lens of this stage is in view."
            self.present(None, title=title, empty=absent)
        else:
            figure = deformation.local(close, shown) if close else deformation.jump(shown)
            self.present(figure, title=title)
