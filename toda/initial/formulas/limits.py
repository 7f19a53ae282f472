"""The constant that a formula tends to on each side. For q, that is its slope."""

import numpy as np

from toda.arrays import Real
from toda.checks import MAX_SITE
from toda.initial.backgrounds import Limit, resolved
from toda.initial.formulas.parser import Formula
from toda.initial.formulas.wide import EPS, Wide
from toda.initial.refusal import REST
from toda.lattice import NEGLIGIBLE

# From beyond every site that data may have, inwards. No period fits their spacing.
_PROBES = np.rint(np.geomspace(100 * MAX_SITE, 64, 140))
_FAR = 16  # this many of the outermost must agree
_BLURRED = 1e-3  # a probe with a greater relative error is ignored


def least(field: str) -> float:
    """The least distance from a background that counts. A smaller step of q leaves a as it is."""
    return EPS if field == "q" else NEGLIGIBLE


def limits(formula: Formula) -> tuple[Limit, Limit] | None:
    """The limits on the left and on the right, or None if the formula does not settle."""
    n = np.r_[-_PROBES, _PROBES]
    far = _values(formula, n)
    if formula.field == "q":
        # The slope is taken over a long way, so that the error of q itself counts for little. The
        # way is a power of two, so that dividing by it is exact.
        way = np.copysign(2 ** np.floor(np.log2(16 * np.abs(n))), n)
        far = (_values(formula, n + way) - far) / Wide.of(way)
    values, errors = (np.broadcast_to(x, n.shape).reshape(2, -1) for x in (far.value, far.error))
    left, right = (_limit(formula.field, *side) for side in zip(values, errors, strict=True))
    return resolved(left, right, REST[formula.field]) if left and right else None


def _limit(field: str, value: Real, error: Real) -> Limit | None:
    """The limit on one side, from probes that lead inwards.

    Rounding errors may grow with |n|. So take the most precise probe that agrees with all beyond.
    """
    known = np.isfinite(value) & (error <= _BLURRED * np.maximum(1, np.abs(value)))
    value, error = value[known], error[known] + least(field) / 2
    if not value.size:
        return Limit(REST[field])  # the search will find the cause
    best, *probes = map(Limit, value.tolist(), error.tolist())
    for count, probe in enumerate(probes, 1):
        if not best.admits(probe):
            # Values that still close in have a limit, and the search will say that they near it
            # too slowly. Their spread over the outer probes is then under half that over twice
            # as many, with a margin. That of a logarithm is exactly half.
            closing = np.ptp(value[:_FAR]) < np.ptp(value[: 2 * _FAR]) / 2.5 or value.size <= _FAR
            return best if count >= _FAR or closing else None
        if probe.error < best.error / 2:
            best = probe
    return best


def _values(formula: Formula, n: Real) -> Wide:
    *_, (whole, _) = formula.parts(n)
    return whole
