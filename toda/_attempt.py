"""One Riemann–Hilbert solve, for one site or a block of them, and the verdict on it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from toda import rh
from toda._arrays import EPS, Real
from toda._recovery import Sites
from toda._regions import Region
from toda.deformations import Choices, Deformation, Step, deform
from toda.deformations.balance import balanced
from toda.deformations.regions import PLANS, soliton
from toda.rh.adaptive import MAX_UNKNOWNS
from toda.scattering import Scattering, View


_RING_TIME = 60.0
_FIRST_LIMIT = 640
_FLOOR = 1e-13  # no other deformation is worth trying for a smaller error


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
        cls,
        deformation: Deformation,
        step: Step,
        query: Sites,
        tol: float,
        choices: Choices,
        limit: int = MAX_UNKNOWNS,
    ) -> "Attempt":
        def solve(threshold: float) -> "Attempt":
            solution = rh.solve(
                step.problem,
                query,
                0.9 * tol,
                threshold=threshold,
                order=choices.nodes_per_piece or _order(tol),
                adaptive=choices.nodes_per_piece is None,
                max_unknowns=limit,
            )
            return cls(deformation, step, query, solution, threshold)

        if choices.truncation is not None:
            return solve(choices.truncation)
        attempt = solve(tol / 1000)
        if attempt.error[query.reach] > tol and attempt.cause == "truncation":
            return solve(attempt.threshold * tol / (30 * attempt.error.max()))
        return attempt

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
                "discretisation": sites.by_site(parts.reading, parts.discretisation),
                "truncation": sites.by_site(parts.reading, self.solution.truncation),
                "rounding": sites.by_site(parts.reading, parts.rounding + table)
                + EPS * np.abs(self.values).max(axis=0),
                "solitons": sites.by_site(parts.reading, parts.poles),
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


def _order(tol: float) -> int:
    """Nodes per panel: enough that the first mesh usually meets the tolerance."""
    return 2 * min(max(round(-0.9 * math.log10(tol)), 5), 12)


def best_attempt(
    view: View,
    n: int,
    t: float,
    region: Region,
    query: Sites,
    tol: float,
    choices: Choices,
    automatic: bool,
) -> tuple[Attempt, Region]:
    """The region's deformation, and the region of the one that was used.

    If the choice is `automatic` and misses the tolerance at n, two others are tried. The soliton
    region's ring avoids sharp resonances on the circle, while t is small enough for it to apply. The
    balanced deformation keeps its digits under nearly total reflection.
    """
    plans = [(PLANS[region], region, MAX_UNKNOWNS)]
    if automatic:
        applies = n < t < _RING_TIME or region in (Region.UNDEFORMED, Region.PAINLEVE)
        ring = [(soliton, Region.SOLITON, MAX_UNKNOWNS)] * applies
        plans = [
            (PLANS[region], region, _FIRST_LIMIT),
            *ring,
            (balanced, region, MAX_UNKNOWNS),
            *plans,
        ]
    tried: list[tuple[Attempt, Region]] = []
    with np.errstate(all="ignore"):
        for planner, name, limit in plans:
            if tried and planner is PLANS[region] and not tried[0][0].solution.ran_out:
                continue
            deformation = deform(view, n, t, planner, choices)
            attempt = Attempt.at(deformation, deformation.final, query, tol, choices, limit)
            tried.append((attempt, name))
            error = attempt.error[query.reach]
            unavoidable = attempt.budget.get("solitons", np.zeros(1)).max()
            if choices.truncation is not None:
                unavoidable += attempt.budget.get("truncation", np.zeros(1)).max()
            if error <= max(tol, 1.5 * unavoidable, _FLOOR):
                break
    # A gain that is too small to matter is no reason to leave the region's own deformation.
    best = min(tried, key=lambda pair: pair[0].error[query.reach])
    return (
        tried[0] if tol < best[0].error[query.reach] > tried[0][0].error[query.reach] / 2 else best
    )
