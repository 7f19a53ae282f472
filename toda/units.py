"""Equal backgrounds are rest in other units: if (a, b)(t) is a solution, so is (sa, sb + c)(st)."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from toda.arrays import EPS
from toda.errors import TodaError
from toda.lattice import AT_REST, Lattice, require_data

_MAX_TIME = 1e10


@dataclass(frozen=True)
class Units:
    """The caller's a is `scale` times the solver's, and the caller's b has `offset` added as well.

    In the solver's units, a and b change at no more than `pace` times their distance from rest.
    """

    scale: float = 1.0
    offset: float = 0.0
    pace: float = 0.0

    @property
    def are_own(self) -> bool:
        """Whether the caller's units are the solver's."""
        return (self.scale, self.offset) == (1, 0)

    @property
    def note(self) -> str:
        """A sentence to follow anything that is stated in the solver's units."""
        if self.are_own:
            return ""
        return (
            f" This is in the units of rest: its t is {self.scale:.15g} times yours, and your a and"
            f" b are {self.scale:.15g} times its own"
        ) + (f", with {self.offset:.15g} added to b." if self.offset else ".")

    def time(self, t: float) -> float:
        """The solver's time."""
        if abs(self.scale * t) > _MAX_TIME:
            raise TodaError(
                f"t = {t:.15g} is beyond the limit 2a |t| ≤ 1e10, where the background has "
                f"a = {self.scale / 2:g}"
            )
        return self.scale * t

    def slip(self, t: float) -> float:
        """By how much the solver's time was rounded."""
        return abs(float(Fraction(self.scale) * Fraction(t) - Fraction(self.time(t))))

    def tolerance(self, tol: float) -> float:
        """The solver's tolerance, which leaves room for the rounding on the way back."""
        if self.are_own:
            return tol
        # A small scale would allow more, but the stretch and the shift do not shrink with a.
        return min(max(0.5 * tol / self.scale, 1e-15), tol)

    def values(self, a: Any, b: Any) -> tuple[Any, Any]:
        """The caller's a and b."""
        return self.scale * a, self.scale * b + self.offset

    def error(self, t: float, a: Any, b: Any, error: Any) -> Any:
        """The caller's error at the caller's t. The solver's time was rounded, and so is b."""
        if self.are_own:
            return error
        slip = self.slip(t)
        size = np.maximum(np.abs(a - 0.5), np.abs(b))
        return self.scale * (error + (slip * self.pace + EPS) * size + EPS) + EPS * abs(self.offset)

    def lattice(self, data: Lattice) -> Lattice:
        """Data at rest, in the caller's units."""
        side = self.values(*AT_REST)
        return Lattice(*self.values(data.a, data.b), data.first, side, side)


def normalised(data: Lattice) -> tuple[Lattice, Units]:
    """The data as the solver takes it. It is at rest on both sides, or else it is a step."""
    require_data(data)
    return (data, Units()) if data.is_step or data.left == AT_REST else _scaled(data)


@lru_cache(maxsize=32)
def _scaled(data: Lattice) -> tuple[Lattice, Units]:
    scale, offset = 2 * data.left.a, data.left.b
    rest = Lattice(data.a / scale, (data.b - offset) / scale, data.first)
    radius = float(np.abs(rest.b).max(initial=0) + 2 * rest.a.max(initial=0.5))
    return rest, Units(scale, offset, 4 * radius)
