"""The zones of a step: the wedges of the (n, t) plane between the speeds of its four band edges."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache
from itertools import pairwise

import numpy as np

from toda import checks
from toda.arrays import Index
from toda.errors import TodaError
from toda.lattice import Lattice, require_data
from toda.steps.bands import LocalSpectrum
from toda.steps.spectrum import spectrum


class ZoneName(StrEnum):
    """What the solution of a step looks like in a zone. Each member is also its own string.

    Attributes
    ----------
    BACKGROUND
        One of the two backgrounds, with any solitons.
    MODULATED
        A dispersive shock: a wave whose height and length change with n/t.
    TWO_BAND
        A wave that is the same on every ray, and does not decay.
    FAN
        A rarefaction: a and b change steadily with n/t.
    PLATEAU
        A new constant state, with waves that fall like 1/√t.

    Examples
    --------
    >>> import toda
    >>> toda.zones(toda.preset("dam-break"))[1].name is toda.ZoneName.FAN
    True
    >>> toda.ZoneName.TWO_BAND == "two-band"
    True
    """

    BACKGROUND = "background"
    MODULATED = "modulated"
    TWO_BAND = "two-band"
    FAN = "fan"
    PLATEAU = "plateau"


@dataclass(frozen=True)
class Zone:
    """A wedge of the (n, t) plane in which a step's solution has one character at large t.

    `toda.zones` makes these. n is counted from ``toda.scatter(data).centre``.

    Attributes
    ----------
    name : str
        "background", "fan", "plateau", "modulated" or "two-band". A result's `region` is the name
        of its zone.
    start, end : float
        The zone holds the rays with ``start <= n / abs(t) < end``. The first zone starts at −∞, and
        the last ends at ∞.
    spectrum : tuple of float
        The range of λ, low end first, that the turning point x crosses in this zone.

    Examples
    --------
    >>> import toda
    >>> plateau = toda.zones(toda.preset("dam-break"))[2]
    >>> print(plateau.name, plateau.start, plateau.end, plateau.spectrum)
    plateau -1.5 0.5 (-1.0, 1.0)
    """

    name: ZoneName
    start: float
    end: float
    spectrum: tuple[float, float]

    def __repr__(self) -> str:
        return f"Zone({self.name.value!r}, from {self.start:.9g} to {self.end:.9g})"


def zones(data: Lattice, *, backwards: bool = False) -> tuple[Zone, ...]:
    """The zones into which a step's solution parts at large t.

    They depend on the two backgrounds alone, and are found with no solve.

    Parameters
    ----------
    data : InitialData
        A step. Data with one background is given a single plateau between its two fronts.
    backwards : bool, optional
        Give the zones for t < 0, whose borders are values of ``n / abs(t)``.

    Returns
    -------
    tuple of Zone
        From left to right. n is counted from ``toda.scatter(data).centre``.

    Raises
    ------
    TodaError
        If `data` is not initial data.

    Examples
    --------
    A dam breaks into a rarefaction that runs to the left, and a shock that runs to the right.

    >>> import toda
    >>> for zone in toda.zones(toda.preset("dam-break")):
    ...     print(f"{zone.name}: {zone.start:.3f} to {zone.end:.3f}")
    background: -inf to -2.000
    fan: -2.000 to -1.500
    plateau: -1.500 to 0.500
    modulated: 0.500 to 1.315
    background: 1.315 to inf
    """
    require_data(data)
    if not backwards:
        return _zones(data, False)
    return tuple(replace(z, spectrum=(-z.spectrum[1], -z.spectrum[0])) for z in _zones(data, True))


def turning_point(data: Lattice, n: int, t: float) -> float:
    """The point x of a step's spectrum whose waves are passing the site n at the time t.

    The lattice there has a local spectrum: for t > 0, the left band below x and the right band
    above it. x needs the data's eigenvalues, but no solve.

    Parameters
    ----------
    data : InitialData
        A step.
    n : int
        The site.
    t : float
        The time, of either sign.

    Returns
    -------
    float
        x, as a value of λ. Far ahead of the fronts it stays at a distance from the spectrum. A
        solve starts from this x, and may move it a little to make the jumps smaller.

    Raises
    ------
    TodaError
        If the data is not a step, or n or t is out of range.

    Examples
    --------
    >>> import toda
    >>> round(toda.turning_point(toda.preset("dam-break"), n=-1750, t=1000), 2)
    1.5
    """
    require_data(data)
    n, t = checks.point(n, t)
    if not data.is_step:
        raise TodaError("only a step has a turning point, and this data has one background")
    known = spectrum(data, t < 0)
    return known.sign * known.x_of(n - known.centre + 0.5, abs(t)) + 0.0


@lru_cache(maxsize=64)
def _zones(data: Lattice, backwards: bool) -> tuple[Zone, ...]:
    """With `backwards`, each zone's `spectrum` is that of the data with −b."""
    bands = spectrum(data, backwards).chain.edges
    edges = np.unique(bands)[::-1]
    speeds = np.maximum.accumulate([LocalSpectrum.of(bands, x).speed + 0.0 for x in edges])
    ends = zip([math.inf, *edges, -math.inf], [-math.inf, *speeds, math.inf], strict=True)
    return tuple(
        Zone(_name(bands, (low + high) / 2), float(start), float(end), (float(low), float(high)))
        for (high, start), (low, end) in pairwise(ends)
        if start < end
    )


def _name(bands: np.ndarray, x: float) -> ZoneName:
    within = int(((bands[:, 0] < x) & (x < bands[:, 1])).sum())
    if within == 2:
        return ZoneName.PLATEAU
    if math.isfinite(x) and LocalSpectrum.of(bands, x).count == 2:
        return ZoneName.MODULATED if within else ZoneName.TWO_BAND
    return ZoneName.FAN if within else ZoneName.BACKGROUND


def places(data: Lattice, sites: Index, t: float) -> tuple[tuple[Zone, ...], Index]:
    """The zones at this time, and the place among them of each site."""
    found = _zones(data, t < 0)
    borders = abs(t) * np.array([zone.start for zone in found[1:]])
    return found, np.searchsorted(borders, sites - spectrum(data).centre, side="right")


def names(data: Lattice, sites: Index, t: float) -> np.ndarray:
    found, index = places(data, sites, t)
    return np.array([zone.name for zone in found], dtype=str)[index]
