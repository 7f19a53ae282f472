"""The jump along the contour: for a whole stage, and for one piece."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .contours import View, home_frame
from .point import Solved
from .spectrum import Reals

CEILING = 1e300
_SAMPLES = 600


@dataclass(frozen=True, eq=False)
class Trace:
    """The largest entry of J - I on one curve against arg z.

    `wave`, its real part, is NaN where too fast to draw.
    """

    label: str
    kept: bool
    angle: Reals
    wave: Reals
    size: Reals


@dataclass(frozen=True, eq=False)
class Traces:
    traces: list[Trace]
    angles: tuple[float, float]
    height: float
    stationary: float | None
    stage: str


def trace_stage(solved: Solved, stage_key: str, follow: bool, view: View) -> Traces:
    """The jumps on the upper half of the closed unit disc; the symmetries give the rest."""
    frame = home_frame(solved, follow, 1.0).zoomed(view)
    angles = (0.0, np.pi)
    if follow and frame.half < 1:
        middle = abs(float(np.angle(frame.centre)))
        angles = (max(middle - frame.half, 0.0), min(middle + frame.half, np.pi))
    stage, traces = solved.examination.stages[solved.stage_index(stage_key)], []
    for curve in stage.curves:
        if curve.label not in ("pole", "circle") and (stretch := _stretch(curve, angles)):
            traces.append(_trace(curve, *stretch, angles))
    height = max((float(np.percentile(trace.size, 80)) for trace in traces), default=0.0)
    peak = max((float(trace.size.max()) for trace in traces), default=0.0)
    z0 = solved.examination.marks.get("z0")
    stationary = float(np.angle(z0)) if z0 is not None and abs(abs(z0) - 1) < 1e-9 else None
    height = min(peak, max(2 * height, 1.0), 1e6) or 1.0
    return Traces(traces, angles, height, stationary, stage.title)


def _stretch(curve: Any, angles: tuple[float, float]) -> tuple[float, float] | None:
    """The fractions of the curve between which it is in the upper half-disc and among `angles`."""
    if not ((curve.z.imag > 0) & (abs(curve.z) < 1 + 1e-9)).any():
        return None
    low, high = 0.0, 1.0
    for _ in range(4):  # a close view is a tiny part of a long curve
        fractions = np.linspace(low, high, 65)
        z = curve.sample(fractions)[0]
        angle, upper = abs(np.angle(z)), z.imag > 0
        meets = (np.maximum(angle[1:], angle[:-1]) > angles[0]) & (
            np.minimum(angle[1:], angle[:-1]) < angles[1]
        )
        inside = np.flatnonzero(meets & (upper[1:] | upper[:-1]))
        if not inside.size:
            return None
        low, high = fractions[inside[0]], fractions[inside[-1] + 1]
        if inside.size > 32:
            break
    return low, high


def _trace(curve: Any, low: float, high: float, angles: tuple[float, float]) -> Trace:
    fractions, step = np.linspace(low, high, _SAMPLES + 2, retstep=True)
    z, excess = _excess(curve, fractions[1:-1])
    entry = np.argmax(abs(excess).mean(axis=0))
    values = excess[:, entry]
    # Samples cannot show their own aliasing, so the phase is also taken a tiny and a middling way
    # along.
    angle = np.angle(z)
    pixels = abs(np.gradient(angle)) / (angles[1] - angles[0]) * _SAMPLES
    resolved = np.ones(len(z), bool)
    for nudge in (1e-3, 0.037):
        moved = _excess(curve, fractions[1:-1] + nudge * step)[1][:, entry]
        turn = abs(np.angle(np.exp(1j * (np.angle(moved) - np.angle(values))))) / nudge
        resolved &= turn < np.minimum(1.2, np.maximum(1.2 * pixels, 0.2))
    resolved = np.convolve(resolved, np.ones(5), "same") >= np.convolve(
        np.ones(len(z)), np.ones(5), "same"
    )
    upper = z.imag >= 0
    return Trace(
        curve.label,
        curve.kept,
        angle[upper],
        np.where(resolved, values.real, np.nan)[upper],
        abs(values)[upper],
    )


def _excess(curve: Any, fractions: Reals) -> tuple[Any, Any]:
    """z and the four entries of J - I, held finite."""
    with np.errstate(all="ignore"):
        z, jump = curve.sample(fractions)
        excess = (jump - np.eye(2)).reshape(-1, 4)
        return z, np.where(abs(excess) < CEILING, excess, CEILING)


@dataclass(frozen=True, eq=False)
class Piece:
    """One curve of the solved problem: |J - I| along it, and J where that is largest."""

    index: int
    curve: Any
    formula: str
    fractions: Reals
    size: Reals
    threshold: float
    peak: complex
    jump: Any


def inspect_piece(solved: Solved, index: int | None) -> Piece | None:
    """The curve of that index, or else the most telling: flagged, kept, with the largest jump."""
    stage = solved.examination.stages[-1]
    lines = {k: curve for k, curve in enumerate(stage.curves) if len(curve.z) > 1}
    if not lines:
        return None
    if index is None or index not in lines:
        index = max(lines, key=lambda k: _interest(lines[k]))
    curve = lines[index]
    fractions = (np.arange(200) + 0.5) / 200
    z, excess = _excess(curve, fractions)
    size = abs(excess).max(axis=1)
    k = np.argmax(size)
    threshold = solved.examination.settings["truncation"]
    formula = stage.formulas.get(curve.label, "")
    return Piece(
        index, curve, formula, fractions, size, threshold, z[k], excess[k].reshape(2, 2) + np.eye(2)
    )


def _interest(curve: Any) -> tuple[Any, ...]:
    upper = curve.z.imag.mean() > 0
    return (
        bool(curve.flag),
        curve.kept,
        upper,
        bool(curve.flag) or curve.label in ("P", "M", "L", "U"),
        curve.size,
    )
