"""The card that plots the jump along the contours of the current stage."""

from __future__ import annotations

from typing import Any

from explorer.common.contours import Picture, Zoom, picture_of
from explorer.common.frames import Frames
from explorer.common.point import PointModel, Solved
from explorer.kit.card import FigureCard
from explorer.scene.session import Session
from explorer.scene.settings import Scene

from .figure import jump_figure, local_figure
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
        return trace_stage(solved, key, True, None), picture_of(solved, key, True, None, 1.0)
    return trace_stage(solved, key, follow, view, partway), None


class JumpView(FigureCard):
    """J − I along the contours. At the last stage it shows the local problem that is left."""

    def __init__(self, session: Session, tab: str) -> None:
        point = PointModel.of(session)
        self._model = Frames(point, tab, _jumps, self._arguments)
        super().__init__(session, tab, "jump", "The jump along the contour")
        self.follow(self._draw, self._model, "theme")

    @property
    def title(self) -> str:
        _, close = self._model.result or (None, None)
        return "The local problem" if close else super().title

    @staticmethod
    def _arguments(scene: Scene) -> tuple[Any, ...]:
        return scene.stage, scene.follow, scene.view, scene.partway

    def _draw(self) -> None:
        shown, close = self._model.result or (None, None)
        self.draw_header()
        if shown is None or not shown.traces:
            absent = self.waiting(self._model) or "No arc or lens of this stage is in view."
            self.present(None, empty=absent)
        else:
            figure = local_figure(close, shown) if close else jump_figure(shown)
            self.present(figure)
