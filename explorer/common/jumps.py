"""The jump matrix along one curve of the solved problem, and the curve that the scene inspects."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.scene.geometry import Reals
from explorer.scene.session import Session

from .point import DebouncedInspection, PointModel, Solved

_CEILING = 1e300  # stands for an entry that has overflowed


def jump_excess(curve: Any, fractions: Reals) -> tuple[Any, Any]:
    """z and the four entries of J - I, held finite."""
    with np.errstate(all="ignore"):
        z, jump = curve.sample(fractions)
        excess = (jump - np.eye(2)).reshape(-1, 4)
        return z, np.where(abs(excess) < _CEILING, excess, _CEILING)


@dataclass(frozen=True, eq=False)
class InspectedCurve:
    """A curve of the solved problem: |J - I| along it, and its `excess` J - I where largest."""

    index: int
    curve: Any
    formula: str
    fractions: Reals
    size: Reals
    threshold: float
    peak: complex
    excess: Any
    variable: str


def inspect_piece(solved: Solved, index: int | None) -> InspectedCurve | None:
    """The curve of that index, or else the one of most interest; None if there is no curve."""
    stage = solved.examination.stages[-1]
    lines = {k: curve for k, curve in enumerate(stage.curves) if len(curve.z) > 1}
    if not lines:
        return None
    if index is None or index not in lines:
        index = max(lines, key=lambda k: _interest(lines[k]))
    curve = lines[index]
    fractions = (np.arange(200) + 0.5) / 200
    z, excess = jump_excess(curve, fractions)
    size = abs(excess).max(axis=1)
    k = np.argmax(size)
    threshold = solved.examination.settings["truncation"]
    formula = stage.formulas.get(curve.label, "")
    peak = z[k], excess[k].reshape(2, 2)
    return InspectedCurve(
        index, curve, formula, fractions, size, threshold, *peak, solved.geometry.variable
    )


def _interest(curve: Any) -> tuple[Any, ...]:
    """A key for sorting: flagged, then kept, in the upper half, a lens, with the largest jump."""
    upper = curve.z.imag.mean() > 0
    return (
        bool(curve.flag),
        curve.kept,
        upper,
        bool(curve.flag) or curve.label in ("P", "M", "L", "U"),
        curve.size,
    )


class PieceModel(DebouncedInspection[InspectedCurve | None]):
    """The curve that the setting `piece` names."""

    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        (tab,) = tabs
        super().__init__(PointModel.of(session), tab, inspect_piece, lambda scene: (scene.piece,))
