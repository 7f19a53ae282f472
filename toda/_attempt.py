"""One Riemann–Hilbert solve, for one site or a block of them, and the verdict on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from toda import rh
from toda._arrays import EPS, Real
from toda._recovery import Sites
from toda._regions import Region
from toda.deformations import Choices, Deformation, Step, deform
from toda.scattering import Scattering, View

_ORDER = 16


@dataclass(frozen=True)
class Frame:
    """The symmetries that take a point to n ≥ 0, t ≥ 0, with the data near the origin.

    If (aₙ(t), bₙ(t)) solves the lattice, so do (a₋ₙ₋₁(t), −b₋ₙ(t)) and (aₙ(−t), −bₙ(−t)).
    """

    view: View
    mirrored: bool
    reversed: bool

    @classmethod
    def of(cls, scattering: Scattering, mirrored: bool, reversed: bool) -> "Frame":
        return cls(scattering._view(mirrored, reversed), mirrored, reversed)

    def restore(self, values: Real) -> tuple[Real, Real]:
        """The caller's a and b, from the frame's (a before, a, b)."""
        return values[0 if self.mirrored else 1], self.view.sign * values[2] + 0.0


@dataclass(frozen=True)
class Attempt:
    """A solved stage of a deformation."""

    deformation: Deformation
    step: Step
    query: Sites
    solution: rh.Solution
    threshold: float

    @classmethod
    def at(
        cls, deformation: Deformation, step: Step, query: Sites, tol: float, choices: Choices
    ) -> "Attempt":
        threshold = tol / 1000 if choices.truncation is None else choices.truncation
        solution = rh.solve(
            step.problem,
            query,
            0.9 * tol,
            threshold=threshold,
            order=choices.nodes_per_piece or _ORDER,
            adaptive=choices.nodes_per_piece is None,
        )
        return cls(deformation, step, query, solution, threshold)

    @cached_property
    def values(self) -> Real:
        """(a before, a, b) at each site; the lattice at rest, with an infinite error, if the solve failed."""
        reading = self.solution.estimate.reading
        if reading is None or not np.isfinite(reading.values).all():
            return np.outer([0.5, 0.5, 0.0], np.ones(2 * self.query.reach + 1))
        return reading.values

    @cached_property
    def budget(self) -> dict[str, Real]:
        """The error at each site, by cause."""
        parts, sites = self.solution.estimate, self.query
        if parts.reading is None or self.values is not parts.reading.values:
            return {"breakdown": np.full(2 * sites.reach + 1, np.inf)}
        with np.errstate(all="ignore"):
            table = self.deformation.plan.density.error * parts.response / np.pi
            budget = {
                "discretisation": sites.by_site(parts.discretisation),
                "truncation": sites.by_site(self.solution.truncation),
                "rounding": sites.by_site(parts.rounding + table)
                + EPS * np.abs(self.values).max(axis=0),
                "solitons": sites.by_site(parts.poles),
            }
        return {cause: np.where(np.isnan(error), np.inf, error) for cause, error in budget.items()}

    @cached_property
    def error(self) -> Real:
        return np.sum(list(self.budget.values()), axis=0)

    @property
    def cause(self) -> str:
        return max(self.budget, key=lambda cause: self.budget[cause].max())

    @property
    def pieces(self) -> int:
        """The curves kept, with their images: two of a pole or a real piece, and four of any other."""
        kept = np.unique(self.solution.mesh.piece)
        poles = int(self.solution.cut.kept_poles.sum())
        return 2 * poles + sum(
            2 if self.step.problem.pieces[index].is_real else 4 for index in kept
        )


def best_attempt(
    view: View,
    n: int,
    t: float,
    region: Region,
    query: Sites,
    tol: float,
    choices: Choices,
    may_balance: bool,
) -> Attempt:
    """The region's deformation; if that misses the tolerance, the better of it and the balanced one."""

    def attempt(balance: bool) -> Attempt:
        deformation = deform(view, n, t, region, choices, balance)
        return Attempt.at(deformation, deformation.final, query, tol, choices)

    with np.errstate(all="ignore"):
        first = attempt(False)
        if first.error.max() <= tol or not may_balance:
            return first
        return min(first, attempt(True), key=lambda candidate: candidate.error.max())
