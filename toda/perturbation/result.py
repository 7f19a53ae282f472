"""A perturbed lattice at several times, with its eigenvalues followed through them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from toda.arrays import EPS, Index, Mask, Real
from toda.direct import scatter
from toda.errors import TodaError
from toda.export import Columns, html_table
from toda.initial import InitialData
from toda.inverse.motion import stretch_of
from toda.inverse.results import TIME_STEPPING, Rows
from toda.scattering import Scattering

_TRUSTED = 1e-6  # a greater error brings a warning
_SHOWN_TIMES, _SHOWN_EIGENVALUES = 10, 6  # in a printed table
NO_TRACKS = (
    "the eigenvalues of a step cannot be followed: it has two bands, and eigenvalues can appear "
    "at any of their four edges, so their order does not tell which is which"
)


@dataclass(frozen=True, eq=False, repr=False)
class Perturbed(Rows):
    """A lattice under another potential, at several times: the result of `perturbed`.

    Its table, from `to_csv` or `to_pandas`, has a row for each eigenvalue at each time. For a step
    it has a row for each site at each time instead.

    Attributes
    ----------
    data : InitialData
        The state at t = 0.
    potential : str
        The formula for V.
    t : ndarray
        The times, in the order in which they were asked for.
    error : ndarray
        For each time, an estimate of the absolute error in any a, b, stretch −2 log 2a or
        eigenvalue, and in R away from z = ±1.
    states : tuple of InitialData
        The lattice at each time.
    spectra : tuple of Scattering
        The scattering data of each state.
    method : str
        Always ``"time-stepping"``.

    Examples
    --------
    >>> import toda
    >>> run = toda.perturbed(toda.preset("impurity"), [0, 2, 4], "r^2/2 - r^3/6")
    >>> len(run.states), bool(run.error.max() < 1e-9)
    (3, True)
    """

    data: InitialData
    potential: str
    t: Real
    error: Real
    states: tuple[InitialData, ...]
    spectra: tuple[Scattering, ...]

    method: ClassVar[str] = TIME_STEPPING

    @property
    def eigenvalues(self) -> Real:
        """A row for each time, and a column for each eigenvalue's track, from the lowest up.

        An entry is NaN while the eigenvalue is in the band, or no further from it than `error`.

        Raises
        ------
        TodaError
            For a step, whose eigenvalues cannot be told apart from one time to the next. Those
            of each time are still in `spectra`.

        Examples
        --------
        >>> import toda
        >>> toda.perturbed(toda.preset("impurity"), [0, 2], "r^2/2 - r^3/6").eigenvalues.round(5)
        array([[1.04403],
               [1.04424]])
        """
        return self._tracks[0]

    @property
    def newborn(self) -> Mask:
        """For each track, whether the data lacked it at t = 0. A step raises `TodaError`."""
        return self._tracks[1]

    @property
    def warning(self) -> str | None:
        """A sentence if the error may exceed 1e-6, and otherwise None."""
        lost = np.abs(self.t[self.error > _TRUSTED])
        if not lost.size:
            return None
        return (
            f"The error of time stepping may exceed 1e-6 from |t| = {lost.min():g}, and reach "
            f"{self.error.max():.1e}."
        )

    def __repr__(self) -> str:
        rows = [self._heads(), *self._sample()]
        return "\n".join([self._summary(), *(f"{t:>10} {error:>8}  {x}" for t, error, x in rows)])

    def _repr_html_(self) -> str:
        return html_table(self._summary(), self._heads(), self._sample())

    @cached_property
    def _tracks(self) -> tuple[Real, Mask]:
        """The eigenvalues of L are simple and cannot cross, so each keeps its rank from outside."""
        if self.data.is_step:
            raise TodaError(f"{NO_TRACKS}. Use states, or spectra for each time's eigenvalues")
        spectra, errors = (scatter(self.data), *self.spectra), (rounding(self.data), *self.error)
        lowest, highest = self.data.left.band
        below, above = [], []  # for each time, from the outermost eigenvalue inwards
        for spectrum, error in zip(spectra, errors, strict=True):
            values = np.sort(spectrum.eigenvalues)
            below.append(values[lowest - values > error])
            above.append(values[values - highest > error][::-1])
        table = np.hstack([_padded(below), _padded(above)[:, ::-1]])
        return table[1:], np.isnan(table[0])  # the first row is the data's own

    def _columns(self) -> Columns:
        if self.data.is_step:
            return self._points(self._disturbed_sites())
        k, track = np.nonzero(~np.isnan(self.eigenvalues))
        return {
            "t": self.t[k],
            "track": track,
            "eigenvalue": self.eigenvalues[k, track],
            "newborn": self.newborn[track],
            "error": self.error[k],
            "method": np.full(k.size, self.method),
        }

    def _disturbed_sites(self) -> Index:
        """The sites that differ from the backgrounds at any time, and one more on each side."""
        states = (self.data, *self.states)
        first = min(state.first for state in states)
        stop = max(state.first + state.a.size for state in states)
        return np.arange(first - 1, stop + 1)

    def _points(self, n: Index) -> Columns:
        """The table of a and b at these sites, for each time."""
        a, b = np.hstack([np.empty((2, 0)), *(state.at(n) for state in self.states)])
        t, error = np.repeat([self.t, self.error], n.size, axis=1)
        method = np.full(t.size, self.method)
        sites = np.tile(n, self.t.size)
        return {"n": sites, "t": t, "a": a, "b": b, "error": error, "method": method}

    def _summary(self) -> str:
        text = f"V = {self.potential}, by time stepping. Times: {self.t.size:,}. "
        if self.data.is_step:
            text += "The data is a step, so its eigenvalues are not followed."
        else:
            text += f"Eigenvalues: {self.newborn.size}, of which {self.newborn.sum()} newborn."
        return f"{text} {self.warning}" if self.warning else text

    def _heads(self) -> tuple[str, str, str]:
        return "t", "error", "disturbed sites" if self.data.is_step else "eigenvalues"

    def _sample(self) -> list[tuple[str, str, str]]:
        """The rows to print: all of a few, or the first and last of many."""
        if self.t.size <= _SHOWN_TIMES:
            return [self._row(k) for k in range(self.t.size)]
        half = _SHOWN_TIMES // 2
        return [*map(self._row, range(half)), ("...", "", ""), *map(self._row, range(-half, 0))]

    def _row(self, k: int) -> tuple[str, str, str]:
        if self.data.is_step:
            text = f"{self.states[k].a.size:,}"
        else:
            values = self.eigenvalues[k][~np.isnan(self.eigenvalues[k])]
            text = " ".join(f"{x:+.9f}" for x in values[:_SHOWN_EIGENVALUES])
            if values.size > _SHOWN_EIGENVALUES:
                text += " ..."
        return f"{self.t[k]:g}", f"{self.error[k]:.1e}", text


class SteppingError(TodaError):
    """`perturbed` could not follow the lattice to every time.

    Parameters
    ----------
    message : str
        When it stopped, and why.
    t : float
        The time that was reached. It is kept as an attribute.
    run : Perturbed
        The result for the times before that. It is kept as an attribute.

    Examples
    --------
    This potential falls without end, so a kick makes the lattice run away:

    >>> import toda
    >>> try:
    ...     toda.perturbed(toda.InitialData([0.5], [1.0]), [0.1, 30], "r^2/2 - r^4")
    ... except toda.SteppingError as error:
    ...     print(error.run.t)
    [0.1]
    """

    def __init__(self, message: str, t: float, run: Perturbed):
        super().__init__(message)
        self.t, self.run = t, run

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.t, self.run)


def rounding(state: InitialData) -> float:
    """The error that rounding alone may leave in an eigenvalue or a stretch of this state."""
    a, b = state.at(np.arange(state.first - 1, state.first + state.a.size + 1))
    norm = 2 * a.max() + np.abs(b).max()  # of L
    # An eigenvalue takes many operations to find, and a stretch only a few.
    return float(EPS * max(64 * norm, 4 * np.abs(stretch_of(a)).max()))


def _padded(rows: list[Real]) -> Real:
    """Rows of any lengths as a matrix, filled out with NaN."""
    table = np.full((len(rows), max(map(len, rows))), np.nan)
    for line, row in zip(table, rows, strict=True):
        line[: len(row)] = row
    return table
