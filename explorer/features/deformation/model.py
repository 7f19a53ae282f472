"""The jump matrix sampled along all the contours of a stage."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import minimum_filter1d

from explorer.common.contours import Zoom, home_frame
from explorer.common.frames import frame_of
from explorer.common.jumps import jump_excess
from explorer.common.point import Solved
from explorer.scene.spectrum import Reals, span

STEADY = ("D", "band", "gap")  # the jumps that neither oscillate nor decay
_SAMPLES = 400  # across the plot
_ENDS = np.geomspace(1e-6, 0.3, 8)  # of a sample's step: at large t only the ends of a lens matter
_FLAT = 1e-4  # a wave this low is a level line, however fast
_NEAR_FRONT = 0.5  # Im z₀
_NUDGES = np.array([0, 1e-3, 0.037])


@dataclass(frozen=True, eq=False)
class Trace:
    """The largest entry of J - I on one curve against its `angle`: arg z, or a step's Re λ.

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
    """`poles` are (z, |J − I|) for the circles about the poles, and `threshold` is truncation's.

    The `angles` in view are `close` if they are not all. If `flat`, they are a step's Re λ, and the
    `stationary` point is x.
    """

    traces: list[Trace]
    angles: tuple[float, float]
    stationary: float | None
    stage: str
    poles: list[tuple[complex, float]]
    threshold: float | None
    moving: bool
    close: bool
    flat: bool

    def scale(self, trace: Trace) -> Reals | float:
        """What to divide a trace by, for it to fit beside J: L and U are as large as D near it."""
        diagonal = [one for one in self.traces if one.label == "D"]
        if trace.label not in ("L", "U") or not diagonal:
            return 1.0
        angle, size = np.hstack([(one.angle, one.size) for one in diagonal])
        return np.exp(np.interp(trace.angle, np.sort(angle), np.log1p(size[np.argsort(angle)])))


def has_focus(solved: Solved) -> bool:
    """Whether what matters of the contours is small enough for a close view."""
    centre, half = solved.examination.focus
    return centre == solved.examination.marks["x"] if solved.is_step else half < 1


def _window(solved: Solved, follow: bool, view: Zoom) -> tuple[tuple[float, float], bool]:
    """The angles to show, and whether they are a close view.

    Near a front all that happens is close to z = ±1, so the view closes in unasked.
    """
    frame = home_frame(solved, True, 1.0).zoomed(view if follow else None)
    if solved.is_step:
        low, high = span(solved.examination.data)
        margin = 0.07 * (high - low)
        return (frame.box[:2], True) if follow else ((low - margin, high + margin), False)
    if (follow or abs(frame.centre.imag) < _NEAR_FRONT) and frame.half < 1:
        middle = abs(float(np.angle(frame.centre)))
        return (max(middle - frame.half, 0.0), min(middle + frame.half, np.pi)), True
    return (0.0, np.pi), False


def trace_stage(
    solved: Solved, stage_key: str, follow: bool, view: Zoom, partway: float | None = None
) -> Traces:
    """The jumps on the upper half of the closed unit disc, or of a step's plane.

    The symmetries give the rest.
    """
    (angles, close), flat = _window(solved, follow, view), solved.is_step
    examination, index = solved.examination, solved.stage_index(stage_key)
    stage, traces, poles = frame_of(solved, index, partway, follow), [], []
    for curve in stage.curves:
        if curve.label == "pole":
            if len(curve.z) > 1 and abs(centre := curve.z[1:].mean()) < 1:
                poles.append((complex(centre.real), curve.size))
        elif curve.label != "circle" and (stretch := _stretch(curve, angles, flat)):
            traces.append(_trace(curve, *stretch, angles, flat))
    z0 = examination.marks.get("z0")
    stationary = float(np.angle(z0)) if z0 is not None and abs(abs(z0) - 1) < 1e-9 else None
    stationary = examination.marks["x"].real if flat else stationary
    threshold = examination.settings["truncation"] if stage.key == "truncation" else None
    moving = partway is not None
    return Traces(traces, angles, stationary, stage.title, poles, threshold, moving, close, flat)


def _angle(z: Any, flat: bool) -> Reals:
    return z.real if flat else abs(np.angle(z))


def _stretch(curve: Any, angles: tuple[float, float], flat: bool) -> tuple[float, float] | None:
    """The fractions of the curve between which it is in the upper half and among `angles`."""
    above, below = (curve.z.imag > 1e-14).any(), (curve.z.imag < -1e-14).any()
    if below if flat else not above or abs(curve.z).max() > 1 + 1e-12:
        return None
    reached = _angle(curve.z[flat | (curve.z.imag > 0)], flat)
    if not below and angles[0] <= reached.min() <= reached.max() <= angles[1]:
        return 0.0, 1.0
    low, high = 0.0, 1.0
    for _ in range(4):  # a close view is a tiny part of a long curve
        fractions = np.linspace(low, high, 65)
        z = curve.sample(fractions)[0]
        angle, upper = _angle(z, flat), flat | (z.imag > 0)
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


def _trace(curve: Any, low: float, high: float, angles: tuple[float, float], flat: bool) -> Trace:
    share = min(np.ptp(_angle(curve.z, flat)) / (angles[1] - angles[0]), 1)
    waving = curve.label not in STEADY and curve.size > _FLAT
    count = 12 + int(share * _SAMPLES / (1 if waving else 8))
    even, step = np.linspace(low, high, count, retstep=True)
    ends = step * (np.r_[1e-3 * _ENDS[0], _ENDS] if curve.label == "D" else _ENDS)  # D scales U
    fractions = np.r_[low + ends, even[1:-1], high - ends[::-1]]
    # Samples cannot show their own aliasing, so the phase is also taken a tiny and a middling way
    # towards the middle.
    inward, nudges = np.copysign(step, (low + high) / 2 - fractions), _NUDGES[: 3 if waving else 1]
    z, excess = jump_excess(curve, (fractions + nudges[:, None] * inward).ravel())
    z, entry = z[: len(fractions)], np.argmax(abs(excess).mean(axis=0))
    values = excess[:, entry].reshape(len(nudges), -1)
    turns = abs(np.angle(np.exp(1j * (np.angle(values[1:]) - np.angle(values[0])))))
    resolved = (turns < 1.2 * nudges[1:, None]).all(axis=0)
    angle, values = _angle(z, flat), values[0]
    resolved = minimum_filter1d(resolved, 5)
    upper = z.imag >= 0
    return Trace(
        curve.label,
        curve.kept,
        angle[upper],
        np.where(resolved | (abs(values) < _FLAT), values.real, np.nan)[upper],
        abs(values)[upper],
    )
