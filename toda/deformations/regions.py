"""The regions of the (n, t)-plane: Algorithm 1 of Bilman and Trogdon."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from toda import checks
from toda.arrays import Complex, Index
from toda.errors import TodaError


class Region(StrEnum):
    """The regions of the (n, t) plane, each with its own deformation. A member is also a string.

    `RegionConstants` gives their boundaries. A step has zones in their place: see `zones`.

    Examples
    --------
    >>> import toda
    >>> toda.region(0, 100) == toda.Region.DISPERSIVE == "dispersive"
    True
    """

    UNDEFORMED = "undeformed"
    DISPERSIVE = "dispersive"
    COLLISIONLESS_SHOCK = "collisionless-shock"
    TRANSITION = "transition"
    PAINLEVE = "painleve"
    SOLITON = "soliton"


@dataclass(frozen=True)
class RegionConstants:
    """The boundaries between the regions. The defaults are the paper's.

    With ρ = √(1 − n²/t²), the first of these lines that holds decides a point's region:

    - undeformed: ``n² + 4t² < c0``
    - soliton: ``|n| ≥ |t|``
    - painleve: ``|n| ≥ |t| − c3 (|t|^⅓ + 1)``
    - dispersive: ``|n| < c1 |t|``
    - collisionless-shock: ``−2 log ρ ≤ c2 |t| ρ³``
    - transition: the rest

    Parameters
    ----------
    c1, c2, c3, c0 : float
        The constants above. None is negative, and `c1` is at most 1.

    Examples
    --------
    >>> import toda
    >>> print(toda.region(9700, 1e4), toda.region(9700, 1e4, toda.RegionConstants(c1=0.98)))
    collisionless-shock dispersive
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
    """Name the region of a point, for data that is at rest on both sides and lies near n = 0.

    Parameters
    ----------
    n : int
        The site.
    t : float
        The time.
    constants : RegionConstants, optional
        The boundaries, by default the paper's.

    Returns
    -------
    Region

    Examples
    --------
    >>> import toda
    >>> print(toda.region(50, 100), toda.region(99, 100), toda.region(150, 100))
    dispersive painleve soliton
    """
    return region_at(checks.site(n), checks.time(t), constants)


def region_at(n: int, t: float, constants: RegionConstants | None = None) -> Region:
    """`region` without its checks: measured from distant data, n may pass the limit."""
    return REGIONS[int(region_map(n, t, constants))]


def region_map(n: ArrayLike, t: ArrayLike, constants: RegionConstants | None = None) -> Index:
    """Find the regions of many points at once, as `region` does for one.

    Parameters
    ----------
    n, t : array_like of float
        Sites and times, which are broadcast together. The sites need not be whole.
    constants : RegionConstants, optional
        The boundaries, by default the paper's.

    Returns
    -------
    ndarray of int
        Indices into ``list(Region)``.

    Examples
    --------
    >>> import toda
    >>> [str(list(toda.Region)[i]) for i in toda.region_map([50, 150], 100)]
    ['dispersive', 'soliton']
    """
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
    """Find where the phase θ = t (z − 1/z) + 2n log z stands still.

    Parameters
    ----------
    n : int
        The site.
    t : float
        The time.

    Returns
    -------
    ndarray of complex
        The zeros z₀ and 1/z₀ of θ′. They lie on the unit circle behind the front, and on the real
        line ahead of it. At t = 0 there are none.

    Examples
    --------
    >>> import toda
    >>> print(toda.stationary_points(60, 100).round(12))
    [-0.6+0.8j -0.6-0.8j]
    """
    n, t = checks.site(n), checks.time(t)
    if abs(t) <= abs(n) * 1e-150:
        return np.zeros(0, dtype=complex)
    ratio = n / t
    if abs(ratio) <= 1:
        z = complex(-ratio, np.sqrt((1 - ratio) * (1 + ratio)))
    else:
        z = -1 / (ratio + np.sign(ratio) * np.sqrt((ratio - 1) * (ratio + 1)))
    return np.array([z, 1 / z], dtype=complex)
