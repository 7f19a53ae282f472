"""The solution of the Riemann–Hilbert problem itself, at any z and any stage.

Every stage's unknown is m F e^(sσ₃), as in `deformations.jumps`. So the one that was solved gives
them all.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from toda.arrays import Complex
from toda.deformations import StageProblem
from toda.deformations.jumps import Part
from toda.inverse.methods.contours.attempt import Attempt
from toda.parallel.blas import one_thread
from toda.rh import Arc, Segment
from toda.rh.cauchy import transform
from toda.rh.system import System

_DEEPEST = 38.0  # −log |z| for z = 0
_BATCH = 256  # points at a time, so that the Cauchy matrix stays in the cache
_FACTORS = ("P", "U")


class Unknown:
    """In the plane of the problem that was solved."""

    def __init__(self, attempt: Attempt) -> None:
        self._attempt = attempt

    def at(self, z: Complex, stage: StageProblem | None = None) -> Complex:
        """Of shape z.shape + (2,); without a stage, m. On the circle, the limit from inside."""
        points = z.ravel()
        with np.errstate(all="ignore"), one_thread():
            depth = -np.log(np.abs(points))
            outside = depth < -1e-15
            angle = np.angle(-points) * np.where(outside, -1, 1)
            k = np.abs(angle) + 1j * np.abs(depth).clip(1e-15, _DEEPEST)
            distinct, back = np.unique(k, return_inverse=True)  # a grid holds each four times
            m = (self._quarter(distinct, stage) / self._scale)[back]
        m = np.where(angle[:, None] < 0, m.conj(), m)
        return np.where(outside[:, None], m[:, ::-1], m).reshape(*z.shape, 2)

    @cached_property
    def _scale(self) -> float:
        """The paper has m₁m₂ = 1 and m₁ > 0 at 0."""
        if not np.isfinite(self._attempt.central_error):
            return np.nan
        first, second = self._quarter(np.array([1j * _DEEPEST]), None)[0].real
        return float(np.sign(first) * np.sqrt(first * second))

    @cached_property
    def _sources(self) -> tuple[Complex, Complex]:
        """The poles that were kept, and the density."""
        solution, query = self._attempt.solution, self._attempt.query
        system = System(solution.mesh, solution.excess, solution.cut.poles)
        return system.centres, system.density(query, query.reach + 1)

    def _quarter(self, k: Complex, stage: StageProblem | None) -> Complex:
        solved, solution = self._attempt.stage, self._attempt.solution
        m = np.ones((len(k), 2), dtype=complex)
        if solution.nodes:
            for start in range(0, len(k), _BATCH):
                batch = slice(start, start + _BATCH)
                m[batch] += transform(solution.mesh, *self._sources, k[batch])
        if stage is not solved:
            had, s = _multiplier(solved, k)
            wanted, other = _multiplier(stage, k) if stage else (np.full(len(k), -1), 0 * s)
            m = _triangular(m, solved, k, np.where(had != wanted, had, -1), 1)
            m *= np.exp(np.outer(other - s, [1, -1]))
            if stage:
                m = _triangular(m, stage, k, np.where(had != wanted, wanted, -1), -1)
        for pole in stage.problem.poles if stage else ():
            inside = np.abs(k - pole.centre) < pole.radius
            m[inside] -= m[inside] @ pole.matrix / (k[inside, None] - pole.centre)
        return m


def _multiplier(stage: StageProblem, k: Complex) -> tuple[np.ndarray, Complex]:
    """The lens that holds each point, as a place in `_FACTORS` or −1, and s."""
    lens, s = np.full(len(k), -1), stage.jumps.density.transform(k)
    for one in stage.lenses:
        lens[one.holds(k)] = _FACTORS.index(one.factor)
    for part in stage.parts:
        if isinstance(part.shape, Arc):
            inside = np.abs(k - part.shape.centre) < part.shape.radius
            lens[inside], s[inside] = -1, part.level
    return lens, s + stage.jumps.log_blaschke(k)


def _triangular(
    m: Complex, stage: StageProblem, k: Complex, lens: np.ndarray, power: int
) -> Complex:
    """m times the stage's jump on a lens, or its inverse, at the points that name one."""
    if (where := lens >= 0).any():
        parts = tuple(Part(Segment(0j, 1j), factor) for factor in _FACTORS)
        jumps = replace(stage.jumps, parts=parts)(k[where], lens[where])
        m[where] += power * m[where][:, ::-1] * jumps[:, [1, 0], [0, 1]]
    return m
