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

METHODS = "riemann-hilbert", "marchenko", "time-stepping", "wave-fit"
RIEMANN_HILBERT, MARCHENKO, TIME_STEPPING, WAVE_FIT = METHODS

Names = NDArray[np.str_]


@dataclass(frozen=True, repr=False)
class Point(Solved):
    """The solution at one site and time. Get one from `toda.solve`.

    It also has the `stretch`, the `momentum` and the `shift`.

    Attributes
    ----------
    n : int
        The site.
    t : float
        The time.
    a, b : float
        aₙ(t) and bₙ(t). They are never NaN: if the solve broke down they are a background's, and
        `error` is infinite.
    error : float
        An estimate of the absolute error in either.
    region : Region or str
        The deformation that was used. For a method without contours it is the point's place on the
        map, and for a step its zone.
    nodes : int
        The collocation points. They lie on a part of the contour, and symmetries give the rest.
    pieces : int
        The curves that truncation kept, on the whole contour.
    tol : float
        The tolerance that was asked for.
    seconds : float
        The time that the solve took.
    warning : str or None
        Why `error` is above `tol`, if it is.
    method : {"riemann-hilbert", "marchenko", "time-stepping"}
        How it was found. Only the first has nodes and pieces.
    motion : Motion or None
        The stretch and the shift with their errors. It is None in a result built without it.

    Examples
    --------
    >>> import toda
    >>> point = toda.solve(toda.preset("piston"), n=100, t=100)
    >>> print(f"{point.stretch:.6f} {point.shift:.6f} {point.region} {point.warning}")
    -0.962155 -175.549107 modulated None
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
    motion: Motion | None = field(default=None, compare=False, kw_only=True)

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
        if not self.error.size:
            return self._summary()
        widths = (12, 8, 16, 16, 8, 19, 15)
        lines = [
            " ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=False))
            for row in [_HEADS, *self._sample()]
        ]
        return "\n".join([self._summary(), *lines])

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
    """The solution at many sites and one time. Get one from `toda.profile`.

    It also has the `stretch`, the `momentum` and the `shift` at each site.

    Attributes
    ----------
    n : ndarray of int
        The sites.
    t : float
        The time.
    a, b, error : ndarray
        The values at each site, and an estimate of the absolute error in either.
    region : ndarray of str
        Each site's place on the map: its region, or for a step its zone.
    tol : float
        The tolerance that was asked for.
    method : ndarray of str
        How each site was found: "riemann-hilbert", "wave-fit", "marchenko" or "time-stepping".
    motion : Motion or None
        The stretch and the shift with their errors. It is None in a result built without it.

    Examples
    --------
    >>> import toda
    >>> profile = toda.profile(toda.preset("impurity"), range(3), t=2)
    >>> profile.to_csv().splitlines()[0]
    'n,t,a,b,error,region,toda_format,method'
    """

    n: Index
    t: float
    a: Real
    b: Real
    error: Real
    region: Names
    tol: float
    method: Names = RIEMANN_HILBERT  # type: ignore[assignment]
    motion: Motion | None = field(default=None, compare=False, kw_only=True)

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
    """The solution at many sites and times. Get one from `toda.evolution`.

    Every array but `n` and `t` has the shape (times, sites). So do the `stretch`, the `momentum`
    and the `shift`.

    Attributes
    ----------
    n : ndarray of int
        The sites.
    t : ndarray
        The times.
    a, b, error, region, method : ndarray
        As in a `Profile`.
    motion : Motion or None
        As in a `Profile`.
    tol : float
        The tolerance that was asked for.

    Examples
    --------
    >>> import toda
    >>> film = toda.evolution(toda.preset("impurity"), range(-2, 3), times=[0, 1])
    >>> print(film.b[0].round(9) + 0, film.shift.shape)
    [0.  0.  0.3 0.  0. ] (2, 5)
    """

    n: Index
    t: Real
    a: Real
    b: Real
    error: Real
    region: Names
    tol: float
    method: Names
    motion: Motion | None = field(default=None, compare=False, kw_only=True)

    def _columns(self) -> Columns:
        grid = {"n": np.tile(self.n, len(self.t)), "t": np.repeat(self.t, len(self.n))}
        return grid | {name: getattr(self, name).ravel() for name in _HEADS[2:]}

    def _title(self) -> str:
        return f"Evolution of {len(self.n):,} sites at {len(self.t):,} times"


_STYLES = {"n": "d", "t": ".12g", "a": "z.12f", "b": "z.12f", "error": ".1e"}
_HEADS = [*_STYLES, "region", "method"]


def _cells(row: Columns) -> list[str]:
    return [format(row[name], _STYLES.get(name, "")) for name in _HEADS]
