"""The contours with more to them: an impossible choice, the unknown, and handles to drag."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

import numpy as np

import toda

from ..models.contours import Picture
from ..models.lanes import explain
from ..models.point import Inspection, PointModel, has_digits
from ..models.shaping import Backdrop, Sketch, SketchModel, geometry, sketch
from ..models.unknown import PortraitModel
from ..plots import shaping
from ..plots.chart import Figure, Layer
from . import markup
from .contours import ContourView

_DECIMALS = 14
_REMOVE = "Remove the filled handle. A double click removes any."
_HINT = "Drag a handle ○, or a + to add one."


class SketchedContours(ContourView):
    """Draws an impossible choice over the automatic contours, with its fault marked."""

    _always_sketched = False

    def __init__(self, point: PointModel, tab: str, *more: Any, **gestures: Any) -> None:
        self._sketches = SketchModel(point, tab, self._always_sketched)
        self._backdrop = Backdrop(point, self._sketches)
        self._plain: tuple[Figure | None, dict[str, str]] = None, {}
        super().__init__(cast(PointModel, self._backdrop), tab, *more, **gestures)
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
        return _with(figure, [shaping.ghost(laid.automatic), *own, *unsolved]), parts


def _is_contour(layer: Layer) -> bool:
    """Whether it shows a curve, an arrow or a halo. The poles stay, whatever the contours."""
    if layer.kind != "line":
        return layer.marker == "triangle"
    return bool(layer.label or layer.top) and not layer.label.startswith("pole")


def _with(figure: Figure, layers: list[Layer]) -> Figure:
    return replace(figure, charts=[replace(figure.charts[0], layers=layers)])


class PortraitContours(SketchedContours):
    """Offers the solution of the stage's problem as a phase portrait, in place of the shading."""

    def __init__(self, point: PointModel, tab: str, *more: Any, **gestures: Any) -> None:
        self._portraits: PortraitModel | None = None
        super().__init__(point, tab, *more, **gestures)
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
            for key, label in shaping.COMPONENTS.items()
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
                figure = _with(figure, [*layers, shaping.portrait(model.result, component)])
                reading = shaping.READING.format(shaping.COMPONENTS[component])
                figure = replace(figure, note=f"{figure.note} {reading}")
                remark = shaping.TILES
            else:
                remark = model.problem
        note = " ".join(filter(None, [parts.get("note"), remark]))
        progress = self.bar(0 if model and model.stale else 1)
        return super()._amended(figure, picture, parts | {"note": note, "progress": progress})


