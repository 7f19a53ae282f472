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
from explorer.scene.spectrum import Spectrum

_RUNS_PER_JOB = 10


@dataclass(frozen=True)
class Formula:
    """What `toda.asymptotic` gives at (n, t). Where there is none, `name` is empty."""

    n: int
    t: float
    name: str
    a: float
    b: float
    explanation: Any

    @classmethod
    def at(cls, data: toda.InitialData, n: int, t: float) -> Formula:
        found = toda.asymptotic(data, [n], t)
        name, a, b = str(found.formula[0]), float(found.a[0]), float(found.b[0])
        return cls(n, t, name, a, b, found.explain(n))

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
    """The formulae at some sites, as a profile's `rows`: NaN where none applies, for `reasons`."""

    data: toda.InitialData
    t: float
    rows: Any
    reasons: tuple[str, ...]

    @property
    def nbytes(self) -> int:
        return int(self.rows.nbytes)

    def beside(self, known: Known) -> list[Known] | None:
        """Each stretch that has a formula, if `known` is of the same solution."""
        if (self.data, self.t) != known.instant[:2]:
            return None
        runs = np.split(self.rows, _changes(np.isnan(self.rows["a"])))
        return [replace(known, rows=run) for run in runs if np.isfinite(run["a"]).any()]


def _changes(values: Any) -> Any:
    return np.flatnonzero(values[1:] != values[:-1]) + 1


def approximate(data: toda.InitialData, t: float, runs: tuple[range, ...]) -> Approximation:
    found = toda.asymptotic(data, sorted(n for run in runs for n in run), t)
    rows = bare_rows(found)
    regions = toda.region_map(found.n - toda.scatter(data).centre, t)
    parts = np.split(rows, np.union1d(_changes(found.formula), _changes(regions)))
    gaps = [part["n"][len(part) // 2] for part in parts if np.isnan(part["a"]).any()]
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
        rows = np.sort(np.concatenate([one.rows for one in parts]), order="n")
        reasons = tuple(sorted({why for one in parts for why in one.reasons}))
        return replace(parts[0], rows=rows, reasons=reasons)
