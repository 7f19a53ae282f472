"""A step at large t: each ray has the lattice of its local spectrum.

One band is a constant state. Two are a wave, whose envelope their edges give.
"""

import math
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import expit, logit

from toda.arrays import Index, Mask, Real
from toda.lattice import Lattice
from toda.steps import zones
from toda.steps.deformation import Deformation
from toda.steps.spectrum import Spectrum, spectrum
from toda.steps.weyl import RIGHT
from toda.steps.zones import Zone, ZoneName

if TYPE_CHECKING:
    from scipy.interpolate import BSpline

_LOGITS = np.linspace(-20, 20, 161)
_TAILS = 0.0, 7.0, 2.0  # in units of 1/κ, by the number of bands: a wave hides a faint tail


def edges(data: Lattice, sites: Index, t: float) -> tuple[np.ndarray, Real]:
    """Each site's zone, and the four edges of its local spectrum. Of one band, three are equal."""
    known, (found, places) = spectrum(data, t < 0), zones.places(data, sites, t)
    result = np.empty((4, len(sites)))
    for place in np.unique(places).tolist():
        zone, where = found[place], places == place
        x = _turning_points(known, zone, (sites[where] - known.centre) / (abs(t) or math.nan))
        (low, high), (start, end) = known.bands
        high, start = np.minimum(high, x), np.maximum(start, x)
        if zone.name not in (ZoneName.MODULATED, ZoneName.TWO_BAND):
            below, above = low < np.mean(zone.spectrum), end > np.mean(zone.spectrum)
            low, high = low if below else start, end if above else high
            start = end = high
        result[:, where] = np.broadcast_arrays(low, high, start, end, x)[:4]
    names = np.array([zone.name for zone in found], dtype=str)[places]
    return names, result if known.sign > 0 else -result[::-1]


def envelope(edges: Real) -> Real:
    """Rows for the least and the greatest a, and the same for b."""
    low, high, start, end = edges
    width, gap, middle = end - low, start - high, edges.sum(axis=0) / 2
    return np.array([(width - gap) / 4, (width + gap) / 4, middle - start, middle - high])


def _turning_points(known: Spectrum, zone: Zone, rays: Real) -> Real:
    low, high = zone.spectrum
    if zone.name not in (ZoneName.FAN, ZoneName.MODULATED):  # where x is no edge
        return np.full(len(rays), (low + high) / 2)
    share = np.clip((zone.end - rays) / (zone.end - zone.start), 0, 1)
    if zone.name == ZoneName.MODULATED:
        curve = _whitham(known, zone)
        share = expit(curve(np.clip(logit(share), curve.t[0], curve.t[-1])))
    return low + share * (high - low)


@lru_cache(maxsize=32)
def _whitham(known: Spectrum, zone: Zone) -> "BSpline":
    """How far x is through the zone, against the same for n/t. The logits are smooth."""
    from scipy.interpolate import make_interp_spline  # slow to import, and seldom needed

    low, high = zone.spectrum
    speeds = np.array([known.local(x).speed for x in low + expit(_LOGITS) * (high - low)])
    shares = logit((zone.end - speeds) / (zone.end - zone.start))
    sound = np.isfinite(shares)
    sound[sound] = np.diff(np.maximum.accumulate(shares[sound]), prepend=-np.inf) > 0.05
    return make_interp_spline(shares[sound], _LOGITS[sound], k=5 if sound.sum() > 5 else 1)


def peaks(data: Lattice, t: float) -> Real:
    """Where each soliton is, by rising λ, to about a site once they have parted."""
    speeds, starts, _ = _solitons(spectrum(data, t < 0))
    return (spectrum(data).centre + starts + speeds * abs(t))[:: -1 if t < 0 else 1]


def near_solitons(data: Lattice, sites: Index, t: float) -> Mask:
    tails = _solitons(spectrum(data, t < 0))[2][:: -1 if t < 0 else 1]
    near = np.zeros(len(sites), dtype=bool)
    for peak, tail in zip(peaks(data, t), tails, strict=True):
        near |= np.abs(sites - peak) < 1.5 + tail
    return near


@lru_cache(maxsize=32)
def _solitons(known: Spectrum) -> Real:
    """Rows for their speeds, where their rays start, and the lengths of their tails."""
    rows = []
    for value, log_norming in zip(known.eigenvalues, known.states.log_norming[RIGHT], strict=True):
        local = known.local(value)
        if not local.count:  # a lone particle in a vacuum
            rows.append((0.0, known.particle(value), 0.0))
            continue
        # The soliton is where the residue of its pole, seen from an x below it, is as large as y.
        room = (value - known.marks[known.marks < value].max(initial=value - known.width)) / 2
        exponent = Deformation(known, 0, 0.0, value - room, with_disc=False).unflipped
        k = np.array([room])
        size = log_norming + 2 * exponent.at_poles(k, complex).real
        size -= np.log(np.abs(local.edges)).mean()
        rate = float(exponent.g(k.astype(complex))[2, 0].real)
        rows.append((local.speed, 0.5 + size[0] / (2 * rate), _TAILS[local.count] / rate))
    return np.reshape(rows, (-1, 3)).T