class DraggedContours(PortraitContours):
    """Has handles, and sets the answer on these contours beside the `automatic` one."""

    _always_sketched = True

    def __init__(
        self, point: PointModel, tab: str, piece: Inspection[Any], automatic: PointModel
    ) -> None:
        self._examined, self._automatic = point, automatic
        self._held: Sketch | None = None
        self._chosen: int | None = None
        self._more = np.empty(0, complex)
        self._refusal = ""
        super().__init__(
            point,
            tab,
            piece,
            on_grab=self._grab,
            on_drag=self._drag,
            on_release=self._release,
            on_remove=self._remove,
        )
        self.box.actions["remove"] = lambda _: self._remove("handle", self._chosen)
        self.follow(self._compare, point, automatic)
        self.follow(self._forget, "n", "t", "region", "spectrum")

    @property
    def stale_classes(self) -> str:  # type: ignore[override]
        """During a drag the outline is current, and only the numbers can be old."""
        return " stale" + " held" * (self._held is not None)

    def _forget(self) -> None:
        if self._held is None and (self._chosen is not None or self._refusal):
            self._chosen, self._refusal = None, ""
            self._redraw()

    def _grab(self, grip: str, index: int) -> None:
        laid, self._refusal = self._sketches.result, ""
        if laid and grip == "handle" and index in range(len(laid.outline.handles)):
            self._held, self._chosen = laid, int(index)
        elif laid and grip == "more" and index in range(len(self._more)):
            z = self._more[int(index)]
            if self._reshape(lambda: laid.outline.added(z)):
                self._held = sketch(laid.ghost, geometry(self.session.scene.overrides))
                gaps = [abs(handle.z - z) for handle in self._held.outline.handles]
                self._chosen = int(np.argmin(gaps))
        self._examined.hurry(self._held is not None)
        self._redraw()

    def _drag(self, _: str, x: float, y: float) -> None:
        if (held := self._held) and (index := self._chosen) is not None:
            self._reshape(lambda: held.outline.moved(index, complex(x, y)))

    def _release(self, _: str) -> None:
        self._held = None
        self._examined.hurry(False)
        self._mark()

    def _remove(self, grip: str, index: int | None) -> None:
        laid = self._sketches.result
        if laid and grip == "handle" and index in range(len(laid.outline.handles)):
            self._chosen = None
            self._reshape(lambda: laid.outline.removed(int(index or 0)))
            self._redraw()

    def _reshape(self, shape: Callable[[], toda.Shape]) -> bool:
        try:
            self.session.change(shape=shape())
        except toda.TodaError as error:
            self._refusal = explain(error)
            return False
        return True

    def _amended(
        self, figure: Figure, picture: Picture, parts: dict[str, str]
    ) -> tuple[Figure, dict[str, str]]:
        figure, parts = super()._amended(figure, picture, parts)
        if (laid := self._sketches.result) is None:
            return figure, parts
        self._more = shaping.offered(laid.outline, picture.frame)
        count = len(laid.outline.handles)
        hint = _HINT if count else "These contours have no lens or circle to drag."
        remove = markup.button(
            "Remove handle",
            disabled=self._chosen not in range(count),
            hint=_REMOVE,
            action="remove",
        )
        hint = f"<span>{markup.alarm(self._refusal) if self._refusal else hint}</span>{remove}"
        handles = shaping.handles(laid.outline, self._more, self._chosen)
        return figure.marked(*handles), parts | {"hint": hint}

    def _compare(self) -> None:
        """Both answers are of one point, or else there is no comparison."""
        solved, other = self._examined.result, self._automatic.result
        if solved is None:
            self.box.write(above=_meter(None, None))
            return
        comparable = other and solved.overrides and other.place == solved.place
        self.box.write(above=_meter(solved.point, other.point if other and comparable else None))


def agreement(yours: toda.Point, automatic: toda.Point) -> int:
    """The number of decimals to which both a and b agree."""
    gap = max(abs(yours.a - automatic.a), abs(yours.b - automatic.b), 10.0**-_DECIMALS)
    return max(math.floor(1e-9 - math.log10(gap)), 0) if has_digits(yours.error) else 0


def _meter(yours: toda.Point | None, automatic: toda.Point | None) -> str:
    """a and b with the decimals that agree picked out, and what they cost."""
    if automatic and not has_digits(automatic.error):
        automatic = None
    digits = agreement(yours, automatic) if yours and automatic else None

    def value(name: str) -> str:
        if yours is None or not has_digits(yours.error):
            return f"<i>{name}</i> = —"
        text = f"{getattr(yours, name):z.{_DECIMALS}f}".replace("-", "−")
        end = 0 if digits is None else len(text) - _DECIMALS + digits if digits else 0
        return f"<i>{name}</i> = <b>{text[:end]}</b>{text[end:]}"

    error, nodes = (markup.size(yours.error), f"{yours.nodes:,}") if yours else ("—", "—")
    figures = [
        ("decimals agree", "digits", "—" if digits is None else digits, yours and yours.warning),
        ("error estimate", "own-error", error, yours and yours.warning),
        ("nodes" + (f"; auto {automatic.nodes:,}" if automatic else ""), "nodes", nodes, False),
    ]
    cells = "".join(
        f'<div><b id="{name}" class="{"alarm" * bool(bad)}">{text}</b>{label}</div>'
        for label, name, text, bad in figures
    )
    return (
        '<div class="meter" title="The answer on these contours, against the automatic one">'
        f"<p>{value('a')}<br>{value('b')}</p>{cells}</div>"
    )
