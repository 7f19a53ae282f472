"""Print the table for steps in docs/speed.md: ratios to baselines from the same run."""

import statistics
import warnings
from collections.abc import Iterator

import numpy as np
from speed import Row, lu_seconds, seconds, show

import toda
from tests.steps.cases import SOLITON_AND_FAN, reference, smooth_shock
from toda.inverse.locality import disturbed

SHOCKS = "strong-shock", "smooth-shock"
NAMES = *SHOCKS, "weak-shock", "dam-break", "vacuum", "smooth-rarefaction"


def point_seconds(name: str, t: float) -> list[float]:
    """One site in each zone."""
    data = reference(name)
    borders = [zone.start for zone in toda.zones(data)[1:]]
    ends = np.array([borders[0] - 0.4, *borders, borders[-1] + 0.4])
    return [
        seconds(toda.solve, data, round(ray * t), t) for ray in 0.6 * ends[:-1] + 0.4 * ends[1:]
    ]


def hard_points(t: float) -> Iterator[tuple[str, toda.InitialData, list[int]]]:
    """Steps whose lenses are fitted to x, each with the sites that are hardest for it."""
    yield "a soliton in a fan", SOLITON_AND_FAN, [round(ray * t) for ray in (0.9, 0.91, 0.914)]
    for width in 20, 100:
        data = smooth_shock(width)
        front = toda.zones(data)[-1].start * t
        sites = [0, round(0.5 * t), round(1.28 * t), round(front) - 10 * width]
        yield f"p = -tanh(n/{width})", data, sites


def rows(lu: float) -> Iterator[Row]:
    times = {
        name: {t: point_seconds(name, t) for t in (*10.0 ** np.arange(7), 1e8)} for name in NAMES
    }
    medians = {
        name: statistics.median(x for t, row in by_time.items() if t <= 1e6 for x in row)
        for name, by_time in times.items()
    }
    name = max(medians, key=medians.__getitem__)
    yield f"a point, median over the zones: {name}", medians[name], "LU", lu, 2.0
    late, early = (
        statistics.mean(x for by_time in times.values() for x in by_time[t]) for t in (1e8, 1e4)
    )
    yield "the same rays at t = 1e8", late, "t = 1e4", early, 3.0

    for t in 1e5, 1e7:
        for name, data, sites in hard_points(t):
            toda.scatter(data)
            ours = max(seconds(toda.solve, data, n, t) for n in sites)
            yield f"the slowest point of {name} at t = {t:g}", ours, "LU", lu, 40.0

    profiles = []
    for name in NAMES:
        arguments = reference(name), disturbed(reference(name), 300), 300
        profiles.append(
            (seconds(toda.profile, *arguments), seconds(toda.time_step, *arguments), name)
        )
    ours, stepped, name = max(profiles, key=lambda row: row[0] / row[1])
    yield f"every site at t = 300: {name}", ours, "DOP853", stepped, 3.0

    for where, first in (("its middle", 1_000_000), ("its front", 1_874_980)):
        sites = range(first, first + 2000)
        ours = max(seconds(toda.profile, reference(name), sites, 1e6) for name in SHOCKS)
        yield f"2,000 sites of a shock at t = 1e6, in {where}", ours, "LU", lu, 100.0


if __name__ == "__main__":
    print("| work | time | ratio | at most | met |\n|---|---|---|---|---|")
    with warnings.catch_warnings(action="ignore", category=toda.AccuracyWarning):  # from t = 1e8
        for row in rows(lu_seconds()):
            show(row)
