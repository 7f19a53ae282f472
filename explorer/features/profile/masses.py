"""The lattice as masses on springs, around the current site."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

import toda
from explorer.jobs import Job
from explorer.kit.models import JobModel
from explorer.scene.geometry import Reals, clip_site
from explorer.scene.session import Session
from explorer.scene.settings import Scene
from explorer.scene.spectrum import REST, Spectrum

HALF = 11
"""The spacings that are seen on each side of the site."""

_SPARE = 24  # further masses on each side, which may be carried into view
_MOST_SUMMED = 2000  # springs
_TOL = 1e-6
_SQUEEZE = 0.7  # of its length, for the most compressed spring


@dataclass(frozen=True, eq=False)
class Chain:
    """The masses `n`, drawn at `x` in spacings from the place of `site` at rest.

    `stretch` is qₙ₊₁ − qₙ, and a unit of q is drawn as `scale` spacings. If `anchored`, the far
    ends of the lattice stand still; otherwise the mean of these masses does.
    """

    site: int
    t: float
    n: Any
    x: Reals
    stretch: Reals
    momentum: Reals
    scale: float
    anchored: bool
    methods: frozenset[str]


def place_masses(spectrum: Spectrum, site: int, t: float) -> Chain:
    """q is summed from the right, where it stays at half the data's whole stretch for all time."""
    data = spectrum.data
    first, last = clip_site(site - HALF - _SPARE), clip_site(site + HALF + _SPARE)
    right = spectrum.reach(t)[1]
    anchored = data.left == data.right == REST and right - first < _MOST_SUMMED
    sites = range(first, max(last, right if anchored else last) + 1)
    chunks = list(toda.profile_chunks(data, sites, t, _TOL))
    n, stretch, momentum, error, method = (
        np.concatenate([getattr(chunk, name) for chunk in chunks])
        for name in ("n", "displacement", "momentum", "error", "method")
    )
    if not (error < 1e-2).all():
        raise toda.TodaError("the solution here is too inaccurate to place the masses")
    order = np.argsort(n)
    seen, initial = order[: last - first + 1], -2 * np.log(2 * data.a)
    q = initial.sum() / 2 - np.cumsum(stretch[order][::-1])[::-1][: len(seen)]
    if anchored:
        # The scale is the same at all times. A soliton compresses a spring by up to 2 log |λ|.
        largest = np.r_[abs(initial), abs(data.b), 2 * np.log(abs(spectrum.eigenvalues))].max(
            initial=0
        )
    else:
        q -= q.mean()
        largest = 4 ** np.ceil(np.log(abs(stretch).max(initial=100 * _TOL)) / np.log(4))
    scale = _SQUEEZE / max(largest, abs(stretch[seen]).max(), 100 * _TOL)
    x, methods = n[seen] - site + scale * q, frozenset(method.tolist())
    return Chain(site, t, n[seen], x, stretch[seen], momentum[seen], scale, anchored, methods)


class ChainModel(JobModel[Chain]):
    portable = True

    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        super().__init__(session, tabs)
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> Job | None:
        return Job(place_masses, spectrum, scene.n, scene.t) if scene.chain else None
