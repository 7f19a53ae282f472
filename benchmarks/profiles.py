"""Print the table of whole profiles in docs/speed.md: ratios to a baseline from the same run."""

import time
import tracemalloc
import warnings
from collections.abc import Iterator

import numpy as np
from speed import Row, every_site, lu_seconds, show

import toda


def whole_step(data: toda.InitialData, t: float) -> range:
    """Every site between the two fronts, and a few beyond."""
    zones = toda.zones(data)
    return range(int(zones[0].end * t) - 50, int(zones[-1].start * t) + 50)


def cases() -> Iterator[tuple[str, toda.InitialData, range, float, float, float]]:
    """A title, the data, the sites, t, the tolerance, and the most multiples of LU allowed."""
    paper, piston = toda.preset("two-solitons"), toda.preset("piston")
    whole, million = every_site(paper, 1e6), range(50_000_000, 51_000_000)
    yield "every site of the paper's data at t = 1e6", paper, whole, 1e6, 1e-10, 150
    yield "a million sites of it at t = 1e8", paper, million, 1e8, 1e-10, 30
    yield "every site of the piston at t = 1e6", piston, whole_step(piston, 1e6), 1e6, 1e-8, 1500
    for t, most in (3000, 150), (1e4, 300):
        title = f"every site of the piston at t = {t:g}"
        yield title, piston, whole_step(piston, t), t, 1e-10, most


def rows(lu: float) -> Iterator[Row]:
    for title, data, sites, t, tol, most in cases():
        start = time.perf_counter()
        methods = toda.profile(data, sites, t, tol).method
        seconds = time.perf_counter() - start
        shares = [f"{np.mean(methods == name):.0%} {name}" for name in sorted(set(methods))]
        yield f"{title} ({', '.join(shares)})", seconds, "LU", lu, most


def memory_ratio(count: int) -> float:
    """The most memory in use while so many sites are solved, over that of the result."""
    tracemalloc.start()
    result = toda.profile(toda.preset("two-solitons"), range(50_000_000, 50_000_000 + count), 1e8)
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    del result
    return peak / kept


if __name__ == "__main__":
    print("| work | time | ratio | at most | met |\n|---|---|---|---|---|")
    with warnings.catch_warnings(action="error"):  # a missed tolerance would make a time worthless
        for row in rows(lu_seconds()):
            show(row)
    for count in 1_000_000, 4_000_000:
        print(f"\nPeak memory for {count:,} sites: {memory_ratio(count):.1f} × the result's")
