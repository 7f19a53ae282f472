"""The base of what is drawn over the contours, and the overlays that take no gestures."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import toda
from explorer.common.contours import Picture
from explorer.common.jumps import PieceModel
from explorer.common.point import has_digits
from explorer.figures.chart import Figure, Layer
from explorer.kit import markup
from explorer.kit.models import Model
from explorer.scene.session import Session

from .figure import (
    COMPONENTS,
    READING,
    TILES,
    automatic_layer,
    automatic_turning_point,
    halo_layer,
    outline_layers,
    portrait_layer,
)
from .model import Backdrop, PortraitModel, SketchModel, shaping


@dataclass(frozen=True)
class Context:
    """What a card shares with its overlays. They call `redraw` when they have something new."""

    session: Session
    tab: str
    pictures: Model[Picture]
    sketches: SketchModel
    backdrop: Backdrop
    redraw: Callable[[], None]

    def is_refused(self, picture: Picture) -> bool:
        """Whether the picture has the automatic contours, in place of some that have no solve."""
        sketch = self.sketches.result
        return bool(sketch and sketch.choices and picture.solved is sketch.base)


@dataclass
class Drawing:
    """The figure of a picture and the HTML beneath it, which each overlay may change."""

    picture: Picture
    figure: Figure
    note: str
    hint: str = ""

    @property
    def layers(self) -> list[Layer]:
        return list(self.figure.charts[0].layers)

    @layers.setter
    def layers(self, layers: list[Layer]) -> None:
        self.figure = replace(self.figure, charts=[replace(self.figure.charts[0], layers=layers)])


class Overlay:
    """Adds to the card of the contours. A subclass overrides the methods that it needs."""

    needs_sketch = False  # whether it wants an outline even of contours that can be solved
    dragging = False

    def __init__(self, context: Context) -> None:
        self.context, self.session = context, context.session

    def inputs(self) -> list[str | Model[Any]]:
        """The settings and models that it draws from, as for `View.follow`."""
        return []

    def gestures(self) -> dict[str, Callable[..., None]]:
        """Its callbacks for the plot, as for `Plot`."""
        return {}

    def actions(self) -> dict[str, Callable[[Any], object]]:
        """Its callbacks for the buttons that it writes."""
        return {}

    def tools(self) -> str:
        """The HTML of its buttons in the card's header."""
        return ""

    def parts(self) -> dict[str, str]:
        """The HTML of the card's parts that it fills, whether or not there is a picture."""
        return {}

    def draw(self, drawing: Drawing) -> None:
        """Change the drawing."""


class ChosenPiece(Overlay):
    """A halo on the piece of contour that is being inspected."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._piece = PieceModel.of(context.session, context.tab)

    def inputs(self) -> list[str | Model[Any]]:
        return [self._piece]

    def draw(self, drawing: Drawing) -> None:
        piece = self._piece.result
        if piece and piece.curve in drawing.picture.stage.curves:
            drawing.layers += [halo_layer(piece.curve.z)]


class PhasePortrait(Overlay):
    """The solution of the stage's problem as a phase portrait, in place of the shading."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        # The model is not among the inputs: an old portrait is taken away, so the card need not
        # fade while the next one is made.
        self._portraits = PortraitModel(context.pictures, context.tab)
        self._portraits.param.watch(lambda *_: context.redraw(), ["result", "problem", "stale"])

    def inputs(self) -> list[str | Model[Any]]:
        return ["unknown"]

    def tools(self) -> str:
        shown = self.session.scene.unknown
        return "".join(
            markup.button(label, key == shown, set=f"unknown={'auto' if key == shown else key}")
            for key, label in COMPONENTS.items()
        )

    def parts(self) -> dict[str, str]:
        return {"progress": markup.progress_bar(0 if self._portraits.stale else 1)}

    def draw(self, drawing: Drawing) -> None:
        component, picture = self.session.scene.unknown, drawing.picture
        portrait, sketch = self._portraits.result, self.context.sketches.result
        if not component or self.context.is_refused(picture) or (sketch and sketch.outline.fault):
            return
        if not has_digits(picture.solved.point.error):
            drawing.note += " The solve broke down, so there is no unknown to show."
        elif portrait and portrait.stage is picture.stage:
            unshaded = [layer for layer in drawing.layers if layer.kind != "area"]
            drawing.layers = [*unshaded, portrait_layer(portrait, component)]
            reading = READING.format(COMPONENTS[component])
            drawing.figure = replace(drawing.figure, note=f"{drawing.figure.note} {reading}")
            drawing.note += f" {TILES}"
        elif self._portraits.problem:
            drawing.note += f" {markup.alarm(self._portraits.problem)}"


class UnsolvedOutline(Overlay):
    """Contours that are not solved yet, or cannot be, over a faint copy of the automatic ones."""

    def inputs(self) -> list[str | Model[Any]]:
        return [self.context.sketches]

    def draw(self, drawing: Drawing) -> None:
        sketch = self.context.sketches.result
        if sketch is None or not sketch.choices:
            return
        reason, layers = "", drawing.layers
        if sketch.outline.fault:
            reason = f"Impossible: {sketch.outline.fault}."
        elif self.context.is_refused(drawing.picture):
            reason = self.context.backdrop.refused
        if reason:
            layers = [layer for layer in layers if not _is_contour(layer)]
            title = "Contours that cannot be solved"
            drawing.figure = replace(drawing.figure, title=title, note=reason)
            drawing.note = markup.alarm(reason)
        if reason or shaping(drawing.picture.solved.overrides) != sketch.choices:
            layers += outline_layers(sketch.outline)
        drawing.layers = [automatic_layer(sketch.automatic), *layers]


class AutomaticTurningPoint(Overlay):
    """Where the solver would put a step's x, while the visitor has put it elsewhere."""

    def draw(self, drawing: Drawing) -> None:
        solved = drawing.picture.solved
        if "x" in dict(solved.overrides):
            x = toda.turning_point(solved.examination.data, solved.point.n, solved.point.t)
            drawing.layers += automatic_turning_point(x, drawing.picture.frame)


def _is_contour(layer: Layer) -> bool:
    """Whether it shows a curve, an arrow or a halo. The poles stay, whatever the contours."""
    if layer.kind != "line":
        return layer.marker == "triangle"
    return bool(layer.label or layer.top) and not layer.label.startswith("pole")
