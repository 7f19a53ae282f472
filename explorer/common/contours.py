"""The contours of one stage of a solve, as points to draw in a window of the complex plane."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise, product
from typing import Any

import contourpy
import numpy as np
from numpy.typing import NDArray

from explorer.scene.geometry import Points, Reals

from .frames import frame_of
from .point import Solved

Zoom = tuple[float, float, float] | None
"""The setting `view`: a shift in x and y, and a scale."""

SHADES = (0.0, 2.0, 10.0)  # the sizes of the exponent at which the shading deepens
_GRID = 72  # rows at which the exponent is sampled


@dataclass(frozen=True)
class Frame:
    """The smallest window of this `aspect` (width / height) that holds a square about `centre`."""

    centre: complex
    half: float
    aspect: float

    @cached_property
    def box(self) -> tuple[float, float, float, float]:
        width, height = self.half * max(self.aspect, 1), self.half / min(self.aspect, 1)
        x, y = self.centre.real, self.centre.imag
        return x - width, x + width, y - height, y + height

    def zoomed(self, view: Zoom) -> Frame:
        """The frame that a scene's `view`, a shift and a scale in units of this one, stands for."""
        x, y, scale = view or (0, 0, 1)
        return Frame(self.centre + self.half * complex(x, y), self.half * scale, self.aspect)

    def view_of(self, x0: float, x1: float, y0: float, y1: float) -> Zoom:
        shift = (complex(x0 + x1, y0 + y1) / 2 - self.centre) / self.half
        scale = min(x1 - x0, y1 - y0) / 2 / self.half
        x, y = np.clip([shift.real, shift.imag], -1e12, 1e12).tolist()
        return x, y, float(np.clip(scale, 1e-12, 1e12))

    def holds(self, z: Points) -> NDArray[np.bool_]:
        x0, x1, y0, y1 = self.box
        return (x0 <= z.real) & (z.real <= x1) & (y0 <= z.imag) & (z.imag <= y1)


@dataclass(frozen=True, eq=False)
class Picture:
    """What there is to draw of a stage in `frame`.

    `strokes` has, for each (label, kept), the points of those curves with NaN between them, and
    the `size` of the curve that each point is on. `arrows` are (z, angle, label).
    `shades` are (sign, outline) of the sets where sign * exponent exceeds each of `SHADES`.
    `baseline` is the curve that the spectrum lies on.
    With `partway`, the stage is a frame of the motion towards it.
    """

    solved: Solved
    stage: Any
    home: Frame
    frame: Frame
    strokes: dict[tuple[str, bool], tuple[Points, Reals]]
    arrows: list[tuple[complex, float, str]]
    shades: list[tuple[int, Points]]
    baseline: Points
    flagged: Points
    nodes: Points
    poles: Points
    marks: dict[str, complex]
    partway: float | None = None

    def presence(self, label: str, kept: bool) -> float:
        """From 1 down to 0, how much is seen of a kind of curve that the motion adds or removes."""
        if self.partway is None:
            return float(kept)
        arrived = self.solved.examination.stages[self.solved.stage_index(self.stage.key)]
        if not kept or all(curve.label != label for curve in arrived.curves):
            return 1 - self.partway
        if label == "circle" and arrived.key == "circles":
            return min(6 * self.partway, 1)  # the new circles fade in quickly, and then shrink
        return 1

    @cached_property
    def _rims(self) -> Points:
        circles = (curve.z for curve in self.stage.curves if curve.label == "circle")
        return np.concatenate([np.empty(0, complex), *circles])

    def beside(self, mark: complex, name: str, pixel: float) -> complex:
        """Where a mark's name can go, clear of any small circle, if a pixel has this size."""
        away = mark / abs(mark) if mark.imag else 1j
        rim = abs(self._rims - mark).min(initial=0.2 * self.frame.half) if len(self._rims) else 0
        clearance = 16 + 4 * len(name) * abs(away.real)  # pixels; a letter is about 8 wide
        z = mark + away * (float(rim) + pixel * clearance)
        low, high = self.frame.box[2:]
        if low < mark.imag < high:  # a low plot has little room above the circle
            z = complex(z.real, np.clip(z.imag, low + 9 * pixel, high - 9 * pixel))
        return z

    def on_stroke(self, label: str) -> complex | None:
        """A place for the name of a kind of jump: on a kept curve, in view, and clear of marks.

        It avoids the real axis, where the poles are, and prefers the lower half-plane, which has no
        handles. None if there is no room.
        """
        if (label, True) not in self.strokes:
            return None
        z, half = self.strokes[label, True][0], self.frame.half
        if not np.nan_to_num(z.imag).any():  # it lies on the real axis: go below its longest part
            ends = [one.z.real[[0, -1]] for one in self.stage.curves if one.label == label]
            longest = max(np.clip(ends, *self.frame.box[:2]), key=np.ptp)
            return complex(longest.mean(), -0.09 * half) if np.ptp(longest) > 0.13 * half else None
        z = (z[1:] + z[:-1]) / 2
        z = z[Frame(self.frame.centre, 0.9 * half, self.frame.aspect).holds(z)]
        marks = np.array([*self.marks.values(), 1e9])
        taken = np.concatenate([marks, marks.conj(), self._rims[::4]])
        room = np.minimum(abs(z[:, None] - taken).min(axis=1), 1.5 * abs(z.imag) + 0.1 * half)
        room[z.imag < 0] += 0.01 * half
        return complex(z[room.argmax()]) if len(z) and room.max() > 0.13 * half else None

    def nearest(self, z: complex) -> int | None:
        """The index of the curve that a click at z means, if any is close."""
        # Where a kept curve and a cut one coincide, the kept one wins.
        distances = [
            _distance(curve.z, z) + (0 if curve.kept else 0.004 * self.frame.half)
            for curve in self.stage.curves
        ]
        return (
            int(np.argmin(distances))
            if distances and min(distances) < 0.12 * self.frame.half
            else None
        )


