"""The contours with handles to drag."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

import toda
from explorer.common.contours import Picture
from explorer.common.jumps import PieceModel
from explorer.common.point import AutomaticModel, PointModel, has_digits
from explorer.figures.chart import Figure
from explorer.jobs import explain
from explorer.kit import markup
from explorer.scene.session import Session

from .figure import free_midpoints, handle_layers, turning_point_handle
from .model import Sketch, geometry, sketch
from .overlays import PortraitContours

_DECIMALS = 14
_REMOVE = "Remove the filled handle. A double click removes any."
_HINT = "Drag a handle ○, or a + to add one."
_STEP_HINT = "Drag x ■ along the axis, a handle ○, or a + to add one."


class DraggedContours(PortraitContours):
    """Has handles, and sets the answer on these contours beside the `automatic` one."""

    _always_sketched = True

    def __init__(self, session: Session, tab: str) -> None:
        point, automatic = PointModel.of(session), AutomaticModel.of(session, tab)
        self._examined, self._automatic = point, automatic
        self._held: Sketch | None = None
        self._chosen: int | None = None
        self._more = np.empty(0, complex)
        self._refusal, self._turning = "", False
        super().__init__(
            session,
            tab,
            piece=PieceModel.of(session, tab),
            on_grab=self._grab,
            on_drag=self._drag,
            on_release=self._release,
            on_remove=self._remove,
        )
        self.box.actions["remove"] = lambda _: self._remove("handle", self._chosen)
        self.follow(self._compare, point, automatic)
        self.follow(self._redraw, "x")
        self.follow(self._forget, "n", "t", "region", "spectrum")

    @property
    def stale_classes(self) -> str:  # type: ignore[override]
        """During a drag the outline is current, and only the numbers can be old."""
        return " stale" + " held" * (self._held is not None or self._turning)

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
        self._turning = grip == "x"
        self._examined.hurry(self._held is not None or self._turning)
        self._redraw()

    def _drag(self, _: str, x: float, y: float) -> None:
        if self._turning:
            self.session.change(x=float(f"{x:.6g}"))
        elif (held := self._held) and (index := self._chosen) is not None:
            self._reshape(lambda: held.outline.moved(index, complex(x, y)))

    def _release(self, _: str) -> None:
        self._held, self._turning = None, False
        self._examined.hurry(False)
        self._mark()

    def _remove(self, grip: str, index: int | None) -> None:
        laid = self._sketches.result
        if grip == "x":
            self.session.change(x=None)
        elif laid and grip == "handle" and index in range(len(laid.outline.handles)):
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
        x = picture.marks.get("x") if self.session.scene.x is None else self.session.scene.x
        turning = [] if x is None else [turning_point_handle(x)]
        if (laid := self._sketches.result) is None:
            return figure.marked(*turning), parts
        self._more = free_midpoints(laid.outline, picture.frame)
        count = len(laid.outline.handles)
        hint = _HINT if count else "These contours have no lens or circle to drag."
        hint = _STEP_HINT if picture.solved.is_step else hint
        remove = markup.button(
            "Remove handle",
            disabled=self._chosen not in range(count),
            hint=_REMOVE,
            action="remove",
        )
        hint = f"<span>{markup.alarm(self._refusal) if self._refusal else hint}</span>{remove}"
        handles = handle_layers(laid.outline, self._more, self._chosen)
        return figure.marked(*handles, *turning), parts | {"hint": hint}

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
