"""a and b against n at the current time, filled in as the workers deliver."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

import toda
from explorer.common.point import has_digits
from explorer.jobs import Job, explain
from explorer.kit.models import BatchModel, JobModel, ProgressiveModel
from explorer.scene.geometry import Reals, clip_site, geometry_of
from explorer.scene.session import Session
from explorer.scene.settings import Scene
from explorer.scene.spectrum import ZONES, Spectrum, soliton_peaks

from . import sampling
from .sampling import Outline, Sites

OVERLAY_TIME = 1000.0
_RUN = 200  # neighbouring sites, which share a solve, and are enough to show the range of a wave
_MOST_RUNS = 16  # for the parts of a sampled slice that have no fit
_TINT_POINTS = 2000  # more than the pixels of most screens
_TORN = 1e-9  # a
REGIONS = [*(region.value for region in toda.Region), *ZONES]
METHODS = ["riemann-hilbert", "marchenko", "time-stepping", "wave-fit"]
STRETCH = ("stretch", "displacement")  # its name, and its older one
_VALUES = ("a", "b", "error", *toda.Motion._fields)
_ROW = np.dtype(
    [("n", np.int64), *((name, float) for name in _VALUES)]
    + [("region", np.uint8), ("method", np.uint8)]
)


class Instant(NamedTuple):
    """What the value at a site depends on."""

    data: Any  # toda.InitialData; None for a profile from elsewhere
    t: float
    tol: float


def solve_runs(instant: Instant, runs: tuple[range, ...]) -> Any:
    """Rows of `_ROW` for the sites of `runs`."""
    return _solve(instant, np.concatenate([sampling.sites_of(run) for run in runs]), "auto")


def solve_sample(instant: Instant, part: range) -> Any:
    """Rows of `_ROW` that show the range of the solution all along a slice that has a step.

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
    return _merge(rows[fitted], _solve(instant, sites, "auto"))


def _solve(instant: Instant, sites: Sites, method: str) -> Any:
    chunks = toda.profile_chunks(instant.data, sites, instant.t, instant.tol, method=method)
    return np.sort(np.concatenate([np.empty(0, _ROW), *map(_rows, chunks)]), order="n")


def _rows(profile: toda.Profile) -> Any:
    rows = np.zeros(len(profile), _ROW)
    motion = profile.motion or toda.Motion.of(profile.a, profile.error)
    for name in ("n", "a", "b", "error"):
        rows[name] = getattr(profile, name)
    for name, values in motion._asdict().items():
        rows[name] = values
    for name, choices in (("region", REGIONS), ("method", METHODS)):
        for index, choice in enumerate(choices):
            rows[name][getattr(profile, name) == str(choice)] = index
    return rows


def stretch_tolerance(stretch: Reals, tol: float) -> Reals:
    """The error that a stretch may have, as `toda.Profile.mechanical_error` documents it."""
    return 10 * tol * np.fmax(1, abs(stretch))


def bare_rows(n: Sites, a: Reals, b: Reals) -> Any:
    """Rows of `_ROW` for values that have no error estimate."""
    rows = np.zeros(len(n), _ROW)
    rows["n"], rows["a"], rows["b"] = n, a, b
    # At a torn link a is lost in its own error, and its logarithm would be a wrong number.
    rows["stretch"] = -2 * np.log(2 * np.where(a > _TORN, a, np.nan))
    return rows


def _runs(sites: Sites) -> tuple[range, ...]:
    return tuple(
        range(run[0], run[-1] + 1)
        for run in np.split(sites, np.flatnonzero(np.diff(sites) > 1) + 1)
    )


def _between(rows: Any, low: int, high: int) -> Any:
    return rows[np.searchsorted(rows["n"], low) : np.searchsorted(rows["n"], high, side="right")]


def _merge(rows: Any, more: Any) -> Any:
    new = (
        more[~np.isin(more["n"], _between(rows, more["n"][0], more["n"][-1])["n"])]
        if len(more)
        else more
    )
    return np.insert(rows, np.searchsorted(rows["n"], new["n"]), new) if len(new) else rows


