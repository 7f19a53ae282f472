"""The contours of an impossible choice, with its fault marked."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, cast

from explorer.features.contours.model import Picture
from explorer.features.contours.view import ContourView
from explorer.features.point.model import PointModel
from explorer.kit import markup
from explorer.plots import shaping
from explorer.plots.chart import Figure, Layer
from explorer.scene.session import Session

from .model import Backdrop, SketchModel, geometry


class SketchedContours(ContourView):
    """Draws an impossible choice over the automatic contours, with its fault marked."""

    _always_sketched = False

    def __init__(self, session: Session, tab: str, **more: Any) -> None:
        point = PointModel.of(session)
        self._sketches = SketchModel(point, tab, self._always_sketched)
        self._backdrop = Backdrop(point, self._sketches)
        self._plain: tuple[Figure | None, dict[str, str]] = None, {}
        super().__init__(session, tab, solves=cast(PointModel, self._backdrop), **more)
        self.follow(self._redraw, self._sketches)

    def present(self, figure: Figure | None, **parts: str) -> None:
        self._plain = figure, parts
        if figure is not None and (picture := self._model.result) is not None:
            figure, parts = self._amended(figure, picture, parts)
        super().present(figure, **parts)

    def _redraw(self) -> None:
        figure, parts = self._plain
        self.present(figure, **parts)

    def _is_refused(self, picture: Picture) -> bool:
        """Whether the picture is of the ghost, in place of contours that have no solve."""
        laid = self._sketches.result
        return bool(laid and laid.choices and picture.solved is laid.ghost)

    def _amended(
        self, figure: Figure, picture: Picture, parts: dict[str, str]
    ) -> tuple[Figure, dict[str, str]]:
        if (laid := self._sketches.result) is None or not laid.choices:
            return figure, parts
        if reason := laid.outline.fault:
            reason = f"Impossible: {reason}."
        elif self._is_refused(picture):
            reason = self._backdrop.refused
        own = figure.charts[0].layers
        if reason:
            own = [one for one in own if not _is_contour(one)]
            title = "Contours that cannot be solved"
            figure = replace(figure, title=title, note=reason)
            parts = parts | {"note": markup.alarm(reason)}
        solved = not reason and geometry(picture.solved.overrides) == laid.choices
        unsolved = [] if solved else shaping.outline(laid.outline)
        return with_layers(figure, [shaping.ghost(laid.automatic), *own, *unsolved]), parts


def _is_contour(layer: Layer) -> bool:
    """Whether it shows a curve, an arrow or a halo. The poles stay, whatever the contours."""
    if layer.kind != "line":
        return layer.marker == "triangle"
    return bool(layer.label or layer.top) and not layer.label.startswith("pole")


def with_layers(figure: Figure, layers: list[Layer]) -> Figure:
    return replace(figure, charts=[replace(figure.charts[0], layers=layers)])
