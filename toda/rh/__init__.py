"""Riemann–Hilbert problems as data, and a collocation solver for them. Internal.

Nothing here knows of the Toda lattice. A `Problem` states contours and jumps, a `Query` says which
solutions and which integrals of them are wanted, and `solve` refines until those meet a tolerance.
"""

from toda.rh.adaptive import Solution, solve
from toda.rh.diagnostics import junction_products, residuals, singular_values
from toda.rh.problem import Piece, Problem
from toda.rh.query import Query, Reading
from toda.rh.shapes import Arc, Pole, Segment

__all__ = [
    "Arc",
    "Piece",
    "Pole",
    "Problem",
    "Query",
    "Reading",
    "Segment",
    "Solution",
    "junction_products",
    "residuals",
    "singular_values",
    "solve",
]
