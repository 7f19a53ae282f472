"""What is asked of a problem. The solver refines for these numbers and estimates their errors."""

from dataclasses import dataclass
from typing import Protocol

from toda.arrays import Complex, Real


@dataclass(frozen=True)
class Reading:
    """Numbers read from a matrix of moments M, and how they respond to an error in it.

    The error of the result is made of terms, the s-th being left[:, s] · δM · right[:, s].
    `places` is the query's own record of what each term belongs to.
    """

    values: Real
    left: Real
    right: Real
    places: Real | None = None


class Query(Protocol):
    """Solutions Φ⁽ˡ⁾ = F⁽ˡ⁾ + C u⁽ˡ⁾, and their moments M[i, l] = Re ∫ u⁽ˡ⁾ · w⁽ⁱ⁾ dk."""

    def backgrounds(self, k: Complex) -> Complex:
        """The entire functions F, of shape (len(k), 2, solutions)."""

    def weights(self, k: Complex) -> Complex:
        """The functions w, of shape (len(k), 2, moments)."""

    def gain(self, k: Complex) -> Real:
        """A bound for |F| |w|: how much a jump at k counts, for truncation and the first mesh."""

    def read(self, moments: Real) -> Reading | None:
        """The result, or None if the moments make no sense."""
