"""The contours of an impossible choice, with its fault marked."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, cast

from explorer.common.contours import Picture
from explorer.common.point import PointModel, has_digits
from explorer.figures.chart import Figure, Layer
from explorer.kit import markup
from explorer.scene.session import Session

from .figure import COMPONENTS, READING, TILES, automatic_layer, outline_layers, portrait_layer
from .model import Backdrop, PortraitModel, SketchModel, geometry
from .view import ContourView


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
        unsolved = [] if solved else outline_layers(laid.outline)
        return with_layers(figure, [automatic_layer(laid.automatic), *own, *unsolved]), parts


def _is_contour(layer: Layer) -> bool:
    """Whether it shows a curve, an arrow or a halo. The poles stay, whatever the contours."""
    if layer.kind != "line":
        return layer.marker == "triangle"
    return bool(layer.label or layer.top) and not layer.label.startswith("pole")


def with_layers(figure: Figure, layers: list[Layer]) -> Figure:
    return replace(figure, charts=[replace(figure.charts[0], layers=layers)])


class PortraitContours(SketchedContours):
    """Offers the solution of the stage's problem as a phase portrait, in place of the shading."""

    def __init__(self, session: Session, tab: str, **more: Any) -> None:
        self._portraits: PortraitModel | None = None
        super().__init__(session, tab, **more)
        self._portraits = PortraitModel(self._model, tab)
        self._portraits.param.watch(lambda _: self._redraw(), "stale")
        self.follow(self._redraw, self._portraits, "unknown")
        self.follow(self._offer, "unknown")

    @property
    def stale(self) -> bool:
        """An old portrait is taken away, so a new one on its way fades nothing."""
        others = (model for model in self._models if model is not self._portraits)
        return self.session.loading or any(model.stale for model in others)

    def tools(self) -> str:
        shown = self.session.scene.unknown
        return super().tools() + "".join(
            markup.button(label, key == shown, set=f"unknown={'auto' if key == shown else key}")
            for key, label in COMPONENTS.items()
        )

    def _amended(
        self, figure: Figure, picture: Picture, parts: dict[str, str]
    ) -> tuple[Figure, dict[str, str]]:
        model, component, remark = self._portraits, self.session.scene.unknown, ""
        laid = self._sketches.result
        impossible = self._is_refused(picture) or (laid and laid.outline.fault)
        if model and component and not impossible:
            if not has_digits(picture.solved.point.error):
                remark = "The solve broke down, so there is no unknown to show."
            elif model.result and model.result.stage is picture.stage:
                layers = [one for one in figure.charts[0].layers if one.kind != "area"]
                figure = with_layers(figure, [*layers, portrait_layer(model.result, component)])
                reading = READING.format(COMPONENTS[component])
                figure = replace(figure, note=f"{figure.note} {reading}")
                remark = TILES
            else:
                remark = model.problem
        note = " ".join(filter(None, [parts.get("note"), remark]))
        progress = self.bar(0 if model and model.stale else 1)
        return super()._amended(figure, picture, parts | {"note": note, "progress": progress})
