"""a and b against n at the current time, filled in as the workers deliver."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

import toda
from explorer.jobs import Job, explain
from explorer.kit.models import BatchModel, JobModel, ProgressiveModel
from explorer.scene.geometry import Reals, clip_site, geometry_of
from explorer.scene.session import Session
from explorer.scene.settings import Scene
from explorer.scene.spectrum import Spectrum, soliton_peaks

from . import sampling
from .known import ROW, Instant, Known, bare_rows, between, merge, rows_of
from .sampling import Sites

OVERLAY_TIME = 1000.0
_RUN = 200  # neighbouring sites, which share a solve, and are enough to show the range of a wave
_MOST_RUNS = 16  # for the parts of a sampled slice that have no fit


def solve_runs(instant: Instant, runs: tuple[range, ...]) -> Any:
    """Rows of `ROW` for the sites of `runs`."""
    return _solve(instant, np.concatenate([sampling.sites_of(run) for run in runs]), "auto")


def solve_sample(instant: Instant, part: range) -> Any:
    """Rows of `ROW` that show the range of the solution all along a slice that has a step.

    A fitted wave gives sites that lie far apart for almost nothing. Where none holds, each would
    cost a solve, so a few runs of neighbours stand in for them. Each soliton and front gets a run
    too, since a sample would miss it.
    """
    data, t, _ = instant
    rows = _solve(instant, sampling.sites_of(part), "wave-fit")
    fitted = np.isfinite(rows["error"])
    left = rows["n"][~fitted]
    count = min(math.ceil(len(left) / 32), _MOST_RUNS)  # 32 sites of a sample are under a pixel
    middles = [group[len(group) // 2] for group in np.array_split(left, count)] if count else []
    fronts = toda.scatter(data).centre + abs(t) * np.array(geometry_of(data).fronts(t))
    middles += [*fronts, *soliton_peaks(data, t)]
    sites = np.add.outer(np.round(middles), np.arange(_RUN) - _RUN // 2).astype(np.int64)
    sites = np.unique(sites[(sites >= part.start) & (sites < part.stop)])
    return merge(rows[fitted], _solve(instant, sites, "auto"))


def _solve(instant: Instant, sites: Sites, method: str) -> Any:
    chunks = toda.profile_chunks(instant.data, sites, instant.t, instant.tol, method=method)
    return np.sort(np.concatenate([np.empty(0, ROW), *map(rows_of, chunks)]), order="n")


def _runs(sites: Sites) -> tuple[range, ...]:
    return tuple(
        range(run[0], run[-1] + 1)
        for run in np.split(sites, np.flatnonzero(np.diff(sites) > 1) + 1)
    )


def window_of(scene: Scene, spectrum: Spectrum) -> tuple[int, int]:
    return scene.window or spectrum.reach(scene.t)


def has_preview(window: tuple[int, int], t: float, spectrum: Spectrum) -> bool:
    """Whether the solution has zones, and so an envelope, and takes several jobs to fill in."""
    return bool(spectrum.geometry.zones(t)) and len(sampling.plan(window, t, spectrum)) > 1


def window_between(x0: float, x1: float) -> tuple[int, int]:
    """The window of sites for a range of the axis."""
    low = clip_site(min(np.floor(x0), clip_site(np.inf) - 2))
    return low, max(clip_site(np.ceil(x1)), low + 2)


class ProfileModel(ProgressiveModel[Known]):
    """Solves only the sites that neither the cache nor a running job has.

    Until the first sites of a new time arrive it keeps the last picture, or takes a later one that
    comes back whole, so that the profile follows a moving slider. A window that has a preview is
    shown at once, empty.
    """

    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        super().__init__(session, tabs)
        self._rows: Any = np.empty(0, ROW)  # held here too, as the cache may drop them at any time
        self._instant: Instant | None = None
        self._wanted: set[Job] = set()
        self._planned = self._centre = self._uncounted = 0
        self._has_preview = False
        self._whole: dict[Job, Known] = {}  # jobs for a whole window, asked since the picture's
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> tuple[Instant, tuple[int, int]]:
        return Instant(spectrum.data, scene.t, scene.tol), window_of(scene, spectrum)

    def start(self, request: tuple[Instant, tuple[int, int]] | None) -> None:
        self._batch.cancel()
        self._count()
        self._wanted = set()
        if request is None or self.session.spectrum is None:
            return
        instant, window = request
        self._centre = self.session.spectrum.centre
        held = between(self._rows, *window) if instant == self._instant else self._rows[:0]
        self._instant, self._rows = instant, merge(self._cached(instant), held)
        parts = sampling.plan(window, instant.t, self.session.spectrum)
        # A job for another window of this instant goes on, if any of its sites are wanted.
        running = {
            one
            for one in self._batch.running
            if one.function is solve_runs
            and one.arguments[0] == instant
            and any(run.start <= window[1] and window[0] < run.stop for run in one.arguments[1])
        }
        coming = [run for one in running for run in one.arguments[1]]
        jobs, reused = [], 0
        for part in parts:
            job, known = self._job(instant, part, coming)
            reused += known
            if job is not None:
                jobs.append(job)
        self._has_preview = has_preview(window, instant.t, self.session.spectrum)
        self._wanted, self._planned = {*jobs, *running}, len(parts)
        if len(parts) == len(jobs) == 1 and not reused and not running:
            self._whole = {
                one: self._whole[one] for one in self._whole if one in self._batch.running
            }
            self._whole[jobs[0]] = Known(instant, window, self._centre, None)
        self._batch.submit([*running, *jobs])
        if reused:
            self.session.count("sites", False, reused)
        self.problem = ""
        self.publish()

    def _job(self, instant: Instant, part: range, coming: list[range]) -> tuple[Job | None, int]:
        """The job that a slice still needs, if any, and how many of its sites are known already."""
        if part.step > 1:
            job = Job(solve_sample, instant, part)
            if (rows := self.session.runner.cache.get(job)) is None:
                return job, 0
            self._rows = merge(self._rows, rows)
            return None, len(rows)
        known = between(self._rows, part[0], part[-1])["n"]
        others = np.concatenate([known, *map(sampling.sites_of, coming)])
        missing = np.setdiff1d(sampling.sites_of(part), others)
        return Job(solve_runs, instant, _runs(missing)) if len(missing) else None, len(known)

    def on_result(self, job: Job, outcome: Any) -> None:
        instant = job.arguments[0]
        if isinstance(outcome, Exception):
            if job in self._wanted:
                self.problem = explain(outcome)
        else:
            # A sample is cached by itself, and runs together with all the others of their instant.
            key: Hashable
            if job.function is solve_sample:
                key, rows = job, outcome
            else:
                key, rows = ("profile", instant), merge(self._cached(instant), outcome)
            size = rows.nbytes + 2 * instant.data.a.nbytes + 2048
            self.session.runner.cache.put(key, rows, size)
            if instant == self._instant:
                self._rows = merge(self._rows, outcome)
            self._uncounted += len(outcome)
            if job in self._whole and self.stale and job not in self._wanted:
                later = list(self._whole.items())[list(self._whole).index(job) :]
                self.result, self._whole = replace(later[0][1], rows=outcome), dict(later[1:])
        if job in self._wanted:
            self._wanted.remove(job)
            if self._wanted:
                self.publish_soon()
            else:
                self.publish()
        else:
            self._count()

    def publish(self) -> None:
        self._count()
        instant, window = self._request
        rows = between(self._rows, *window)
        progress = max(0.0, 1 - len(self._wanted) / self._planned)
        same = self.result is not None and self.result.instant == instant
        if len(rows) or not self._wanted or same or self._has_preview:
            self._whole = {}
            known = Known(instant, window, self._centre, rows)
            self.param.update(result=known, progress=progress, stale=False)
        else:
            self.param.update(progress=progress, stale=True)

    def _count(self) -> None:
        """Sites are counted with the picture: a count for each job would cost a frame for each."""
        if self._uncounted:
            self.session.count("sites", True, self._uncounted)
            self._uncounted = 0

    def _cached(self, instant: Instant) -> Any:
        rows = self.session.runner.cache.get(("profile", instant))
        return np.empty(0, ROW) if rows is None else rows


def step_lattice(data: toda.InitialData, window: tuple[int, int], t: float) -> Any:
    """The time-stepped solution wherever it can differ from rest, as rows of `ROW`."""
    stepped = toda.time_step(data, range(window[0], window[1] + 1), t)
    return bare_rows(stepped.n, stepped.a, stepped.b)


class OverlayModel(BatchModel[Any]):
    """The time-stepped solution, for comparison only.

    Its cost grows like t², so it stops at `OVERLAY_TIME`.
    """

    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        super().__init__(session, tabs)
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> tuple[Job, ...]:
        if not scene.overlay or abs(scene.t) > OVERLAY_TIME:
            return ()
        return (Job(step_lattice, spectrum.data, spectrum.reach(scene.t), scene.t),)

    def assemble(self, done: dict[Job, Any]) -> Any:
        return next(
            (Stepped(one.arguments[0], one.arguments[2], rows) for one, rows in done.items()), None
        )


@dataclass(frozen=True, eq=False)
class Stepped:
    data: toda.InitialData
    t: float
    rows: Any

    def beside(self, known: Known) -> Known | None:
        """These values in the window of `known`, if they are of the same solution."""
        if (self.data, self.t) != known.instant[:2]:
            return None
        return replace(known, rows=between(self.rows, *known.window))


def distance(first: Known, second: Known) -> float | None:
    """The largest difference in a or b over the sites that both have."""
    _, i, j = np.intersect1d(
        first.rows["n"], second.rows["n"], assume_unique=True, return_indices=True
    )
    gaps = [abs(first.values(name)[i] - second.values(name)[j]) for name in "ab"]
    return None if np.isnan(gaps).all() else float(np.nanmax(gaps))


class Peaks(NamedTuple):
    """Each soliton's ζ, and where it is at time t."""

    data: toda.InitialData
    t: float
    zeta: Reals
    sites: Reals


def _solitons(data: toda.InitialData, t: float) -> Peaks:
    return Peaks(data, t, toda.scatter(data).zeta, soliton_peaks(data, t))


class PeaksModel(JobModel[Peaks]):
    portable = True

    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        super().__init__(session, tabs)
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> Job:
        return Job(_solitons, spectrum.data, scene.t)
