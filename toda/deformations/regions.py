"""The regions of the (n, t)-plane: Algorithm 1 of Bilman and Trogdon."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from toda import checks
from toda.arrays import Complex, Index
from toda.errors import TodaError


class Region(StrEnum):
    """Which deformation serves a point."""

    UNDEFORMED = "undeformed"
    DISPERSIVE = "dispersive"
    COLLISIONLESS_SHOCK = "collisionless-shock"
    TRANSITION = "transition"
    PAINLEVE = "painleve"
    SOLITON = "soliton"


@dataclass(frozen=True)
class RegionConstants:
    """The boundaries between regions. With ρ = √(1 − n²/t²), the first line that holds decides:

    - undeformed: n² + 4t² < c0
    - soliton: |n| ≥ |t|
    - painleve: |n| ≥ |t| − c3 (|t|^⅓ + 1)
    - dispersive: |n| < c1 |t|
    - collisionless-shock: −2 log ρ ≤ c2 |t| ρ³
    - transition: the rest
    """

    c1: float = 0.96
    c2: float = 0.2
    c3: float = 1.5
    c0: float = 3.0

    def __post_init__(self) -> None:
        for name, high in (("c1", 1.0), ("c2", 1e6), ("c3", 1e6), ("c0", 1e12)):
            object.__setattr__(self, name, checks.between(getattr(self, name), name, 0.0, high))


_PAPER = RegionConstants()
REGIONS = tuple(Region)


def region(n: int, t: float, constants: RegionConstants | None = None) -> Region:
    """The region of the point (n, t)."""
    return region_at(checks.site(n), checks.time(t), constants)


def region_at(n: int, t: float, constants: RegionConstants | None = None) -> Region:
    """`region` without its checks: measured from distant data, n may pass the limit."""
    return REGIONS[int(region_map(n, t, constants))]


def region_map(n: ArrayLike, t: ArrayLike, constants: RegionConstants | None = None) -> Index:
    """The regions of many points, as indices into `list(Region)`; real n and t broadcast."""
    c = _PAPER if constants is None else constants
    if not isinstance(c, RegionConstants):
        raise TodaError(f"constants must be a toda.RegionConstants, not {type(c).__name__}")
    x, s = (np.abs(checks.unmasked(v, name).astype(float)) for v, name in ((n, "n"), (t, "t")))
    with np.errstate(all="ignore"):
        square = (s - x) * (s + x) / s**2
        rules = {
            Region.COLLISIONLESS_SHOCK: -np.log(square) <= c.c2 * s * square**1.5,
            Region.DISPERSIVE: x < c.c1 * s,
            Region.PAINLEVE: x >= s - c.c3 * (np.cbrt(s) + 1),
            Region.SOLITON: x >= s,
            Region.UNDEFORMED: x**2 + 4 * s**2 < c.c0,
        }
    indices = np.full(square.shape, REGIONS.index(Region.TRANSITION))
    for name, holds in rules.items():  # later rules take precedence
        indices[holds] = REGIONS.index(name)
    return indices


def stationary_points(n: int, t: float) -> Complex:
    """The zeros z₀ and 1/z₀ of θ′, where θ = t (z − 1/z) + 2n log z. There are none at t = 0."""
    n, t = checks.site(n), checks.time(t)
    if abs(t) <= abs(n) * 1e-150:
        return np.zeros(0, dtype=complex)
    ratio = n / t
    if abs(ratio) <= 1:
        z = complex(-ratio, np.sqrt((1 - ratio) * (1 + ratio)))
    else:
        z = -1 / (ratio + np.sign(ratio) * np.sqrt((ratio - 1) * (ratio + 1)))
    return np.array([z, 1 / z], dtype=complex)
