"""Print the solver's table in docs/speed.md: ratios to baselines from the same run."""

import argparse
import math
import resource
import statistics
import subprocess
import sys
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

import numpy as np
from scipy.linalg import lu_factor

import toda
from tests import wide
from toda.inverse.locality import disturbed
from toda.scattering.decaying import DecayingScattering, _scatter

NAMES = ("two-solitons", "no-solitons")
Row = tuple[str, float, str, float, float]  # work, seconds, baseline, its seconds, the most allowed


def seconds(work: Callable[..., object], *arguments: object, repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work(*arguments)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def lu_seconds() -> float:
    real, imaginary = np.random.default_rng(0).standard_normal((2, 1440, 1440))
    return seconds(lu_factor, real + 1j * imaginary, repeats=9)


def every_site(data: toda.InitialData, t: float) -> range:
    speeds = toda.scatter(data).speeds
    margin = 10 * t ** (1 / 3) + 50
    return range(int(speeds.min(initial=-1) * t - margin), int(speeds.max(initial=1) * t + margin))


def rays(t: float) -> list[int]:
    """Sites in each region that exists at this t."""
    front = t ** (1 / 3)
    behind = (-1, 1, 2.5, 4, math.log(t) ** (2 / 3), 12)
    return [int(n) for n in (0, 0.3 * t, -0.7 * t, 1.02 * t + 1, *(t - x * front for x in behind))]


def prepare(data: toda.InitialData) -> None:
    """All that depends on the data alone, the solver's tables included, bypassing the cache."""
    spectral = DecayingScattering(data)._spectral(False, False)
    spectral.make_opacity(), spectral.make_growth()


def point_rows(datas: list[toda.InitialData], lu: float) -> Iterator[Row]:
    by_region = defaultdict(list)
    for data in datas:
        toda.solve(data, 3, 9)
        points = [(0, 0.5), *((n, t) for t in np.logspace(0, 8, 17).tolist() for n in rays(t))]
        for n, t in points:
            by_region[toda.region(n, t)].append(seconds(toda.solve, data, n, t))
    overall = statistics.median(time for times in by_region.values() for time in times)
    medians = {region: statistics.median(times) for region, times in by_region.items()}
    slowest = max(medians, key=medians.__getitem__)
    yield "one point, median", overall, "LU", lu, 0.5
    yield f"the slowest region ({slowest})", medians[slowest], "LU", lu, 1.5

    def along_rays(t: float) -> float:
        sites = (0.7 * t, t - t ** (1 / 3), t - t ** (1 / 3) * math.log(t) ** (2 / 3))
        return sum(seconds(toda.solve, d, int(n), t, repeats=5) for d in datas for n in sites) / 6

    yield "a point at t = 1e8", along_rays(1e8), "t = 1e3", along_rays(1e3), 1.5
    yield "scattering data", max(seconds(prepare, d, repeats=5) for d in datas), "LU", lu, 0.5


def profile_rows(datas: list[toda.InitialData], quick: bool) -> Iterator[Row]:
    for t, most in ((30, 0.5), (100, 0.5), (300, 0.5), (1e3, 1.0), (1e4, 0.1))[: 5 - quick]:
        for name, data in zip(NAMES, datas, strict=True):
            sites, repeats = every_site(data, t), 3 if t < 1e3 else 1
            ours = seconds(toda.profile, data, sites, t, repeats=repeats)
            stepped = seconds(toda.time_step, data, sites, t, repeats=repeats)
            yield f"every site at t = {t:g}, {name}", ours, "DOP853", stepped, most

    def window(t: float) -> float:
        sites = range(int(0.5 * t), int(0.5 * t) + 2000)
        return sum(seconds(toda.profile, data, sites, t, repeats=3) for data in datas) / 2

    yield "2,000 sites at t = 1e8", window(1e8), "t = 1e4", window(1e4), 1.0


def cold(work: Callable[..., Any], data: toda.InitialData, *arguments: object) -> float:
    """Scattering is counted, since nothing is cached. A missed tolerance is an error."""
    _scatter.cache_clear()
    with warnings.catch_warnings(action="error"):
        return seconds(work, data, *arguments)


def wide_rows(lu: float) -> Iterator[Row]:
    """The worst of several times for each data set."""
    for name in wide.NAMES:
        data, profiles, points = wide.wide(name), [], []
        for t in (3, 40, 300):
            sites = disturbed(data, t)
            budget = 3 * seconds(toda.time_step, data, sites, t) + 5 * lu
            profiles.append((cold(toda.profile, data, sites, t), budget, t))
            points += [(cold(toda.solve, data, n, t), n, t) for n in (3, -t // 2, t + 20)]
        ours, budget, t = max(profiles, key=lambda row: row[0] / row[1])
        yield f"{name}: every site at t = {t}", ours, "(3 DOP853 + 5 LU)", budget, 1.0
        ours, n, t = max(points)
        yield f"{name}: the point ({n}, {t})", ours, "LU", lu, 5.0


def late_rows(lu: float) -> Iterator[Row]:
    """The slowest point at t = 1e4: among the waves, closely through the front, and at solitons."""
    for name in ("collision", "far collision", "twins", "two dips"):
        data = wide.wide(name)
        found = toda.scatter(data)
        sites = [*range(3, 9000, 1111), *range(9100, 10400, 71)]
        sites = [n * (-1) ** k for k, n in enumerate(sites)]
        sites += np.rint(found.positions + 1e4 * found.speeds).astype(int).tolist()
        ours, n = max((cold(toda.solve, data, n, 1e4), n) for n in sites)
        yield f"{name}: the point ({n}, 1e4)", ours, "LU", lu, 20.0


def evolution_rows(data: toda.InitialData, lu: float) -> Iterator[Row]:
    arguments = data, every_site(data, 100), np.linspace(0, 100, 200), 1e-6
    yield "an evolution at 200 times", seconds(toda.evolution, *arguments), "LU", lu, 20.0
    one, many = (
        seconds(toda.evolution, data, sites, np.linspace(0, 100, 100), repeats=3)
        for sites in ([0], range(-50, 51))
    )
    yield "one site at 100 times", one, "101 sites", many, 1.0


def solitons_row(lu: float) -> Row:
    def build() -> None:
        toda.InitialData.from_solitons(np.linspace(0.2, 0.7, 400), position=45 * np.arange(400))

    return "building 400 solitons by position", seconds(build), "LU", lu, 20.0


def perturbed_row(lu: float) -> Row:
    """The spectra are counted, and so is reading R from each."""
    data = toda.InitialData.from_solitons(zeta=[-math.exp(-0.4)], position=[0])

    def work(data: toda.InitialData) -> object:
        run = toda.perturbed(data, np.linspace(3, 300, 100), "exp(-r) + r - 1 + r^3/20")
        return run.eigenvalues, [spectrum.reflection(1j) for spectrum in run.spectra]

    budget = 5 * seconds(toda.time_step, data, [0], 300, repeats=3) + 20 * lu
    return "a perturbed lattice at 100 times", cold(work, data), "(5 DOP853 + 20 LU)", budget, 1.0


def growth_row(data: toda.InitialData) -> Row:
    early, late = (every_site(data, t) for t in (1e4, 1e5))
    each = seconds(toda.profile, data, late, 1e5) / len(late)
    return (
        "a site of all at t = 1e5",
        each,
        "t = 1e4",
        seconds(toda.profile, data, early, 1e4) / len(early),
        1.0,
    )


def peak_memory() -> float:
    """In MB, of a new process that solves every site at t = 1e5 with two threads."""
    code = (
        "import concurrent.futures as f, toda; toda.profile(toda.preset('two-solitons'),"
        "range(-105_100, 102_600), 1e5, executor=f.ThreadPoolExecutor(2))"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def show(row: Row) -> None:
    work, ours, baseline, theirs, most = row
    print(
        f"| {work} | {ours:.3g} s | {ours / theirs:.3f} × {baseline} ({theirs:.3g} s) "
        f"| {most:g} × | {'yes' if ours <= most * theirs else 'NO'} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="leave out the profiles at t ≥ 1e4")
    quick = parser.parse_args().quick
    datas, lu = [toda.preset(name) for name in NAMES], lu_seconds()
    print("| work | time | ratio | at most | met |\n|---|---|---|---|---|")
    for row in chain(
        point_rows(datas, lu),
        profile_rows(datas, quick),
        evolution_rows(datas[0], lu),
        [solitons_row(lu), perturbed_row(lu)],
        wide_rows(lu),
        late_rows(lu),
    ):
        show(row)
    if not quick:
        show(growth_row(datas[0]))
        memory = peak_memory()
        print(f"\nPeak memory for every site at t = 1e5: {memory:.0f} MB")


if __name__ == "__main__":
    main()