@dataclass(frozen=True, eq=False)
class Known:
    """The sites of `window` that have been solved."""

    instant: Instant
    window: tuple[int, int]
    centre: int
    rows: Any

    @classmethod
    def of(cls, profile: toda.Profile) -> Known:
        """The distinct sites of `profile`."""
        if not len(profile):
            raise toda.TodaError("this profile has no sites to plot")
        n, first = np.unique(profile.n, return_index=True)
        window = (int(n[0]), int(n[-1]))
        return cls(Instant(None, profile.t, profile.tol), window, 0, _rows(profile)[first])

    @property
    def sampled(self) -> bool:
        """Whether the window is too wide for every site to be solved."""
        return self.window[1] - self.window[0] >= sampling.EVERY_SITE

    def errors(self, mechanical: bool) -> Reals:
        """The estimate at each row or, if `mechanical`, the stretch's where that misses."""
        rows = self.rows
        if not mechanical:
            return rows["error"]
        allowed = stretch_tolerance(rows["stretch"], self.instant.tol)
        missed = np.where(rows["stretch_error"] <= allowed, 0, rows["stretch_error"])
        return np.maximum(rows["error"], missed)

    def doubtful(self, mechanical: bool = False) -> Any:
        """The rows that miss the tolerance."""
        return self.rows[self.errors(mechanical) > self.instant.tol]

    def site_at(self, x: float, pixels: int, mechanical: bool = False) -> int:
        """The site that a click means: a doubtful one within a few pixels, else the nearest."""
        marked = self.doubtful(mechanical)["n"]
        if len(marked) and abs(marked - x).min() < 6 * (self.window[1] - self.window[0]) / pixels:
            return int(marked[np.argmin(abs(marked - x))])
        return clip_site(x)

    def values(self, quantity: str) -> Reals:
        """a, b, the stretch or the momentum at each row; NaN where it has no correct digit."""
        rows = self.rows
        if quantity in STRETCH:
            sound = has_digits(rows["stretch_error"] / np.fmax(1, abs(rows["stretch"])))
            return np.where(sound, rows["stretch"], np.nan)
        values = 0.0 - 2 * rows["b"] if quantity == "momentum" else rows[quantity]
        return np.where(has_digits(rows["error"]), values, np.nan)

    def outline(self, quantity: str, pixels: int | None) -> Outline:
        """What to draw on so many `pixels`; with None, a line through all the rows."""
        n, values = self.rows["n"], self.values(quantity)
        if pixels is None:
            return Outline(n, values, None)
        sound = np.isfinite(values)
        return sampling.outline(n[sound], values[sound], self.window, pixels)

    def tints(self) -> list[tuple[float, float, str]]:
        """(from, to, region) for each stretch of one region or zone."""
        n, region = self.rows["n"], self.rows["region"]
        if self.instant.data is not None:  # then they are known before anything is solved
            n = np.unique(np.linspace(*self.window, _TINT_POINTS).round())
            region = self._regions(n - self.centre)
        changes = np.flatnonzero(np.diff(region)) + 1
        edges = [n[0] - 0.5, *((n[changes - 1] + n[changes]) / 2), n[-1] + 0.5]
        return [
            (edges[k], edges[k + 1], REGIONS[region[start]])
            for k, start in enumerate([0, *changes])
        ]

    def _regions(self, sites: Reals) -> Any:
        """Indices into `REGIONS`, for sites that are counted from the centre."""
        geometry, t = geometry_of(self.instant.data), self.instant.t
        if not (zones := geometry.zones(t)):
            return toda.region_map(sites, geometry.sound_speed * t)
        places = np.searchsorted([zone.start * abs(t) for zone in zones[1:]], sites, side="right")
        return np.array([REGIONS.index(zone.name) for zone in zones])[places]

    def profile(self) -> toda.Profile:
        rows, names = self.rows, np.array(REGIONS)
        return toda.Profile(
            rows["n"],
            self.instant.t,
            rows["a"],
            rows["b"],
            rows["error"],
            names[rows["region"]],
            self.instant.tol,
            np.array(METHODS)[rows["method"]],
            motion=toda.Motion(*(rows[name] for name in toda.Motion._fields)),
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
        self._rows: Any = np.empty(0, _ROW)  # held here too, as the cache may drop them at any time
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
        held = _between(self._rows, *window) if instant == self._instant else self._rows[:0]
        self._instant, self._rows = instant, _merge(self._cached(instant), held)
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
            self._rows = _merge(self._rows, rows)
            return None, len(rows)
        known = _between(self._rows, part[0], part[-1])["n"]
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
                key, rows = ("profile", instant), _merge(self._cached(instant), outcome)
            size = rows.nbytes + 2 * instant.data.a.nbytes + 2048
            self.session.runner.cache.put(key, rows, size)
            if instant == self._instant:
                self._rows = _merge(self._rows, outcome)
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
        rows = _between(self._rows, *window)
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
        return np.empty(0, _ROW) if rows is None else rows


def step_lattice(data: toda.InitialData, window: tuple[int, int], t: float) -> Any:
    """The time-stepped solution wherever it can differ from rest, as rows of `_ROW`."""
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
        return replace(known, rows=_between(self.rows, *known.window))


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
