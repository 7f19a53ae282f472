"""1/T on the real axis, whose zeros are the eigenvalues."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

import toda
from explorer.features.bands.model import Survey, survey
from explorer.jobs.pool import Job, job
from explorer.kit.models import Quick
from explorer.scene.settings import Scene
from explorer.scene.spectrum import Reals, Spectrum, clip_site


@dataclass(frozen=True, eq=False)
class Denominator:
    """1/T on (-1, 1) as x = artanh z and y = arsinh(1/T), which open out its ends."""

    x: Reals
    y: Reals
    zeros: Reals

    @property
    def height(self) -> float:
        """How much of y is worth showing: all of it between the zeros, but not the poles at ±1."""
        inner = (self.x > min(self.zeros, default=0) - 0.1) & (
            self.x < max(self.zeros, default=0) + 0.1
        )
        return max(3.5, 1.5 + float(abs(self.y[inner]).max(initial=0)))


def inverse_transmission(data: toda.InitialData) -> Denominator:
    scattering = toda.scatter(data)
    zeros = np.arctanh(scattering.zeta)
    limit = min(max(6.5, 1.15 * max(abs(zeros), default=0)), 18)
    x = np.union1d(
        np.linspace(-limit, limit, 800), (zeros[:, None] + np.linspace(-0.05, 0.05, 21)).ravel()
    )
    x = x[(x != 0) & (abs(x) < 18.1)]
    return Denominator(x, np.arcsinh(scattering.inverse_transmission(np.tanh(x)).real), zeros)


class DenominatorModel(Quick[Denominator | Survey]):
    """1/T or, in its place for a step, the local spectrum on each ray."""

    def request(self, scene: Scene, spectrum: Spectrum) -> Job:
        if spectrum.data.is_step:
            return job(survey, spectrum.data, scene.t < 0)
        return job(inverse_transmission, spectrum.data)


def at_soliton(scene: Scene, spectrum: Spectrum, index: int) -> dict[str, Any]:
    """The settings that put the point on a soliton, and the soliton where it can be seen."""
    n = clip_site(toda.asymptotic(spectrum.data, [], scene.t).peaks[index])
    half = max(40, -8 / np.log(abs(spectrum.zeta[index])))
    low, high = scene.window or spectrum.reach(scene.t)
    if low < n < high and high - low < 10 * half:
        return {"n": n}
    return {"n": n, "window": (clip_site(n - half), clip_site(n + half))}
