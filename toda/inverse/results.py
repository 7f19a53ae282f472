"""What the solver returns."""

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TextIO

import numpy as np
from numpy.typing import NDArray

from toda.arrays import Index, Real
from toda.deformations.regions import Region
from toda.export import Columns, csv_lines, html_table, save
from toda.inverse.motion import Motion, Solved

if TYPE_CHECKING:
    import pandas

METHODS = "riemann-hilbert", "marchenko", "time-stepping"
RIEMANN_HILBERT, MARCHENKO, TIME_STEPPING = METHODS

Names = NDArray[np.str_]


@dataclass(frozen=True, repr=False)
class Point(Solved):
    """aₙ(t) and bₙ(t), with `error`, an estimate of the absolute error in either.

    `method` is "riemann-hilbert", "marchenko" or "time-stepping". For the first, `region` names
    the deformation used, `nodes` counts the collocation points (a quarter of the contour: the
    symmetries give the rest), and `pieces` the curves that truncation kept, on the whole contour.
    For the others `region` is the point's place on the map, and there are no nodes or pieces.
    `warning` says why the error is above `tol`, and is None if it is not.
    """

    n: int
    t: float
    a: float
    b: float
    error: float
    region: Region | str
    nodes: int
    pieces: int
    tol: float
    seconds: float = field(compare=False)
    warning: str | None
    method: str = RIEMANN_HILBERT
    _motion: Motion | None = field(default=None, compare=False, kw_only=True)

    def __repr__(self) -> str:
        text = (
            f"Point(n={self.n}, t={self.t:.15g}, a={self.a:.15g}, b={self.b:.15g}, "
            f"error={self.error:.1e}, region={str(self.region)!r}, nodes={self.nodes}, "
            f"method={self.method!r})"
        )
        return f"{text}\n  {self.warning}" if self.warning else text

    def _repr_html_(self) -> str:
        return html_table(self.warning or "", _HEADS, [_cells(self._columns())])

    def _columns(self) -> Columns:
        names = ("n", "t", "a", "b", "error", "region", "nodes", "method")
        return {name: getattr(self, name) for name in names}


class Rows:
    """A result that can be written as a table."""

    def _columns(self) -> Columns:
        raise NotImplementedError

    def to_csv(self, path: str | os.PathLike[str] | TextIO | None = None) -> str:
        """The text that the command line writes. It also goes to any `path` or open file given."""
        text = "".join(csv_lines(self._columns()))
        if path is not None:
            save(text, path)
        return text

    def to_pandas(self) -> "pandas.DataFrame":
        """The rows and columns of `to_csv`, without the version of the format."""
        import pandas

        return pandas.DataFrame(dict(self._columns()))


class _Table(Solved, Rows):
    """A result with a row for each (n, t)."""

    error: Real
    method: Names

    def __repr__(self) -> str:
        widths = (12, 8, 16, 16, 8, 19, 15)
        lines = [
            " ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=False))
            for row in [_HEADS, *self._sample()]
        ]
        return "\n".join([self._summary(), *lines[: len(lines) * bool(self.error.size)]])

    def _repr_html_(self) -> str:
        return html_table(self._summary(), _HEADS, self._sample())

    def _columns(self) -> Columns:
        raise NotImplementedError

    def _title(self) -> str:
        raise NotImplementedError

    def _summary(self) -> str:
        if not self.error.size:
            return self._title()
        methods = " and ".join(np.unique(self.method))
        return f"{self._title()}, largest error {self.error.max():.1e}, by {methods}"

    def _sample(self) -> list[list[str]]:
        """The rows as text: all of a few, or the first and last of many."""
        count, columns = self.error.size, self._columns()
        shown = range(count) if count <= 10 else [*range(4), None, *range(count - 4, count)]
        return [
            ["..."]
            if i is None
            else _cells({name: np.broadcast_to(x, count)[i] for name, x in columns.items()})
            for i in shown
        ]


@dataclass(frozen=True, eq=False, repr=False)
class Profile(_Table):
    """a and b at many sites and one time, with each site's error estimate, region and method."""

    n: Index
    t: float
    a: Real
    b: Real
    error: Real
    region: Names
    tol: float
    method: Names = RIEMANN_HILBERT  # type: ignore[assignment]
    _motion: Motion | None = field(default=None, compare=False, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "method", np.broadcast_to(self.method, np.shape(self.n)))

    def __len__(self) -> int:
        return len(self.n)

    def _columns(self) -> Columns:
        return {name: getattr(self, name) for name in _HEADS}

    def _title(self) -> str:
        return f"Profile of {len(self)} site{'' if len(self) == 1 else 's'} at t = {self.t:.15g}"


@dataclass(frozen=True, eq=False, repr=False)
class Evolution(_Table):
    """a and b at the sites `n` and the times `t`. The other arrays have shape (times, sites)."""

    n: Index
    t: Real
    a: Real
    b: Real
    error: Real
    region: Names
    tol: float
    method: Names
    _motion: Motion | None = field(default=None, compare=False, kw_only=True)

    def _columns(self) -> Columns:
        grid = {"n": np.tile(self.n, len(self.t)), "t": np.repeat(self.t, len(self.n))}
        return grid | {name: getattr(self, name).ravel() for name in _HEADS[2:]}

    def _title(self) -> str:
        return f"Evolution of {len(self.n):,} sites at {len(self.t):,} times"


_STYLES = {"n": "d", "t": ".12g", "a": "z.12f", "b": "z.12f", "error": ".1e"}
_HEADS = [*_STYLES, "region", "method"]


def _cells(row: Columns) -> list[str]:
    return [format(row[name], _STYLES.get(name, "")) for name in _HEADS]
