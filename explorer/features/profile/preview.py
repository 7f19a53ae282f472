"""A step's profile in closed form: the envelope that is drawn while the sites are being solved."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

import toda
from explorer.jobs import Job
from explorer.kit.models import JobModel
from explorer.scene.geometry import Reals
from explorer.scene.session import Session
from explorer.scene.settings import Scene
from explorer.scene.spectrum import Spectrum

from . import sampling
from .known import Instant, Known, bare_rows
from .model import has_preview, window_of

_POINTS = 600


class Preview(NamedTuple):
    """The least and the greatest a and b that the long-time formulae allow, across a window."""

    low: Known
    high: Known

    def is_of(self, known: Known) -> bool:
        return (known.instant, known.window) == (self.low.instant, self.low.window)

    def band(self, quantity: str) -> sampling.Outline:
        sides: list[Reals] = [self.low.values(quantity), self.high.values(quantity)]
        sound = np.isfinite(sides).all(axis=0)  # there is no formula beside a soliton
        return sampling.Outline(self.low.rows["n"][sound], sides[0][sound], sides[1][sound])


def preview(instant: Instant, window: tuple[int, int], centre: int) -> Preview:
    sites = np.unique(np.linspace(*window, _POINTS).round().astype(np.int64))
    found = toda.asymptotic(instant.data, sites, instant.t)
    a_low, a_high, b_low, b_high = found.envelope
    # Each site has either values or an envelope, and NaN for the other, which fmin passes over.
    low, high = (
        Known(instant, window, centre, bare_rows(sites, np.fmin(found.a, a), np.fmin(found.b, b)))
        for a, b in ((a_low, b_low), (a_high, b_high))
    )
    return Preview(low, high)


class PreviewModel(JobModel[Preview]):
    """The preview of the scene's window, if it has one."""

    portable = True

    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        super().__init__(session, tabs)
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> Job | None:
        window = window_of(scene, spectrum)
        if not has_preview(window, scene.t, spectrum):
            return None
        return Job(preview, Instant(spectrum.data, scene.t, scene.tol), window, spectrum.centre)
