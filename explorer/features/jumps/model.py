"""The jump along the contour: for a whole stage, and for one piece."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import minimum_filter1d

from explorer.features.contours.model import View, home_frame
from explorer.features.motion.model import frame_of
from explorer.features.point.model import Solved
from explorer.scene.spectrum import Reals

CEILING = 1e300
_SAMPLES = 400  # across the plot
_ENDS = np.geomspace(1e-6, 0.3, 8)  # of a sample's step: at large t only the ends of a lens matter
_FLAT = 1e-4  # a wave this low is a level line, however fast
_NEAR_FRONT = 0.5  # Im z₀
_NUDGES = np.array([0, 1e-3, 0.037])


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

    def sparse(self) -> Trace:
        """With every third point but near the ends, which is enough for the modulus."""
        k = np.arange(len(self.angle))
        some = (k % 3 == 0) | (np.minimum(k, k[::-1]) < 2 * len(_ENDS))
        return Trace(self.label, self.kept, self.angle[some], self.wave[some], self.size[some])


@dataclass(frozen=True, eq=False)
class Traces:
    """`poles` are (z, |J − I|) for the circles about the poles, and `threshold` is truncation's."""

    traces: list[Trace]
    angles: tuple[float, float]
    stationary: float | None
    stage: str
    poles: list[tuple[complex, float]]
    threshold: float | None
    moving: bool

    def scale(self, trace: Trace) -> Reals | float:
        """What to divide a trace by, for it to fit beside J: L and U are as large as D near it."""
        diagonal = [one for one in self.traces if one.label == "D"]
        if trace.label not in ("L", "U") or not diagonal:
            return 1.0
        angle, size = np.hstack([(one.angle, one.size) for one in diagonal])
        return np.exp(np.interp(trace.angle, np.sort(angle), np.log1p(size[np.argsort(angle)])))


def trace_stage(
    solved: Solved, stage_key: str, follow: bool, view: View, partway: float | None = None
) -> Traces:
    """The jumps on the upper half of the closed unit disc; the symmetries give the rest.

    Near a front all that happens is close to z = ±1, so the view closes in unasked.
    """
    frame = home_frame(solved, True, 1.0).zoomed(view if follow else None)
    angles = (0.0, np.pi)
    if (follow or abs(frame.centre.imag) < _NEAR_FRONT) and frame.half < 1:
        middle = abs(float(np.angle(frame.centre)))
        angles = (max(middle - frame.half, 0.0), min(middle + frame.half, np.pi))
    examination, index = solved.examination, solved.stage_index(stage_key)
    stage, traces, poles = frame_of(solved, index, partway, follow), [], []
    for curve in stage.curves:
        if curve.label == "pole":
            if len(curve.z) > 1 and abs(centre := curve.z[1:].mean()) < 1:
                poles.append((complex(centre.real), curve.size))
        elif curve.label != "circle" and (stretch := _stretch(curve, angles)):
            traces.append(_trace(curve, *stretch, angles))
    z0 = examination.marks.get("z0")
    stationary = float(np.angle(z0)) if z0 is not None and abs(abs(z0) - 1) < 1e-9 else None
    threshold = examination.settings["truncation"] if stage.key == "truncation" else None
    return Traces(traces, angles, stationary, stage.title, poles, threshold, partway is not None)


def _stretch(curve: Any, angles: tuple[float, float]) -> tuple[float, float] | None:
    """The fractions of the curve between which it is in the upper half-disc and among `angles`."""
    if not (curve.z.imag > 1e-14).any() or abs(curve.z).max() > 1 + 1e-12:
        return None
    reached = np.angle(curve.z[curve.z.imag > 0])
    if (curve.z.imag > -1e-14).all() and angles[0] <= reached.min() <= reached.max() <= angles[1]:
        return 0.0, 1.0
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
    share = min(np.ptp(abs(np.angle(curve.z))) / (angles[1] - angles[0]), 1)
    waving = curve.label != "D" and curve.size > _FLAT
    count = 12 + int(share * _SAMPLES / (1 if waving else 8))
    even, step = np.linspace(low, high, count, retstep=True)
    ends = step * (np.r_[1e-3 * _ENDS[0], _ENDS] if curve.label == "D" else _ENDS)  # D scales U
    fractions = np.r_[low + ends, even[1:-1], high - ends[::-1]]
    # Samples cannot show their own aliasing, so the phase is also taken a tiny and a middling way
    # towards the middle.
    inward, nudges = np.copysign(step, (low + high) / 2 - fractions), _NUDGES[: 3 if waving else 1]
    z, excess = _excess(curve, (fractions + nudges[:, None] * inward).ravel())
    z, entry = z[: len(fractions)], np.argmax(abs(excess).mean(axis=0))
    values = excess[:, entry].reshape(len(nudges), -1)
    turns = abs(np.angle(np.exp(1j * (np.angle(values[1:]) - np.angle(values[0])))))
    resolved = (turns < 1.2 * nudges[1:, None]).all(axis=0)
    angle, values = np.angle(z), values[0]
    resolved = minimum_filter1d(resolved, 5)
    upper = z.imag >= 0
    return Trace(
        curve.label,
        curve.kept,
        angle[upper],
        np.where(resolved | (abs(values) < _FLAT), values.real, np.nan)[upper],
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
    """A curve of the solved problem: |J - I| along it, and its `excess` J - I where largest."""

    index: int
    curve: Any
    formula: str
    fractions: Reals
    size: Reals
    threshold: float
    peak: complex
    excess: Any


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
    return Piece(index, curve, formula, fractions, size, threshold, z[k], excess[k].reshape(2, 2))


def _interest(curve: Any) -> tuple[Any, ...]:
    upper = curve.z.imag.mean() > 0
    return (
        bool(curve.flag),
        curve.kept,
        upper,
        bool(curve.flag) or curve.label in ("P", "M", "L", "U"),
        curve.size,
    )
