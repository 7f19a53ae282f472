"""Checks on a solved Riemann–Hilbert problem, for finding out why a contour is bad."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from toda import rh
from toda.arrays import Complex, Real
from toda.parallel.blas import one_thread


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """Checks on the whole problem. Get them from `Examination.diagnostics`.

    Attributes
    ----------
    junctions : ndarray of complex
        The points at which curves meet.
    junction_defects : ndarray
        How far the product of the jumps around each junction is from I.
    residual : float
        The largest size of m₊ − m₋J between the nodes.
    condition, smallest_singular_value : float
        Of the collocation matrix.
    discretisation, truncation, rounding : float
        The parts of the error estimate, which add up to it. All are infinite if the solve broke
        down.

    Examples
    --------
    >>> import toda
    >>> checks = toda.examine(toda.preset("no-solitons"), n=5, t=14).diagnostics()
    >>> bool(checks.junction_defects.max() < 1e-9), checks.discretisation < 1e-10
    (True, True)
    """

    junctions: Complex
    junction_defects: Real
    residual: float
    condition: float
    smallest_singular_value: float
    discretisation: float
    truncation: float
    rounding: float


def diagnose(
    solution: rh.Solution,
    query: rh.Query,
    which: int,
    images: Callable[[Complex], list[Complex]],
    budget: dict[str, float],
) -> Diagnostics:
    """For one of the query's solutions. `images` gives each place at which a junction is drawn."""
    with np.errstate(all="ignore"), one_thread():
        k, products = rh.junction_products(solution.mesh.problem)
        residual = rh.residuals(solution, query, which).max(initial=0.0)
        smallest, largest = rh.singular_values(solution)
    defects = np.nan_to_num(np.abs(products - np.eye(2)), nan=np.inf).max(axis=(1, 2))
    junctions, first = np.unique(np.round(images(k), 13) + 0j, return_index=True)
    if "breakdown" in budget:  # no part of the estimate is known, so none may pass for small
        budget = dict.fromkeys(("discretisation", "truncation", "rounding"), np.inf)
    return Diagnostics(
        junctions,
        defects[first % len(k)],
        float(np.nan_to_num(residual, nan=np.inf)),
        largest / smallest if smallest else np.inf,
        smallest,
        budget.get("discretisation", 0.0),
        budget.get("truncation", 0.0),
        sum(
            error
            for cause, error in budget.items()
            if cause not in ("discretisation", "truncation")
        ),
    )
