"""A perturbed lattice at several times, with its eigenvalues followed through them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from toda.arrays import EPS, Index, Mask, Real
from toda.errors import TodaError
from toda.export import Columns, html_table
from toda.initial import InitialData
from toda.inverse.results import TIME_STEPPING, Rows
from toda.scattering import Scattering, scatter

_TRUSTED = 1e-6
_HEADS = ("t", "error", "eigenvalues")


@dataclass(frozen=True, eq=False, repr=False)
class Perturbed(Rows):
    """`data` under the `potential`, by time stepping: a state and its spectrum at each time `t`.

    `error` estimates, at each time, the absolute error of any a, b or eigenvalue, and of R away
    from z = ±1.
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

        It is NaN while the eigenvalue is in the band, or no further from it than `error`.
        """
        return self._tracks[0]

    @property
    def newborn(self) -> Mask:
        """For each track, whether the data lacked it at t = 0."""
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
        rows = [f"{t:>10} {error:>8}  {values}" for t, error, values in [_HEADS, *self._sample()]]
        return "\n".join([self._summary(), *rows])

    def _repr_html_(self) -> str:
        return html_table(self._summary(), _HEADS, self._sample())

    @cached_property
    def _tracks(self) -> tuple[Real, Mask]:
        """The eigenvalues of L are simple and cannot cross, so each keeps its rank from outside."""
        spectra, errors = (scatter(self.data), *self.spectra), (rounding(self.data), *self.error)
        sides = []
        for sign, edge in zip((-1, 1), self.data.left.band, strict=True):
            rows = [
                np.sort(x.eigenvalues[sign * (x.eigenvalues - edge) > error])[::-sign]
                for x, error in zip(spectra, errors, strict=True)
            ]
            side = np.full((len(rows), max(map(len, rows))), np.nan)
            for line, row in zip(side, rows, strict=True):
                line[: len(row)] = row
            sides.append(side[:, ::-sign])
        table = np.hstack(sides)
        return table[1:], np.isnan(table[0])

    def _columns(self) -> Columns:
        k, track = np.nonzero(~np.isnan(self.eigenvalues))
        return {
            "t": self.t[k],
            "track": track,
            "eigenvalue": self.eigenvalues[k, track],
            "newborn": self.newborn[track],
            "error": self.error[k],
            "method": np.full(k.size, self.method),
        }

    def _points(self, n: Index) -> Columns:
        a, b = np.hstack([state.at(n) for state in self.states])
        t, error = np.repeat([self.t, self.error], n.size, axis=1)
        sites = np.tile(n, self.t.size)
        return {"n": sites, "t": t, "a": a, "b": b, "error": error, "method": self.method}

    def _summary(self) -> str:
        text = (
            f"V = {self.potential}, by time stepping. Times: {self.t.size:,}. "
            f"Eigenvalues: {self.newborn.size}, of which {self.newborn.sum()} newborn."
        )
        return f"{text} {self.warning}" if self.warning else text

    def _sample(self) -> list[tuple[str, str, str]]:
        def row(k: int) -> tuple[str, str, str]:
            values = self.eigenvalues[k][~np.isnan(self.eigenvalues[k])]
            text = " ".join(f"{x:+.9f}" for x in values[:6]) + " …" * (values.size > 6)
            return f"{self.t[k]:g}", f"{self.error[k]:.1e}", text

        if self.t.size <= 10:
            return [row(k) for k in range(self.t.size)]
        return [*map(row, range(5)), ("…", "", ""), *map(row, range(-5, 0))]


class SteppingError(TodaError):
    """Time stepping could not go on past the time `t`. `run` holds the times that it did reach."""

    def __init__(self, message: str, t: float, run: Perturbed):
        super().__init__(message)
        self.t, self.run = t, run

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.t, self.run)


def rounding(state: InitialData) -> float:
    """What rounding alone leaves in doubt."""
    size = 2 * state.a.max(initial=state.left.a) + np.abs(state.b).max(initial=abs(state.left.b))
    return float(64 * EPS * size)
