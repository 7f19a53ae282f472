"""The long-time formulae, beside the solver's values: at a point, and over a profile."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import toda
from explorer.features.point.model import Solved, has_digits
from explorer.features.profile.model import Known, bare_rows, window_of
from explorer.jobs.pool import Job, job
from explorer.kit import sampling
from explorer.kit.models import Study
from explorer.scene.session import Session
from explorer.scene.settings import Scene
from explorer.scene.spectrum import Spectrum, own_point

_RUNS_PER_JOB = 10


@dataclass(frozen=True)
class Formula:
    """What `toda.asymptotic` gives at (n, t). Where there is none, `name` is empty.

    Of a wave that does not decay it gives the `envelope` alone: the ranges of a and of b.
    """

    n: int
    t: float
    name: str
    a: float
    b: float
    explanation: Any
    envelope: tuple[float, ...]

    @classmethod
    def at(cls, data: toda.InitialData, n: int, t: float) -> Formula:
        found = toda.asymptotic(data, [n], t)
        name, a, b = str(found.formula[0]), float(found.a[0]), float(found.b[0])
        return cls(n, t, name, a, b, found.explain(n), tuple(float(x[0]) for x in found.envelope))

    @property
    def middle(self) -> tuple[float, float]:
        """a and b, or the state about which they oscillate."""
        a0, a1, b0, b1 = self.envelope
        return (self.a, self.b) if np.isnan(a0) else ((a0 + a1) / 2, (b0 + b1) / 2)

    def gap(self, point: toda.Point) -> float:
        """The larger difference from the solver's a and b; NaN if either has no values."""
        gap = max(abs(self.a - point.a), abs(self.b - point.b))
        return gap if has_digits(point.error) else np.nan


def formula_of(solved: Solved) -> tuple[Solved, Formula]:
    return solved, Formula.at(*solved.place[:3])


def reason(explanation: Any) -> str:
    """The sentence that says why there is no formula."""
    return re.split("[.:] ", explanation.text)[0] + "."


def formulas_at(data: toda.InitialData, places: tuple[tuple[int, float], ...]) -> list[Formula]:
    return [Formula.at(data, n, t) for n, t in places]


@dataclass(frozen=True, eq=False)
class Approximation:
    """The formulae at some sites, as a profile's `rows`: NaN where none applies, for `reasons`.

    The `rows` are three: of the values, and of the least and the greatest of an envelope.
    """

    data: toda.InitialData
    t: float
    rows: Any
    reasons: tuple[str, ...]

    @property
    def nbytes(self) -> int:
        return int(self.rows.nbytes)

    def beside(self, known: Known) -> list[Known] | None:
        """Each stretch that has a formula, if `known` is of the same solution."""
        return self._stretches(known, 0) if (self.data, self.t) == known.instant[:2] else None

    def bounds(self, known: Known) -> list[Known]:
        """Each side of each stretch that has an envelope."""
        same = (self.data, self.t) == known.instant[:2]
        return [*self._stretches(known, 1), *self._stretches(known, 2)] if same else []

    def _stretches(self, known: Known, which: int) -> list[Known]:
        runs = np.split(self.rows[which], _changes(np.isnan(self.rows[which]["a"])))
        return [replace(known, rows=run) for run in runs if np.isfinite(run["a"]).any()]


def _changes(values: Any) -> Any:
    return np.flatnonzero(values[1:] != values[:-1]) + 1


def approximate(data: toda.InitialData, t: float, runs: tuple[range, ...]) -> Approximation:
    found = toda.asymptotic(data, sorted(n for run in runs for n in run), t)
    a0, a1, b0, b1 = found.envelope
    rows = np.stack([bare_rows(found.n, *one) for one in ((found.a, found.b), (a0, b0), (a1, b1))])
    regions = toda.region_map(found.n - toda.scatter(data).centre, own_point(data, 0, t)[1])
    cuts = np.union1d(_changes(found.formula), _changes(regions))
    parts = np.split(np.arange(len(found)), cuts)
    gaps = [found.n[part[len(part) // 2]] for part in parts if not found.formula[part[0]]]
    return Approximation(data, t, rows, tuple(reason(found.explain(n)) for n in gaps))


class ApproximationModel(Study[Approximation]):
    """The formulae at the sites that the profile solves."""

    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        super().__init__(session, tabs)
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> tuple[Job, ...]:
        if not scene.asymptotic:
            return ()
        runs = sampling.plan(window_of(scene, spectrum), scene.t, spectrum)
        return tuple(
            job(approximate, spectrum.data, scene.t, tuple(runs[k : k + _RUNS_PER_JOB]))
            for k in range(0, len(runs), _RUNS_PER_JOB)
        )

    def assemble(self, done: dict[Job, Any]) -> Approximation | None:
        if not (parts := list(done.values())):
            return None
        rows = np.sort(np.hstack([one.rows for one in parts]), order="n")
        reasons = tuple(sorted({why for one in parts for why in one.reasons}))
        return replace(parts[0], rows=rows, reasons=reasons)
