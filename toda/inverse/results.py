"""What the solver returns."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from toda.arrays import Index, Real
from toda.deformations.regions import Region


@dataclass(frozen=True, repr=False)
class Point:
    """aₙ(t) and bₙ(t), with `error`, an estimate of the absolute error in either.

    `region` names the deformation used, `nodes` counts the collocation points (a quarter of the
    contour: the symmetries give the rest), and `pieces` the curves that truncation kept, on the
    whole contour. `warning` says why the error is above `tol`, and is None if it is not.
    """

    n: int
    t: float
    a: float
    b: float
    error: float
    region: Region
    nodes: int
    pieces: int
    tol: float
    seconds: float = field(compare=False)
    warning: str | None

    def __repr__(self) -> str:
        text = (
            f"Point(n={self.n}, t={self.t:.15g}, a={self.a:.15g}, b={self.b:.15g}, "
            f"error={self.error:.1e}, region={self.region.value!r}, nodes={self.nodes})"
        )
        return f"{text}\n  {self.warning}" if self.warning else text


@dataclass(frozen=True, eq=False, repr=False)
class Profile:
    """a and b at many sites and one time, with an error estimate and the region of each site."""

    n: Index
    t: float
    a: Real
    b: Real
    error: Real
    region: NDArray[np.str_]
    tol: float

    def __len__(self) -> int:
        return len(self.n)

    def __repr__(self) -> str:
        count = len(self)
        lines = [f"Profile of {count} site{'' if count == 1 else 's'} at t = {self.t:.15g}"]
        if count:
            lines[0] += f", largest error {self.error.max():.1e}"
            lines.append(f"{'n':>14} {'a':>16} {'b':>16} {'error':>8}  region")
        shown = range(count) if count <= 10 else [*range(4), None, *range(count - 4, count)]
        for i in shown:
            if i is None:
                lines.append(f"{'…':>14}")
            else:
                values = f"{self.a[i]:16.12f} {self.b[i]:16.12f} {self.error[i]:8.1e}"
                lines.append(f"{self.n[i]:14d} {values}  {self.region[i]}")
        return "\n".join(lines)
