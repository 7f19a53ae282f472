"""Panels: the parts of the pieces, each with one Gauss rule of the same order."""

import cmath
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from toda.arrays import EPS, Complex, Index, Mask, Real
from toda.rh.legendre import Rule, rule
from toda.rh.problem import Problem
from toda.rh.shapes import Arc

# A panel spans at most a quarter turn of an arc or of the period, which keeps the smooth part of
# the Cauchy kernel smooth on it.
_QUARTER = np.pi / 2 * (1 + 1e-9)
_NOISE = 1e-13


@dataclass(frozen=True)
class Mesh:
    """Panel p is the part of piece[p] between the fractions lower[p] and upper[p]."""

    problem: Problem
    rule: Rule
    piece: Index
    lower: Real
    upper: Real

    @classmethod
    def first(cls, problem: Problem, rule: Rule) -> "Mesh":
        """Each piece cut at its breaks."""
        spans = [
            (index, lower, upper)
            for index, piece in enumerate(problem.pieces)
            for lower, upper in pairwise((0.0, *piece.breaks, 1.0))
        ]
        return cls._over(problem, rule, spans)

    def merged(self) -> "Mesh":
        """The coarsest mesh over the same stretch of each piece."""
        spans = [
            (index, self.lower[self.piece == index].min(), self.upper[self.piece == index].max())
            for index in np.unique(self.piece).tolist()
        ]
        return self._over(self.problem, self.rule, spans)

    @classmethod
    def _over(cls, problem: Problem, rule: Rule, spans: list[tuple[int, float, float]]) -> "Mesh":
        rows = []
        for index, lower, upper in spans:
            shape = problem.pieces[index].shape
            turning = (
                abs(shape.end - shape.start) if isinstance(shape, Arc) or problem.symmetric else 0
            )
            parts = int(turning * (upper - lower) / _QUARTER) + 1
            step = (upper - lower) / parts
            rows += [(index, lower + j * step, lower + (j + 1) * step) for j in range(parts)]
        table = np.array(rows, dtype=float).reshape(-1, 3)
        return cls(problem, rule, table[:, 0].astype(np.int64), table[:, 1], table[:, 2])

    def __len__(self) -> int:
        return len(self.piece)

    def take(self, which: Mask | Index) -> "Mesh":
        return Mesh(
            self.problem, self.rule, self.piece[which], self.lower[which], self.upper[which]
        )

    def join(self, other: "Mesh") -> "Mesh":
        return replace(
            self,
            piece=np.concatenate([self.piece, other.piece]),
            lower=np.concatenate([self.lower, other.lower]),
            upper=np.concatenate([self.upper, other.upper]),
        )

    def split(self, where: Real) -> "Mesh":
        """Every panel cut in two, at the given fraction of its length."""
        cut = self.lower + where * (self.upper - self.lower)
        return replace(self, upper=cut).join(replace(self, lower=cut))

    @cached_property
    def _charts(self) -> tuple[Complex, Complex, Real]:
        """k(s) is origin + scale·s where turn is 0, and else origin + scale·exp(i·turn·s)."""
        origin = np.empty(len(self), dtype=complex)
        scale = np.empty(len(self), dtype=complex)
        turn = np.zeros(len(self))
        middles, halves = (self.lower + self.upper) / 2, (self.upper - self.lower) / 2
        for p, (index, middle, half) in enumerate(
            zip(self.piece.tolist(), middles.tolist(), halves.tolist(), strict=True)
        ):
            shape = self.problem.pieces[index].shape
            span = shape.end - shape.start
            if isinstance(shape, Arc):
                origin[p], turn[p] = shape.centre, span.real * half
                scale[p] = shape.radius * cmath.exp(1j * (shape.start + span * middle))
            else:
                origin[p], scale[p] = shape.start + span * middle, span * half
        return origin, scale, turn

    @property
    def turn(self) -> Real:
        """Half the angle through which each panel turns."""
        return self._charts[2]

    def at(self, s: Real) -> Complex:
        """k(s) on every panel, of shape (panels, len(s))."""
        origin, scale, turn = self._charts[0], self._charts[1], self.turn[:, None]
        return origin[:, None] + scale[:, None] * np.where(turn == 0, s, np.exp(1j * turn * s))

    @cached_property
    def nodes(self) -> Complex:
        return self.at(self.rule.nodes)

    @cached_property
    def weights(self) -> Complex:
        """The quadrature weights for dk."""
        scale, turn = self._charts[1][:, None], self.turn[:, None]
        slope = np.where(turn == 0, 1, 1j * turn * np.exp(1j * turn * self.rule.nodes))
        return scale * slope * self.rule.weights

    @cached_property
    def lengths(self) -> Real:
        _, scale, turn = self._charts
        return 2 * np.abs(scale) * np.where(turn == 0, 1, np.abs(turn))

    @cached_property
    def is_real(self) -> Mask:
        """The panels that a symmetric problem maps onto themselves."""
        real = [self.problem.symmetric and piece.is_real for piece in self.problem.pieces]
        return np.array(real, dtype=bool)[self.piece]

    @cached_property
    def columns(self) -> Mask:
        """Which components of the density are unknowns, of shape (panels, 2)."""
        table = [[column in piece.columns for column in (0, 1)] for piece in self.problem.pieces]
        columns = np.array(table, dtype=bool).reshape(-1, 2)[self.piece]
        columns[self.is_real] = True, False
        return columns

    def preimages(self, k: Complex) -> Complex:
        """The s with k(s) = k, of shape (len(k), panels)."""
        origin, scale, turn = self._charts
        offset = k[:, None] - origin
        if self.problem.symmetric:
            offset -= 2 * np.pi * np.rint(offset.real / (2 * np.pi))
        s = offset / scale
        arcs = turn != 0
        if arcs.any():
            ratio = s[:, arcs]
            logarithm = np.angle(ratio) - 1j * np.log(np.abs(ratio) + 1e-300)
            s[:, arcs] = logarithm / turn[arcs]
        return s

    @cached_property
    def is_long(self) -> Mask:
        """The panels on which the nodes may alias a ripple."""
        return self.lengths * self.problem.ripple > self.rule.order

    def excess(self, *samples: tuple[Real, Mask | slice]) -> list[Complex]:
        """For each (s, panels), J − I at k(s) on those panels, of shape (panels, len(s), 2, 2).

        They are taken together, since each call has a high fixed cost.
        """
        points = [self.at(s)[panels] for s, panels in samples]
        k = np.concatenate([one.ravel() for one in points])
        pieces = np.concatenate([self.piece[panels].repeat(len(s)) for s, panels in samples])
        values = self.problem.excess(k, pieces) if len(k) else np.zeros((0, 2, 2), dtype=complex)
        ends = pairwise(accumulate((one.size for one in points), initial=0))
        return [values[a:b].reshape(*x.shape, 2, 2) for x, (a, b) in zip(points, ends, strict=True)]

    def sampled(self, on_short: Complex | None = None) -> tuple[Complex, Real]:
        """J − I at the nodes, and by panel the share of it that they miss.

        That is read from the first Legendre moments by a second rule, on the long panels. It shows
        a faint, fast ripple, which the last coefficients can hide. `on_short` is J − I on the
        others, if it is known.
        """
        order, other, long = self.rule.order, rule(self.rule.order + 1), self.is_long
        excess, missed = np.empty((len(self), order, 2, 2), dtype=complex), np.zeros(len(self))
        wanted = long | (on_short is None)
        excess[~wanted] = 0 if on_short is None else on_short
        if wanted.any():
            excess[wanted], again = self.excess((self.rule.nodes, wanted), (other.nodes, long))
        if long.any():
            first, second = excess[long].reshape(-1, order, 4), again.reshape(-1, order + 1, 4)
            moments = self.rule.to_coefficients[:2] @ first - other.to_coefficients[:2] @ second
            gap, size = np.abs(moments).max(axis=(1, 2)), np.abs(first).max(axis=(1, 2))
            missed[long] = np.where(gap > _NOISE * size + 4 * EPS, gap / size, 0)
        return excess, missed
