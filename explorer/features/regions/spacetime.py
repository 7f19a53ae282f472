"""The solution over the map of regions, at a cost that no choice of t or zoom can raise.

Where the pixels resolve the waves, the picture is b. Elsewhere samples of b would alias, so it is
their amplitude: the largest of |2a − 1| and |b| near each pixel, times √t to offset their decay.

Of a step it is a, which shows each zone best, and where that is not resolved the greatest a nearby.
"""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

import toda
from explorer.jobs import Job
from explorer.kit.models import BatchModel
from explorer.scene.geometry import Reals
from explorer.scene.session import Session
from explorer.scene.settings import Scene
from explorer.scene.spectrum import Spectrum, soliton_peaks

from .model import Axes, Box, home_box

SOLVED_TIME = 1000.0
"""The |t| up to which rows are solved. Later ones are from the long-time formulae.

It is for fronts of speed 1. A step's rows are dearer, and stop at half of it.
"""


FORMULAE = "formulae"
_TOL = 1e-6
_VISIBLE = 1e-3  # a value with a larger error is left as a gap
_COLUMNS, _ROWS, _ROWS_PER_JOB = 240, 120, 8
_MOST_ROWS, _MOST_SITES = 240, 600  # of a picture of b
_STEP = 0.65  # of time, between its rows: a fifth of the shortest period, π
_GOLDEN = (math.sqrt(5) - 1) / 2

warnings.filterwarnings("ignore", category=toda.AccuracyWarning, module=__name__)  # see _VISIBLE


class Sample(NamedTuple):
    """Sites of one row, their a and b, and the methods behind them."""

    n: Any
    a: Reals
    b: Reals
    methods: set[str]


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
        step = _STEP / axes.front_speed
        if axes.scaled or x1 - x0 > _MOST_SITES or y1 - y0 > step * _MOST_ROWS:
            return cls(axes, (x0, x1, y0, y1), sign, _ROWS, _COLUMNS, False)
        first, end = math.floor(x0), math.ceil(x1)
        rows = max(_ROWS, math.ceil((y1 - y0) / step))
        return cls(axes, (first - 0.5, end + 0.5, y0, y1), sign, rows, end - first + 1, True)

    @property
    def times(self) -> Reals:
        """The |t| of each row."""
        return self.axes.locate(0, self.y)[1]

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
    """`values` on some `rows` of a grid, and the `methods` behind them. NaN marks a gap.

    `rest` is the value that has no colour, or None if the lattice has no one state of rest. The
    rows are solved up to |t| = `solved_time`.
    """

    grid: Grid
    rows: tuple[int, ...]
    values: Reals
    methods: frozenset[str]
    rest: float | None
    solved_time: float

    @property
    def nbytes(self) -> int:
        return self.values.nbytes

    def image(self) -> Reals:
        """The whole grid, with NaN in the rows that have not come."""
        image = np.full((self.grid.rows, self.grid.columns), np.nan)
        image[list(self.rows)] = self.values
        return image


def _solved_time(spectrum: Spectrum, grid: Grid) -> float:
    return float(f"{SOLVED_TIME / grid.axes.front_speed / spectrum.geometry.cost:.2g}")


def _shared_rows(spectrum: Spectrum, grid: Grid) -> int:
    """How many of the first rows are found together, by one evolution.

    That pays where a solve is dear: time stepping then passes through all the rows in one run.
    """
    if spectrum.geometry.cost == 1:
        return 0
    return int((grid.times <= _solved_time(spectrum, grid)).sum())


def paint_rows(spectrum: Spectrum, grid: Grid, rows: tuple[int, ...]) -> Field:
    """The picture on these rows of the grid."""
    times, solved_time = grid.sign * grid.times[list(rows)], _solved_time(spectrum, grid)
    edges = [
        grid.axes.locate(grid.edges, grid.y[row])[0].clip(-toda.MAX_SITE, toda.MAX_SITE)
        for row in rows
    ]
    if max(rows) < _shared_rows(spectrum, grid):
        samples = _evolved(spectrum, np.concatenate(edges), times)
    else:
        samples = [
            (_solved if abs(t) <= solved_time else _approximated)(spectrum, one, float(t))
            for one, t in zip(edges, times, strict=True)
        ]
    values = [_row(spectrum, grid, *one) for one in zip(edges, times, samples, strict=True)]
    rest = None
    if spectrum.geometry.rest is not None:
        rest = spectrum.data.left.b if grid.resolved else 0.0
    methods = frozenset().union(*(sample.methods for sample in samples))
    return Field(grid, rows, np.array(values), methods, rest, solved_time)


