"""The solver: truncate, split panels until the jump is resolved, then until the answer is."""

import math
from dataclasses import dataclass, replace

import numpy as np

from toda.arrays import EPS, Complex, Index, Real
from toda.cancel import checkpoint
from toda.rh.estimate import Estimate, estimate
from toda.rh.legendre import rule
from toda.rh.mesh import Mesh
from toda.rh.problem import Problem
from toda.rh.query import Query
from toda.rh.truncation import Cut, drop, truncate

MAX_UNKNOWNS = 1400  # complex; the real system then takes 63 MB and under a second
_MAX_SOLVES = 10
_SHORTEST = 4e-12  # below this length, rounding blurs the nodes of a panel
_HOPELESS = 1e17  # a jump this large leaves no digits, however fine the mesh


@dataclass(frozen=True)
class Solution:
    """The last mesh, J − I at its nodes, what was cut, and the estimate on it.

    `ran_out` says that the limit on the unknowns stopped the refinement.
    """

    mesh: Mesh
    excess: Complex
    cut: Cut
    estimate: Estimate
    ran_out: bool = False

    @property
    def nodes(self) -> int:
        return self.mesh.nodes.size + int(self.cut.kept_poles.sum())

    @property
    def truncation(self) -> Real:
        return self.cut.mass * self.estimate.response if self.cut.mass else 0 * self.estimate.poles

    @property
    def error(self) -> Real:
        """By term of the reading."""
        parts = self.estimate
        total = parts.discretisation + parts.rounding + parts.poles + self.truncation
        return np.fmin(total, np.inf)  # for NaN too


def solve(
    problem: Problem,
    query: Query,
    tol: float,
    *,
    threshold: float = 0.0,
    order: int = 16,
    adaptive: bool = True,
    max_unknowns: int = MAX_UNKNOWNS,
) -> Solution:
    """Aim for an error below `tol` in every term; `Solution.error` says what was reached.

    Contour on which |J − I| < threshold is dropped. Without `adaptive`, what is left of each
    piece is one panel of `order` nodes. Work is bounded by `max_unknowns` and a fixed number of
    solves.
    """
    with np.errstate(all="ignore"):
        mesh, cut, on_short = truncate(Mesh.first(problem, rule(order)), query, threshold)
        if not adaptive:
            return _Refiner(mesh.merged(), None, cut, query, threshold, max_unknowns).solve()
        refiner = _Refiner(mesh, on_short, cut, query, threshold, max_unknowns)
        refiner.resolve_jumps(tol)
        best = current = refiner.solve()
        stalls = 0
        for _ in range(_MAX_SOLVES - 1):
            if not refiner.resolve_density(current, tol):
                break
            previous, current = current, refiner.solve()
            progress = (
                current.estimate.discretisation.max() / previous.estimate.discretisation.max()
            )
            stalls = 0 if progress < 0.7 else stalls + 1
            if current.error.max() <= best.error.max():
                best = current
            if stalls == 3:
                break
        return replace(best, ran_out=refiner.ran_out)


class _Refiner:
    """A mesh and its jumps, which are evaluated once for each panel."""

    def __init__(
        self,
        mesh: Mesh,
        on_short: Complex | None,
        cut: Cut,
        query: Query,
        threshold: float,
        limit: int,
    ) -> None:
        self.mesh, self.cut, self.query, self.threshold = mesh, cut, query, threshold
        self.poles = cut.poles
        self.limit, self.ran_out = limit, False
        self.excess, self.missed = mesh.sampled(on_short)

    def solve(self) -> Solution:
        checkpoint()
        return Solution(
            self.mesh,
            self.excess,
            self.cut,
            estimate(self.mesh, self.excess, self.missed, self.poles, self.query),
        )

    def resolve_jumps(self, tol: float) -> None:
        """Split where ∫ |J − its interpolant| is too large. This needs no linear algebra."""
        while len(self.mesh):
            checkpoint()
            mesh = self.mesh
            gain = np.sqrt(self.query.gain(mesh.nodes))[..., None]
            values = self.excess.reshape(len(mesh), -1, 4) * gain
            peaks = np.abs(values).max(axis=(1, 2))
            if not peaks.max() < _HOPELESS:
                return
            coefficients = mesh.rule.to_coefficients[-4:] @ values
            tails = np.abs(coefficients[:, -2:]).max(axis=(1, 2))
            noise = 200 * EPS * mesh.problem.noise * np.maximum(peaks, 1)
            error = np.where(tails > noise, tails * mesh.lengths, 0)
            error += 1000 * self.missed * peaks * mesh.lengths
            floor = max(100 * tol, self.cut.mass, 50 * EPS * (1 + float(peaks @ mesh.lengths)))
            if error.max() <= floor or not self._split(error, floor, _cut_points(coefficients)):
                return

    def resolve_density(self, solution: Solution, tol: float) -> bool:
        """Split the panels that hold back a term. False if none does, or none can be split."""
        parts = solution.estimate
        if parts.reading is None:
            return False
        rest = parts.rounding + parts.poles + solution.truncation
        room = np.where(rest < tol, np.maximum(tol - rest, tol / 8), rest)
        late = parts.discretisation > room
        if not late.any():
            return False
        shares = (parts.by_panel[:, late] / room[late]).max(axis=1)
        ranked = np.sort(shares)
        floor = ranked[min(int(np.searchsorted(np.cumsum(ranked), 0.5)), len(ranked) - 1)]
        return self._split(shares, floor * (1 - 1e-9), np.full(len(shares), 0.5))

    def _split(self, error: Real, floor: float, where: Real) -> bool:
        mesh = self.mesh
        chosen: Index = np.flatnonzero((error > floor) & (mesh.lengths > _SHORTEST))
        chosen = chosen[np.argsort(-error[chosen])]
        cost = mesh.columns.sum(axis=1) * mesh.rule.order
        fits = np.cumsum(cost[chosen]) + cost.sum() + len(self.poles) <= self.limit
        chosen, self.ran_out = chosen[fits], self.ran_out or not fits.all()
        if not len(chosen):
            return False
        children = mesh.take(chosen).split(where[chosen])
        excess, missed = children.sampled()
        gain = self.query.gain(children.nodes)
        keep, self.cut = drop(children, excess, gain, self.threshold, self.cut)
        stay = np.ones(len(mesh), dtype=bool)
        stay[chosen] = False
        self.mesh = mesh.take(stay).join(children.take(keep))
        self.excess = np.concatenate([self.excess[stay], excess[keep]])
        self.missed = np.concatenate([self.missed[stay], missed[keep]])
        return True


def _cut_points(coefficients: Complex) -> Real:
    """Cut near an end if the last four Legendre terms pile up there, as at a singularity."""
    at_end = np.abs(coefficients.sum(axis=1)).max(axis=1)
    at_start = np.abs((coefficients[:, ::2] - coefficients[:, 1::2]).sum(axis=1)).max(axis=1)
    return np.where(at_start > 6 * at_end, 0.25, np.where(at_end > 6 * at_start, 0.75, 0.5))


def order_for(tol: float) -> int:
    """Nodes per panel: enough that the first mesh usually meets the tolerance."""
    return 2 * min(max(round(-0.9 * math.log10(tol)), 5), 12)
