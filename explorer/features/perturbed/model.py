"""The scene's data under another potential, by time stepping."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import toda
from explorer.jobs import Job, explain
from explorer.kit.models import BatchModel
from explorer.scene.potential import with_epsilon
from explorer.scene.session import Session
from explorer.scene.settings import Scene
from explorer.scene.spectrum import Spectrum

_SHORT, _LONG = (100, 51), (300, 61)  # the last time, and the number of times
_CUTS = (11, 29)  # the run is cut into legs at these indices, so that its start is soon shown
_MAX_WORK = 3e7  # a few seconds for each leg


@dataclass(frozen=True, eq=False)
class Leg:
    """The times that were reached on the way to `end`, and the cause of any `stop`."""

    run: toda.Perturbed | None
    end: float
    stop: str = ""

    @property
    def nbytes(self) -> int:
        """Roughly, with the spectra."""
        return 250 * sum(state.a.size for state in self.run.states) if self.run else 0


def step(data: toda.InitialData, times: tuple[float, ...], potential: str, end: float) -> Leg:
    """Each leg starts from t = 0, so that its estimate holds the error of the whole way."""
    try:
        with warnings.catch_warnings(action="ignore", category=toda.AccuracyWarning):
            return Leg(toda.perturbed(data, times, potential, max_work=_MAX_WORK), end)
    except toda.TodaError as error:
        return Leg(getattr(error, "run", None), end, explain(error))


def joined(legs: list[Leg]) -> Leg:
    """Consecutive legs as one."""
    runs = [leg.run for leg in legs if leg.run]
    stop = next((leg.stop for leg in legs if leg.stop), "")
    if not runs:
        return Leg(None, legs[0].end, stop)
    run = replace(
        runs[0],
        t=np.concatenate([one.t for one in runs]),
        error=np.concatenate([one.error for one in runs]),
        states=sum((one.states for one in runs), ()),
        spectra=sum((one.spectra for one in runs), ()),
    )
    return Leg(run, legs[0].end, stop)


class PerturbedModel(BatchModel[Leg]):
    """The last result stays, marked as stale, until the first leg of the next has come."""

    def request(self, scene: Scene, spectrum: Spectrum) -> tuple[Job, ...]:
        end, count = _SHORT if abs(scene.t) <= _SHORT[0] else _LONG
        end, potential = -end if scene.t < 0 else end, with_epsilon(scene.potential, scene.epsilon)
        legs = np.split(np.linspace(0, end, count), _CUTS)
        return tuple(Job(step, spectrum.data, tuple(x.tolist()), potential, end) for x in legs)

    def assemble(self, done: dict[Job, Any]) -> Leg | None:
        legs: list[Leg] = []
        for one in self._request:
            if one not in done:
                break
            legs.append(done[one])
        self.stale = self._outcomes[self._request[0]] is None
        if legs:
            return joined(legs)
        return self.result if self.stale else None


def nearest_time(run: toda.Perturbed, t: float) -> int:
    """The index of the run's time that is nearest to t."""
    return int(abs(run.t - t).argmin())


def unperturbed(data: toda.InitialData, sites: range, t: float) -> toda.Profile:
    with warnings.catch_warnings(action="ignore", category=toda.AccuracyWarning):  # the note tells
        return toda.profile(data, sites, t, 1e-6)


class UnperturbedModel(BatchModel[toda.Profile]):
    """What Toda's own force makes of a step, at the time that is shown of its perturbed run."""

    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        super().__init__(session, tabs)
        self._perturbed = PerturbedModel.of(session, *tabs)
        self._perturbed.param.watch(self.refresh, "result")
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> tuple[Job, ...]:
        run = self._perturbed.result.run if self._perturbed.result else None
        if run is None or run.data != spectrum.data or not run.data.is_step:
            return ()
        t = float(run.t[nearest_time(run, scene.t)])
        first, last = spectrum.reach(t)
        return (Job(unperturbed, spectrum.data, range(first, last + 1), t),)

    def assemble(self, done: dict[Job, Any]) -> toda.Profile | None:
        return next(iter(done.values()), None)