def home_frame(solved: Solved, follow: bool, aspect: float) -> Frame:
    """The window before any zoom: on the focus if `follow`, and else on the whole spectrum."""
    examination = solved.examination
    centre, half = examination.focus if follow else solved.geometry.window(examination, aspect)
    return Frame(complex(centre), float(half), aspect)


def picture_of(
    solved: Solved,
    stage_key: str,
    follow: bool,
    view: Zoom,
    aspect: float,
    partway: float | None = None,
) -> Picture:
    """The picture of a stage, or of a frame `partway` through the motion that leads to it."""
    examination, index = solved.examination, solved.stage_index(stage_key)
    stage = frame_of(solved, index, partway, follow)
    home = home_frame(solved, follow, aspect)
    frame = home.zoomed(view)
    lines = [curve for curve in stage.curves if len(curve.z) > 1]
    kinds = sorted({(curve.label, curve.kept) for curve in lines})
    return Picture(
        solved,
        stage,
        home,
        frame,
        strokes={
            kind: _stroke([curve for curve in lines if (curve.label, curve.kept) == kind])
            for kind in kinds
        },
        arrows=[
            (*arrow, curve.label)
            for curve in lines
            if curve.kept and (arrow := _arrow(curve.z, frame))
        ],
        shades=_shades(solved, index, partway if stage.key in ("g", "balance") else None, frame),
        baseline=solved.geometry.baseline(frame.centre, frame.half * max(aspect, 1)),
        flagged=_join(
            [one.z for one in lines if one.flag and one.label != "D" and partway is None]
        ),
        nodes=np.concatenate([np.empty(0, complex), *(curve.nodes for curve in lines)]),
        poles=np.array([curve.z[0] for curve in stage.curves if len(curve.z) == 1], complex),
        marks={name: complex(z) for name, z in examination.marks.items()},
        partway=partway,
    )


def _join(lines: list[Points]) -> Points:
    """The lines as one, with NaN between them."""
    gap = np.array([complex(np.nan, np.nan)])
    return np.concatenate([gap[:0], *(part for line in lines for part in (gap, line))])[1:]


def _stroke(curves: list[Any]) -> tuple[Points, Reals]:
    sizes = np.array([curve.size for curve in curves]).repeat([len(one.z) + 1 for one in curves])
    return _join([curve.z for curve in curves]), sizes[:-1]


