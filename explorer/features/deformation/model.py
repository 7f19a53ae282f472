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
from explorer.scene.geometry import Geometry, Interval, Reals

STEADY = ("D", "band", "gap")  # the jumps that neither oscillate nor decay
_SAMPLES = 400  # across the plot
# At large t a jump lives only at the ends of its lens, so those get further samples, at these
# shares of a step.
_ENDS = np.geomspace(1e-6, 0.3, 8)
_FLAT = 1e-4  # a wave this low is a level line, however fast
_NUDGES = np.array([0, 1e-3, 0.037])  # shares of a step, by which a sample is moved to test it


@dataclass(frozen=True, eq=False)
class Trace:
    """The largest entry of J - I on one curve against its `position` along the spectrum.

    `wave`, its real part, is NaN where too fast to draw.
    """

    label: str
    kept: bool
    position: Reals
    wave: Reals
    size: Reals

    def sparse(self) -> Trace:
        """With every third point but near the ends, which is enough for the modulus."""
        k = np.arange(len(self.position))
        some = (k % 3 == 0) | (np.minimum(k, k[::-1]) < 2 * len(_ENDS))
        return Trace(self.label, self.kept, self.position[some], self.wave[some], self.size[some])


@dataclass(frozen=True, eq=False)
class Traces:
    """`poles` are (z, |J − I|) for the circles about the poles, and `threshold` is truncation's.

    `window` has the positions in view, and is `close` if it does not hold the whole spectrum.
    `stationary` is the position of the focus. `moving` marks a frame of the motion.
    """

    traces: list[Trace]
    window: Interval
    stationary: float | None
    stage: str
    poles: list[tuple[complex, float]]
    threshold: float | None
    moving: bool
    close: bool
    geometry: Geometry

    def scale(self, trace: Trace) -> Reals | float:
        """What to divide a trace by, for it to fit beside J: L and U are as large as D near it."""
        diagonal = [one for one in self.traces if one.label == "D"]
        if trace.label not in ("L", "U") or not diagonal:
            return 1.0
        position, size = np.hstack([(one.position, one.size) for one in diagonal])
        return np.exp(
            np.interp(trace.position, np.sort(position), np.log1p(size[np.argsort(position)]))
        )


def has_focus(solved: Solved) -> bool:
    """Whether what matters of the contours is small enough for a close view."""
    centre, half = solved.examination.focus
    if (x := solved.examination.marks.get("x")) is not None:
        return centre == x
    return half < 1


def _window(solved: Solved, follow: bool, view: Zoom) -> tuple[Interval, bool]:
    """The positions to show, and whether they are a close view."""
    frame = home_frame(solved, True, 1.0).zoomed(view if follow else None)
    close = solved.geometry.close_positions(frame.centre, frame.half, follow)
    return close or solved.geometry.positions(), close is not None


def trace_stage(
    solved: Solved, stage_key: str, follow: bool, view: Zoom, partway: float | None = None
) -> Traces:
    """The jumps of a stage, in the part of the plane from which symmetry gives the rest."""
    (window, close), geometry = _window(solved, follow, view), solved.geometry
    examination, index = solved.examination, solved.stage_index(stage_key)
    stage, traces, poles = frame_of(solved, index, partway, follow), [], []
    for curve in stage.curves:
        if curve.label == "pole":
            if len(curve.z) > 1 and abs(centre := curve.z[1:].mean()) < 1:
                poles.append((complex(centre.real), curve.size))
        elif curve.label != "circle" and (stretch := _stretch(curve, window, geometry)):
            traces.append(_trace(curve, *stretch, window, geometry))
    return Traces(
        traces,
        window,
        geometry.focus_position(examination.marks),
        stage.title,
        poles,
        threshold=examination.settings["truncation"] if stage.key == "truncation" else None,
        moving=partway is not None,
        close=close,
        geometry=geometry,
    )


def _stretch(curve: Any, window: Interval, geometry: Geometry) -> Interval | None:
    """The fractions of the curve between which it is to be plotted; None if it is out of view."""
    principal = geometry.is_principal(curve.z)
    if not principal.any():
        return None
    reached = geometry.position(curve.z)
    if principal.all() and window[0] <= reached.min() <= reached.max() <= window[1]:
        return 0.0, 1.0
    low, high = 0.0, 1.0
    for _ in range(4):  # a close view is a tiny part of a long curve, so narrow it down in rounds
        fractions = np.linspace(low, high, 65)
        z = curve.sample(fractions)[0]
        position, principal = geometry.position(z), geometry.is_principal(z)
        starts, ends = np.sort([position[:-1], position[1:]], axis=0)
        in_view = (ends > window[0]) & (starts < window[1])
        inside = np.flatnonzero(in_view & (principal[1:] | principal[:-1]))
        if not inside.size:
            return None
        low, high = fractions[inside[0]], fractions[inside[-1] + 1]
        if inside.size > 32:
            break
    return low, high


def _trace(curve: Any, low: float, high: float, window: Interval, geometry: Geometry) -> Trace:
    """The largest entry of J − I between these fractions of the curve."""
    share = min(np.ptp(geometry.position(curve.z)) / (window[1] - window[0]), 1)
    oscillates = curve.label not in STEADY and curve.size > _FLAT
    count = 12 + int(share * (_SAMPLES if oscillates else _SAMPLES / 8))
    even, step = np.linspace(low, high, count, retstep=True)
    # U is divided by D, so D needs a sample even nearer to its ends than U has.
    ends = step * (np.r_[1e-3 * _ENDS[0], _ENDS] if curve.label == "D" else _ENDS)
    fractions = np.r_[low + ends, even[1:-1], high - ends[::-1]]
    # Samples cannot show their own aliasing. So move each a little towards the middle, and see
    # whether the phase turns slowly enough over that distance.
    inward = np.copysign(step, (low + high) / 2 - fractions)
    nudges = _NUDGES if oscillates else _NUDGES[:1]
    z, excess = jump_excess(curve, (fractions + nudges[:, None] * inward).ravel())
    z, entry = z[: len(fractions)], np.argmax(abs(excess).mean(axis=0))
    values = excess[:, entry].reshape(len(nudges), -1)
    turns = abs(np.angle(np.exp(1j * (np.angle(values[1:]) - np.angle(values[0])))))
    resolved = minimum_filter1d((turns < 1.2 * nudges[1:, None]).all(axis=0), 5)
    wave = np.where(resolved | (abs(values[0]) < _FLAT), values[0].real, np.nan)
    upper = z.imag >= 0
    return Trace(
        curve.label, curve.kept, geometry.position(z)[upper], wave[upper], abs(values[0])[upper]
    )
