"""The lattice as masses on springs, around the current site."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np

import toda
from explorer.jobs import Job
from explorer.kit.models import JobModel
from explorer.scene.geometry import Reals, clip_site
from explorer.scene.session import Session
from explorer.scene.settings import Scene
from explorer.scene.spectrum import Spectrum

HALF = 11
"""The spacings that are seen on each side of the site."""

_SPARE = 24  # further masses on each side, which may be carried into view
_LEASH = 3.0  # spacings that the masses may drift before the picture follows them
_LATE = 100.0  # the time from which the scale grows, to make up for the waves' decay
_TOL = 1e-6
_SQUEEZE = 0.7  # of its length, for the most compressed spring


# The picture gives each value with the digits that its error allows.
warnings.filterwarnings("ignore", category=toda.AccuracyWarning, module=__name__)


@dataclass(frozen=True, eq=False)
class Chain:
    """The masses of `profile`, drawn at `x`, in spacings from where the mass `site` began.

    A unit of q is drawn as `scale` spacings. If the masses have drifted far from where they began,
    the picture is `following` them.
    """

    site: int
    profile: toda.Profile
    stretch: Reals  # this and the shift are the profile's, which would warn at every reading
    shift: Reals
    x: Reals
    scale: float
    following: bool


def place_masses(spectrum: Spectrum, site: int, t: float) -> Chain:
    """The shift places the mass `site`, and the stretches of the springs place the others."""
    sites = range(clip_site(site - HALF - _SPARE), clip_site(site + HALF + _SPARE) + 1)
    profile = toda.profile(spectrum.data, sites, t, _TOL)
    stretch, shift, here = profile.stretch, profile.shift, sites.index(site)
    if not (profile.stretch_error < 1e-2).all():
        raise toda.TodaError("the solution here is too inaccurate to place the masses")
    q = np.r_[0, np.cumsum(stretch[:-1])]
    q += shift[here] - q[here]
    usual = _largest_stretch(spectrum) / np.sqrt(max(abs(t) / _LATE, 1))
    scale = _SQUEEZE / max(usual, abs(stretch).max(), 100 * _TOL)
    drift = scale * q.mean()
    followed = drift - np.clip(drift, -_LEASH, _LEASH)
    x = profile.n - site + scale * q - followed
    return Chain(site, profile, stretch, shift, x, scale, bool(followed))


def _largest_stretch(spectrum: Spectrum) -> float:
    """Roughly the largest stretch at any time, so that the scale stays put as the masses move."""
    data = spectrum.data
    a, b = np.column_stack([data.left, [data.a, data.b], data.right])
    # A soliton compresses a spring by up to 2 log |λ|.
    solitons = 2 * np.log(np.fmax(abs(spectrum.eigenvalues), 1))
    return float(np.r_[abs(2 * np.log(2 * a)), abs(b), solitons].max())


class ChainModel(JobModel[Chain]):
    portable = True

    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        super().__init__(session, tabs)
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> Job | None:
        return Job(place_masses, spectrum, scene.n, scene.t) if scene.chain else None
