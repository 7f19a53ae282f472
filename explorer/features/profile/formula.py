"""The long-time formula over the window of the profile, for comparison with the solution."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import toda
from explorer.common.formula import reason
from explorer.jobs import Job
from explorer.kit.models import BatchModel
from explorer.scene.geometry import standard_point
from explorer.scene.session import Session
from explorer.scene.settings import Scene
from explorer.scene.spectrum import Spectrum

from . import sampling
from .known import Known, bare_rows
from .model import window_of

_THINNING = 4  # of a sample, which then still shows the range of the formula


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

    def overshoot(self, known: Known) -> float | None:
        """How far a or b of `known` leaves the envelopes; None if it has no site under one."""
        _, low, high = self.rows
        _, i, j = np.intersect1d(known.rows["n"], low["n"], assume_unique=True, return_indices=True)
        beyond = [
            np.maximum(low[name][j] - known.values(name)[i], known.values(name)[i] - high[name][j])
            for name in "ab"
        ]
        return None if np.isnan(beyond).all() else max(float(np.nanmax(beyond)), 0.0)

    def _stretches(self, known: Known, which: int) -> list[Known]:
        runs = np.split(self.rows[which], _changes(np.isnan(self.rows[which]["a"])))
        return [replace(known, rows=run) for run in runs if np.isfinite(run["a"]).any()]


def _changes(values: Any) -> Any:
    return np.flatnonzero(values[1:] != values[:-1]) + 1


def approximate(data: toda.InitialData, t: float, part: range) -> Approximation:
    sites = sampling.sites_of(part)
    found = toda.asymptotic(data, sites if part.step == 1 else sites[::_THINNING], t)
    a0, a1, b0, b1 = found.envelope
    rows = np.stack([bare_rows(found.n, *one) for one in ((found.a, found.b), (a0, b0), (a1, b1))])
    regions = toda.region_map(found.n - toda.scatter(data).centre, standard_point(data, 0, t)[1])
    cuts = np.union1d(_changes(found.formula), _changes(regions))
    parts = np.split(np.arange(len(found)), cuts)
    gaps = [found.n[part[len(part) // 2]] for part in parts if not found.formula[part[0]]]
    return Approximation(data, t, rows, tuple(reason(found.explain(n)) for n in gaps))


class ApproximationModel(BatchModel[Approximation]):
    """The formulae at the sites that the profile solves."""

    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        super().__init__(session, tabs)
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> tuple[Job, ...]:
        if not scene.asymptotic:
            return ()
        parts = sampling.plan(window_of(scene, spectrum), scene.t, spectrum)
        return tuple(Job(approximate, spectrum.data, scene.t, part) for part in parts)

    def assemble(self, done: dict[Job, Any]) -> Approximation | None:
        if not (parts := list(done.values())):
            return None
        rows = np.sort(np.hstack([one.rows for one in parts]), order="n")
        reasons = tuple(sorted({why for one in parts for why in one.reasons}))
        return replace(parts[0], rows=rows, reasons=reasons)
