"""Initial data with its solitons moved, added or taken away. R and the other γ stay as they are."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

import toda

from .spectrum import moved

PARTS = ("solitons", "radiation")

_ALIKE = 1e-12  # two ζ as close as this are told apart only by their positions
_CORRECTIONS = 3


def without(data: toda.InitialData, parts: tuple[str, ...]) -> toda.InitialData:
    """`data` with these of its `PARTS` switched off."""
    if parts and data.is_step:
        raise toda.TodaError("a step cannot be parted into solitons and radiation")
    rest = toda.InitialData([], [], 0, data.left, data.left)
    if "solitons" in parts:
        return rest if "radiation" in parts else _radiation(data)
    return _restored(rest, data, None) if parts else data


def edited(
    data: toda.InitialData, index: int | None, soliton: tuple[float, float] | None
) -> toda.InitialData:
    """`data` without the soliton of that `index`, by rising ζ, and with one at (ζ, position)."""
    others = data if index is None else _others(data, index)
    if soliton is None:
        return others
    zeta, position = soliton
    if not 0 < abs(zeta) < 1:
        raise toda.TodaError("an eigenvalue ζ lies between −1 and 1, and is not 0")
    # The position depends a little on all that lies to the right, so γ is found by iteration.
    origin, kappa = round(position), -math.log(abs(zeta))
    centred, aim = moved(others, -origin), position - origin
    log_gamma = 2 * kappa * (aim + 0.5) + math.log1p(-zeta * zeta)
    for _ in range(_CORRECTIONS):
        result = centred.with_solitons([zeta], [math.exp(min(max(log_gamma, -700), 700))])
        found = toda.scatter(result)
        miss = aim - found.positions[abs(found.zeta - zeta).argmin()] if len(found.zeta) else 0
        if abs(miss) < 0.01:
            break
        log_gamma += 2 * kappa * miss
    return moved(result, origin)


@lru_cache(8)
def _radiation(data: toda.InitialData) -> toda.InitialData:
    return data.without_solitons()


@lru_cache(8)
def _others(data: toda.InitialData, index: int) -> toda.InitialData:
    return _restored(_radiation(data), data, index)


def recipe(data: toda.InitialData) -> tuple[int, bool]:
    """How to rebuild the data's solitons: about which site, and whether from their positions.

    γ is used, unless it overflows or two ζ are too close for it to tell them apart.
    """
    centre = toda.scatter(data).centre
    found = toda.scatter(moved(data, -centre))
    in_range = (np.isfinite(found.gamma) & (found.gamma > 0)).all()
    return centre, not (in_range and (np.diff(found.zeta) > _ALIKE).all())


def _restored(base: toda.InitialData, data: toda.InitialData, but: int | None) -> toda.InitialData:
    """`base` with the solitons of `data`, but for the one of index `but`."""
    centre, by_position = recipe(data)
    found, base = toda.scatter(moved(data, -centre)), moved(base, -centre)
    kept = np.arange(len(found.zeta)) != but
    if by_position:
        return moved(base.with_solitons(found.zeta[kept], position=found.positions[kept]), centre)
    return moved(base.with_solitons(found.zeta[kept], found.gamma[kept]), centre)
