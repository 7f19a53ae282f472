"""One Riemann–Hilbert solve, for one site or a block of them, and the verdict on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from toda import rh
from toda.arrays import EPS, Real
from toda.deformations import Choices, Deformation, StageProblem
from toda.deformations.regions import Region
from toda.inverse.frame import Frame
from toda.inverse.methods.contours.recovery import Sites
from toda.inverse.methods.method import Answer
from toda.inverse.motion import Motion
from toda.rh.adaptive import MAX_UNKNOWNS, order_for


@dataclass(frozen=True)
class Attempt:
    """A solved stage of a region's deformation, in a frame."""

    frame: Frame
    region: Region
    deformation: Deformation
    stage: StageProblem
    query: Sites
    solution: rh.Solution
    threshold: float

    @classmethod
    def at(
        cls,
        frame: Frame,
        region: Region,
        deformation: Deformation,
        stage: StageProblem,
        query: Sites,
        tol: float,
        choices: Choices,
        limit: int = MAX_UNKNOWNS,
    ) -> "Attempt":
        def solve(threshold: float) -> "Attempt":
            solution = rh.solve(
                stage.problem,
                query,
                0.9 * tol,
                threshold=threshold,
                order=choices.nodes_per_piece or order_for(tol),
                adaptive=choices.nodes_per_piece is None,
                max_unknowns=limit,
            )
            return cls(frame, region, deformation, stage, query, solution, threshold)

        if choices.truncation is not None:
            return solve(choices.truncation)
        attempt = solve(tol / 1000)
        if attempt.central_error > tol and attempt.cause == "truncation":
            return solve(attempt.threshold * tol / (30 * attempt.error.max()))
        return attempt

    @cached_property
    def values(self) -> Real:
        """The query's values at each site; the lattice at rest if the solve failed."""
        reading = self.solution.estimate.reading
        if reading is None or not np.isfinite(reading.values).all():
            return np.outer([0.5, 0.5, 0.0, 0.0], np.ones(2 * self.query.reach + 1))
        return reading.values

    @property
    def rows(self) -> Real:
        """The caller's a, b, error, unavoidable error, shift and the shift's error at each site."""
        reach, level = self.query.reach, self.stage.jumps.s_at_zero
        sites = self.deformation.phase.n + np.arange(-reach, reach + 1)
        shift = self.frame.shift(sites, self.values[3] - level)
        # The error of a is a times that of a pivot's square, and the shift is its logarithm.
        shift_error = self.error / self.values[:2].min(axis=0) + self.stage.jumps.density.error
        shift_error += 4 * EPS * (abs(level) + np.abs(self.values[3]) + np.abs(shift))
        a, b = self.frame.restore(self.values)
        return np.array([a, b, self.error, self.unavoidable, shift, shift_error])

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
                + EPS * np.abs(self.values[:3]).max(axis=0),
                "solitons": sites.by_site(parts.reading, parts.poles),
            }
            # Rounding that ruins one end of a block leaks to the other, beyond the first order.
            budget["rounding"] = np.maximum(budget["rounding"], budget["rounding"].max() / 50)
        return {cause: np.where(np.isnan(error), np.inf, error) for cause, error in budget.items()}

    @cached_property
    def error(self) -> Real:
        return np.sum(list(self.budget.values()), axis=0)

    @property
    def central_error(self) -> float:
        return float(self.error[self.query.reach])

    @property
    def unavoidable(self) -> Real:
        """The error from the solitons' uncertain positions, which is the same for any method."""
        return self.budget.get("solitons", np.zeros_like(self.error))

    @property
    def cause(self) -> str:
        return max(self.budget, key=lambda cause: self.budget[cause].max())

    @property
    def pieces(self) -> int:
        """The curves kept, with their images: two of a pole or a real piece, else four."""
        kept = np.unique(self.solution.mesh.piece)
        poles = int(self.solution.cut.kept_poles.sum())
        return 2 * poles + sum(
            2 if self.stage.problem.pieces[index].is_real else 4 for index in kept
        )


def answer_of(rows: Real) -> Answer:
    """From the `rows` of attempts."""
    a, b, error, unavoidable, shift, shift_error = rows
    return Answer(a, b, error, Motion.of(a, error, shift, shift_error), unavoidable)
