"""The solution over the map of regions, at a cost that no choice of t or zoom can raise.

Where the pixels resolve the waves, the picture is b. Elsewhere samples of b would alias, so it is
their amplitude: the largest of |2a − 1| and |b| near each pixel, times √t to offset their decay.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.ndimage import maximum_filter1d

import toda
from explorer.features.point.model import has_digits
from explorer.features.regions.model import Axes, Box, home_box, peaks
from explorer.jobs.pool import Job, job
from explorer.kit.models import Study
from explorer.scene.session import Session
from explorer.scene.settings import Scene
from explorer.scene.spectrum import Reals, Spectrum

SOLVED_TIME = 1000.0
"""The |t| up to which rows are solved. Later ones are from the long-time formulae."""

FORMULAE = "formulae"
_TOL = 1e-6
_COLUMNS, _ROWS, _ROWS_PER_JOB = 240, 120, 8
_MOST_ROWS, _MOST_SITES = 240, 600  # of a picture of b
_STEP = 0.65  # of time, between its rows: a fifth of the shortest period, π
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Grid:
    """Even cells over `box`. If `resolved`, each column is a site. `sign` is that of t."""

    axes: Axes
    box: Box
    sign: float
    rows: int
    columns: int
    resolved: bool

    @classmethod
    def over(cls, axes: Axes, box: Box, sign: float) -> Grid | None:
        """None if `box` holds no time or no site that can be solved."""
        edge, last = (
            (1.5, math.log10(toda.MAX_TIME)) if axes.scaled else (toda.MAX_SITE, toda.MAX_TIME)
        )
        x0, x1, y0, y1 = max(box[0], -edge), min(box[1], edge), max(box[2], 0), min(box[3], last)
        if x0 >= x1 or y0 >= y1:
            return None
        if axes.scaled or x1 - x0 > _MOST_SITES or y1 - y0 > _STEP * _MOST_ROWS:
            return cls(axes, (x0, x1, y0, y1), sign, _ROWS, _COLUMNS, False)
        first, end = math.floor(x0), math.ceil(x1)
        rows = max(_ROWS, math.ceil((y1 - y0) / _STEP))
        return cls(axes, (first - 0.5, end + 0.5, y0, y1), sign, rows, end - first + 1, True)

    @property
    def edges(self) -> Reals:
        return np.linspace(self.box[0], self.box[1], self.columns + 1)

    @property
    def x(self) -> Reals:
        return (self.edges[1:] + self.edges[:-1]) / 2

    @property
    def y(self) -> Reals:
        return self.box[2] + (self.box[3] - self.box[2]) * (np.arange(self.rows) + 0.5) / self.rows


@dataclass(frozen=True, eq=False)
class Field:
    """`values` on some `rows` of a grid, and the `methods` behind them. NaN marks a gap."""

    grid: Grid
    rows: tuple[int, ...]
    values: Reals
    methods: frozenset[str]

    @property
    def nbytes(self) -> int:
        return self.values.nbytes

    def image(self) -> Reals:
        """The whole grid, with NaN in the rows that have not come."""
        image = np.full((self.grid.rows, self.grid.columns), np.nan)
        image[list(self.rows)] = self.values
        return image


def paint_rows(spectrum: Spectrum, grid: Grid, rows: tuple[int, ...]) -> Field:
    values, methods = zip(*(_row(spectrum, grid, grid.y[row]) for row in rows), strict=True)
    return Field(grid, rows, np.array(values), frozenset().union(*methods))


def _row(spectrum: Spectrum, grid: Grid, y: float) -> tuple[Reals, set[str]]:
    edges, time = grid.axes.locate(grid.edges, y)
    edges, t = edges.clip(-toda.MAX_SITE, toda.MAX_SITE), grid.sign * float(time)
    n, a, b, methods = (_solved if time <= SOLVED_TIME else _approximated)(spectrum, edges, t)
    if not len(n):
        return np.zeros(grid.columns), methods
    if grid.resolved:
        return np.interp(grid.x, n, b, left=0, right=0), methods
    size = np.maximum(abs(2 * a - 1), abs(b))
    waves = toda.region_map(n - spectrum.centre, t) == list(toda.Region).index(
        toda.Region.DISPERSIVE
    )
    spread = maximum_filter1d(np.where(waves, np.nan_to_num(size), 0), 5)
    size = np.where(waves & np.isfinite(size), spread, size)
    cells = np.interp((edges[1:] + edges[:-1]) / 2, n, size, left=0, right=0)
    inside = (edges[0] <= n) & (n < edges[-1])
    np.fmax.at(cells, np.searchsorted(edges, n[inside], side="right") - 1, size[inside])
    return cells * math.sqrt(max(abs(t), 1)), methods


def _solved(spectrum: Spectrum, edges: Reals, t: float) -> tuple[Any, Reals, Reals, set[str]]:
    """Every site between the edges that can have left rest."""
    low, high = spectrum.reach(t)
    sites = range(max(math.floor(edges[0]) - 2, low), min(math.ceil(edges[-1]) + 2, high) + 1)
    chunks = list(toda.profile_chunks(spectrum.data, sites, t, _TOL)) if sites else []
    n, a, b, error, method = (
        np.concatenate([getattr(chunk, name) for chunk in chunks] or [[]])
        for name in ("n", "a", "b", "error", "method")
    )
    order, sound = np.argsort(n), np.where(has_digits(1e3 * error), 1, np.nan)
    return n[order], (a * sound)[order], (b * sound)[order], set(method.tolist())


def _approximated(spectrum: Spectrum, edges: Reals, t: float) -> tuple[Any, Reals, Reals, set[str]]:
    """A site in each cell, placed unevenly so as not to beat with a wave, and each soliton's."""
    within = np.arange(len(edges) - 1) * _GOLDEN % 1 * 0.98 + 0.01
    tops = peaks(spectrum.data, t)
    tops = tops[(edges[0] < tops) & (tops < edges[-1])]
    sites = np.unique(np.r_[edges[[0, -1]], edges[:-1] + within * np.diff(edges), tops].round())
    found = toda.asymptotic(spectrum.data, sites.astype(np.int64), t)
    return found.n, found.a, found.b, {FORMULAE}


class FieldModel(Study[Field]):
    """The whole grid, filled in from the first time on."""

    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        super().__init__(session, tabs)
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> tuple[Job, ...]:
        if not scene.spacetime:
            return ()
        axes = Axes(scene.axes == "scaled", spectrum.centre)
        box = scene.map_view or home_box(scene, spectrum)
        if (grid := Grid.over(axes, box, -1.0 if scene.t < 0 else 1.0)) is None:
            return ()
        return tuple(
            job(paint_rows, spectrum, grid, tuple(range(grid.rows)[k : k + _ROWS_PER_JOB]))
            for k in range(0, grid.rows, _ROWS_PER_JOB)
        )

    def assemble(self, done: dict[Job, Any]) -> Field | None:
        if not (parts := list(done.values())):
            return None
        values = np.vstack([part.values for part in parts])
        rows = tuple(row for part in parts for row in part.rows)
        methods = frozenset().union(*(part.methods for part in parts))
        return replace(parts[0], rows=rows, values=values, methods=methods)