def _row(spectrum: Spectrum, grid: Grid, edges: Reals, t: float, sample: Sample) -> Reals:
    """The value of each cell between `edges`."""
    (n, a, b, methods), data = sample, spectrum.data
    if spectrum.geometry.rest is None:
        # Of a lasting wave the formulae give only the greatest a, and no b. That is what an
        # unresolved picture shows, but a resolved one has a gap there.
        solved = FORMULAE not in methods
        a = np.where(np.isnan(b) & grid.resolved, np.nan, a)
        values = _greatest(a) if solved and not grid.resolved else a
        outside = data.left.a, data.right.a
    elif grid.resolved:
        values, outside = b, (data.left.b, data.left.b)
    else:
        values, outside = _amplitude(spectrum, n, a, b, t), (0, 0)
    middles = (edges[1:] + edges[:-1]) / 2
    if not len(n):
        return np.where(middles < spectrum.centre, *outside)
    cells = np.interp(middles, n, values, *outside)
    if not grid.resolved:
        inside = (edges[0] <= n) & (n < edges[-1])
        np.fmax.at(cells, np.searchsorted(edges, n[inside], side="right") - 1, values[inside])
    return cells


def _greatest(values: Reals, where: Any = True) -> Reals:
    """The greatest of each five in a row, among those `where` there are waves."""
    spread = maximum_filter1d(np.where(where, np.nan_to_num(values), 0), 5)
    return np.where(where & np.isfinite(values), spread, values)


def _amplitude(spectrum: Spectrum, n: Any, a: Reals, b: Reals, t: float) -> Reals:
    rest = spectrum.data.left
    size = np.maximum(2 * abs(a - rest.a), abs(b - rest.b))
    regions = toda.region_map(n - spectrum.centre, 2 * rest.a * t)
    waves = regions == list(toda.Region).index(toda.Region.DISPERSIVE)
    return _greatest(size, waves) * math.sqrt(max(abs(t), 1))


def _sites(spectrum: Spectrum, edges: Reals, t: float) -> range:
    """Every site between the edges that can have left its background by this time."""
    low, high = spectrum.reach(t)
    return range(max(math.floor(edges.min()) - 2, low), min(math.ceil(edges.max()) + 2, high) + 1)


def _evolved(spectrum: Spectrum, edges: Reals, times: Reals) -> list[Sample]:
    """Several rows from one evolution."""
    if not (sites := _sites(spectrum, edges, times[-1])):
        return [Sample(np.empty(0), np.empty(0), np.empty(0), set())] * len(times)
    found = toda.evolution(spectrum.data, sites, times, _TOL)
    sound, methods = np.where(found.error < _VISIBLE, 1, np.nan), {*found.method.flat}
    return [
        Sample(found.n, a, b, methods)
        for a, b in zip(found.a * sound, found.b * sound, strict=True)
    ]


def _solved(spectrum: Spectrum, edges: Reals, t: float) -> Sample:
    sites = _sites(spectrum, edges, t)
    chunks = list(toda.profile_chunks(spectrum.data, sites, t, _TOL)) if sites else []
    n, a, b, error, method = (
        np.concatenate([getattr(chunk, name) for chunk in chunks] or [[]])
        for name in ("n", "a", "b", "error", "method")
    )
    order, sound = np.argsort(n), np.where(error < _VISIBLE, 1, np.nan)
    return Sample(n[order], (a * sound)[order], (b * sound)[order], set(method.tolist()))


def _approximated(spectrum: Spectrum, edges: Reals, t: float) -> Sample:
    """A site in each cell, placed unevenly so as not to beat with a wave, and each soliton's."""
    within = np.arange(len(edges) - 1) * _GOLDEN % 1 * 0.98 + 0.01
    tops = soliton_peaks(spectrum.data, t)
    tops = tops[(edges[0] < tops) & (tops < edges[-1])]
    sites = np.unique(np.r_[edges[[0, -1]], edges[:-1] + within * np.diff(edges), tops].round())
    found = toda.asymptotic(spectrum.data, sites.astype(np.int64), t)
    return Sample(found.n, np.fmax(found.a, found.envelope.a_high), found.b, {FORMULAE})


class FieldModel(BatchModel[Field]):
    """The whole grid, filled in from the first time on."""

    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        super().__init__(session, tabs)
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> tuple[Job, ...]:
        if not scene.spacetime:
            return ()
        axes = Axes.of(scene, spectrum)
        box = scene.map_view or home_box(scene, spectrum)
        if (grid := Grid.over(axes, box, -1.0 if scene.t < 0 else 1.0)) is None:
            return ()
        shared = _shared_rows(spectrum, grid)
        cuts = sorted({0, *range(shared, grid.rows, _ROWS_PER_JOB), grid.rows})
        return tuple(Job(paint_rows, spectrum, grid, tuple(range(*one))) for one in pairwise(cuts))

    def assemble(self, done: dict[Job, Any]) -> Field | None:
        if not (parts := list(done.values())):
            return None
        values = np.vstack([part.values for part in parts])
        rows = tuple(row for part in parts for row in part.rows)
        methods = frozenset().union(*(part.methods for part in parts))
        return replace(parts[0], rows=rows, values=values, methods=methods)
