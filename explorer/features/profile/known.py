"""The sites of a profile that have been solved so far, as rows, and what is drawn of them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

import toda
from explorer.common.point import has_digits
from explorer.scene.geometry import Reals, clip_site, geometry_of
from explorer.scene.spectrum import ZONES

from . import sampling
from .sampling import Outline, Sites

_TINT_POINTS = 2000  # more than the pixels of most screens
_TORN = 1e-9  # an a below this, if it has no estimate, says nothing of the stretch
REGIONS = [*(region.value for region in toda.Region), *ZONES]
METHODS = ["riemann-hilbert", "marchenko", "time-stepping", "wave-fit"]
STRETCH = ("stretch", "displacement")  # its name, and its older one
_VALUES = ("a", "b", "error", *toda.Motion._fields)
ROW = np.dtype(
    [("n", np.int64), *((name, float) for name in _VALUES)]
    + [("region", np.uint8), ("method", np.uint8)]
)


class Instant(NamedTuple):
    """What the value at a site depends on."""

    data: Any  # toda.InitialData; None for a profile from elsewhere
    t: float
    tol: float


def rows_of(profile: toda.Profile) -> Any:
    """A profile as an array of `ROW`, which is compact and quick to merge."""
    rows = np.zeros(len(profile), ROW)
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
    """Rows of `ROW` for values that have no error estimate."""
    rows = np.zeros(len(n), ROW)
    rows["n"], rows["a"], rows["b"] = n, a, b
    # At a torn link a is lost in its own error, and its logarithm would be a wrong number.
    rows["stretch"] = -2 * np.log(2 * np.where(a > _TORN, a, np.nan))
    return rows


def between(rows: Any, low: int, high: int) -> Any:
    return rows[np.searchsorted(rows["n"], low) : np.searchsorted(rows["n"], high, side="right")]


def merge(rows: Any, more: Any) -> Any:
    """`rows` with those of `more` that are for other sites. Both are in the order of n."""
    new = (
        more[~np.isin(more["n"], between(rows, more["n"][0], more["n"][-1])["n"])]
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
        return cls(Instant(None, profile.t, profile.tol), window, 0, rows_of(profile)[first])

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