def _distance(line: Points, z: complex) -> float:
    """From z to the nearest point of a polygonal line."""
    start, step = line, np.diff(line, append=line[-1])
    along = np.clip(((z - start) * step.conj()).real / np.maximum(abs(step) ** 2, 1e-300), 0, 1)
    return float(abs(start + along * step - z).min())


def _arrow(line: Points, frame: Frame) -> tuple[complex, float] | None:
    """The place and direction of an arrowhead halfway along the visible part, if it has room."""
    steps = line[1:] - line[:-1]
    if (
        lengths := abs(steps)
    ).sum() < 0.14 * frame.half:  # most curves are this short, so leave early
        return None
    middles = line[:-1] + steps / 2
    lengths = np.cumsum(lengths * frame.holds(middles))
    closed = abs(line[-1] - line[0]) < 0.1 * lengths[-1]
    if lengths[-1] < (0.5 if closed else 0.14) * frame.half:
        return None
    k = np.searchsorted(lengths, lengths[-1] / 2)
    return complex(middles[k]), float(np.angle(steps[k]))


@lru_cache(maxsize=8)
def _grid(frame: Frame) -> tuple[Reals, Reals, Points]:
    """Over the window folded into the upper half-plane, since the exponent is even in Im z."""
    x0, x1, y0, y1 = Frame(frame.centre, 1.06 * frame.half, frame.aspect).box
    low, high = max(y0, -y1, 1e-6 * frame.half), max(y1, -y0)
    x, y = np.meshgrid(
        np.linspace(x0, x1, 2 * round(_GRID * min(frame.aspect, 2) / 2)),
        np.linspace(low, high, 1 + round(_GRID * (high - low) / (y1 - y0))),
    )
    return x, y, x + 1j * y


@lru_cache(maxsize=8)  # every frame of a motion asks for the same exponent
def _exponent(solved: Solved, stage: int, frame: Frame) -> Reals:
    with np.errstate(all="ignore"):
        exponent = solved.examination.exponent(_grid(frame)[2], stage)
    return np.where(np.isnan(exponent), 0, exponent.clip(-1e30, 1e30))


@lru_cache(maxsize=8)
def _shades(
    solved: Solved, stage: int, partway: float | None, frame: Frame
) -> list[tuple[int, Points]]:
    (x, y, _), exponent = _grid(frame), _exponent(solved, stage, frame)
    if partway is not None:  # during the motion, blend the old exponent into the new
        before = _exponent(solved, stage - 1, frame)
        exponent = before + partway * (exponent - before)
    shades, (y0, y1) = [], frame.box[2:]
    generator = contourpy.contour_generator(x, y, exponent, fill_type="ChunkCombinedOffset")
    for sign, level in product((1, -1), SHADES):
        filled: Any = generator.filled(*sorted([sign * (level + 1e-300), sign * np.inf]))
        (points,), (offsets,) = filled
        if points is not None:
            # One path through every ring, by way of a common point, fills the same area as they do.
            z, bounds = points.view(complex).ravel(), pairwise(offsets.tolist())
            kept = _bends(z)
            kept[offsets[:-1]] = kept[offsets[1:] - 1] = True
            rings = [z[a:b][kept[a:b]] for a, b in bounds]
            mirrored = [ring[::-1].conj() for ring in rings] if y0 < 0 else []
            rings = [*rings, *mirrored] if y1 > 0 else mirrored
            path = np.concatenate([part for ring in rings for part in (ring, rings[0][:1])])
            shades.append((sign, path))
    return shades


def _bends(path: Points) -> NDArray[np.bool_]:
    """The inner points that a path of grid-sized steps needs, to stay within a tenth of a step.

    A chord strays like the square of the sum of √turn over the points that it skips.
    """
    headings = np.angle(path[1:] - path[:-1])
    counts = (2 * np.sqrt(abs(headings[1:] - headings[:-1]))).cumsum().astype(int)
    return np.concatenate([[False], counts[:1] > 0, counts[1:] != counts[:-1], [False]])
