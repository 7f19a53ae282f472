"""One solve on contours, and the verdict on it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from toda import rh
from toda.arrays import EPS, Complex, Real
from toda.inverse.methods.steps import recovery
from toda.inverse.methods.steps.recovery import LOG_WEIGHT, A, B, Link
from toda.rh.adaptive import MAX_UNKNOWNS, order_for
from toda.steps.deformation import Deformation
from toda.steps.frames import inverse
from toda.steps.infinity import offsets

LARGE = 25.0  # a jump above which errors grow, so that a better problem is worth a search

_MOST_AMPLIFIED = 1e6
_HOPELESS = 1e5  # a jump so large that more nodes would win no digits


def tilt_for(tol: float) -> float:
    """By how much G may change on the disc while a solution is carried to other sites.

    As measured in shocks, the error of carrying is about 3e-13 at 2, and grows by 2.2 digits for
    each further unit.
    """
    return min(max(2 + math.log10(tol / 2e-12) / 2.2, 2), 4)


class Value(NamedTuple):
    """a or b, with its error by cause and the solve that gave it."""

    value: float
    budget: dict[str, float]
    attempt: "Attempt"
    which: int

    @property
    def error(self) -> float:
        return sum(self.budget.values())

    @property
    def unavoidable(self) -> float:
        return self.budget.get("phase", 0.0)

    def within(self, distance: float) -> "Value":
        """With the solver's own errors, other than truncation, known to be no larger than this."""
        known = {"discretisation": 0.0, "rounding": distance + self.attempt.floor}
        return self._replace(budget=self.budget | known)


@dataclass(frozen=True)
class Attempt:
    """The solved problem of one link."""

    query: Link
    solution: rh.Solution
    threshold: float

    @classmethod
    def at(
        cls, deformation: Deformation, tol: float, wanted: tuple[int, ...], reach: int = 0
    ) -> "Attempt":
        choices = deformation.choices
        # Large jumps amplify every error of the solver, by about their square.
        aim = tol / min(max(deformation.size / LARGE, 1) ** 2, _MOST_AMPLIFIED)
        threshold = aim / 1000 if choices.truncation is None else choices.truncation
        query = Link(deformation, wanted, deformation.reach(reach, tilt_for(tol)) if reach else 0)
        solution = rh.solve(
            deformation.problem,
            query,
            0.45 * tol,
            threshold=threshold,
            order=choices.nodes_per_piece or order_for(aim) + 4,  # which saves a second solve
            adaptive=choices.nodes_per_piece is None,
            max_unknowns=MAX_UNKNOWNS if deformation.size < _HOPELESS else MAX_UNKNOWNS // 4,
        )
        return cls(query, solution, threshold)

    @property
    def deformation(self) -> Deformation:
        return self.query.deformation

    @property
    def is_worth_confirming(self) -> bool:
        """Whether large jumps, rather than a lack of nodes, may have spoiled the estimate."""
        is_cheap = self.solution.nodes < MAX_UNKNOWNS / 2
        return is_cheap and LARGE < self.deformation.size < _HOPELESS

    def value(self, which: int) -> Value:
        """One of those wanted; the background's, if the solve broke down."""
        parts, start = self.solution.estimate, 2 * self.query.wanted.index(which)
        if parts.reading is not None:
            terms = parts.discretisation, self.solution.truncation, parts.rounding
            errors = [float(term[start : start + 2].sum()) for term in terms]
            value, deviation = parts.reading.values[[which, -1]].tolist()
            budget = dict(zip(("discretisation", "truncation", "rounding"), errors, strict=True))
            budget["rounding"] += self.floor
            if which == A and value < 0:  # a² came out negative, so a is lost in its error
                budget["rounding"] -= 2 * value
            budget["phase"] = float(self.drift(deviation))
            # Errors are estimated to first order, which says nothing once they are large.
            if math.isfinite(value) and sum(budget.values()) < self.deformation.spectrum.width / 20:
                return Value(max(abs(value), 5e-324) if which == A else value, budget, self, which)
        chain, end = self.deformation.spectrum.chain, -1 if self.deformation.site >= 0 else 0
        resting = float((chain.links if which == A else chain.diagonal)[end])
        return Value(resting, {"breakdown": math.inf}, self, which)

    def shift(self, which: int) -> tuple[float, float]:
        """That of the site whose b this is, with its error."""
        reading = self.solution.estimate.reading
        assert reading is not None
        known, size = offsets(self.deformation), reading.values[3 + which - B]
        shift = known.here + math.log(size) if which == B else known.next - math.log(size)
        # β holds the model's a, whose rounding is that of the local spectrum's width.
        model = 16 * EPS * np.abs(self.deformation.g.edges).max(initial=0)
        error = self.solution.error[-1] / LOG_WEIGHT + known.error
        deviation = reading.values[-1]
        error += model / size + self.drift(deviation) / max(size, deviation)
        return (shift, float(error)) if math.isfinite(shift + error) else (0.0, math.inf)

    @property
    def floor(self) -> float:
        """The rounding of the model."""
        return 16 * EPS * float(np.abs(self.deformation.spectrum.marks).max())

    def drift(self, deviation: Real | float) -> Real | float:
        """The error from the phases, which rounding the data moves in proportion to t.

        The solution varies as much as the model does, and by its `deviation` from the model. The
        model's wave rests on the backgrounds alone.
        """
        deformation = self.deformation
        spectrum = deformation.spectrum
        of_model, of_deviation = spectrum.rounding(False), spectrum.rounding(self._has_soliton)
        phase = deformation.t * float(np.abs(spectrum.bands).max())
        return phase * (of_model * deformation.model.gap + of_deviation * 4 * deviation)

    @cached_property
    def _has_soliton(self) -> bool:
        """Whether one may be passing. Its speed rests on all the data, not on the backgrounds."""
        deformation, pieces = self.deformation, self.solution.mesh.piece
        if len(pieces) and not deformation.local.holds_x and deformation.absorbed.any():
            return True  # its pole is in a lens, and has no loop to show it
        is_hidden = np.abs(deformation.poles.places) < deformation.radius
        return bool(deformation.is_loop[pieces].any() or is_hidden.any())

    def neighbours(self, count: int, kind: type) -> Real:
        """Rows a, b and `drift` at the next `count` sites, or if it is negative, those before."""
        with np.errstate(all="ignore"):
            mesh = self.solution.mesh
            frame: Real = self.deformation.scaling.frame.astype(kind)
            k, weights = mesh.nodes.ravel(), 1j / np.pi * mesh.weights.ravel()
            masses = (frame @ self.density @ inverse(frame)).transpose(1, 2, 0) * weights
            if count > 0:
                a, b = self.deformation.model.lattice(0, count + 1)
                rows = recovery.march(k, masses.copy(), a, b[1:])
                rows = np.array([rows[0, 1:], rows[1, :-1], rows[2, 1:]])
            else:
                a, b = self.deformation.model.lattice(count - 1, 0)
                rows = recovery.march(k, masses[::-1, ::-1].copy(), a[::-1], b[::-1])[:, :0:-1]
            return np.array([rows[0], rows[1] + self.deformation.x, self.drift(rows[2])])

    @property
    def density(self) -> Complex:
        """Of P⁻¹ Z P, with the shape (nodes, 2, 2)."""
        found = self.solution.estimate.densities
        return np.zeros((0, 2, 2), dtype=complex) if found is None else found
