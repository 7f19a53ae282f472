"""A class on one server: response times under load, and memory after many pages.

python benchmarks/load.py
"""

import asyncio
import itertools
import random
import statistics
import sys
import tempfile

import psutil
from wire import Tab

import toda
from tests.driver import Server, serve

VISITORS, STEPS, PAUSE = 20, 20, 1.0
PAGES, FIRST_PAGES = 100, 10
EXPIRY = 10  # seconds for Bokeh to discard a closed page and for Panel to collect it


async def response_times(server: Server) -> bool:
    """Each visitor has a time of their own, so an answer meant for another is plain to see."""
    times = [300 + 10 * k for k in range(VISITORS)]
    tabs = [await Tab().open(f"{server.url}?preset=two-solitons&n=0&t={t}") for t in times]
    await asyncio.gather(*(tab.shows(0) for tab in tabs))
    heavy = await Tab().open(f"{server.url}?n=0&t=30")
    await heavy.shows(0)

    async def keep_a_huge_profile_filling() -> None:
        for t in itertools.count(10**6):
            heavy.set("t", str(t))
            await asyncio.sleep(1)
            while heavy.filling:
                await asyncio.sleep(0.1)

    async def wander(tab: Tab, t: int) -> list[float]:
        chance, seconds = random.Random(t), []
        for n in chance.sample(range(1, t + 20), STEPS):
            await asyncio.sleep(chance.uniform(0, 2 * PAUSE))
            seconds.append(await tab.slide(n))
        return seconds

    background = asyncio.create_task(keep_a_huge_profile_filling())
    seconds = sorted(sum(await asyncio.gather(*map(wander, tabs, times)), []))
    background.cancel()
    assert any(t >= 10**6 for _, t, _ in heavy.seen), "the huge profile was never asked for"
    for tab in [*tabs, heavy]:
        await tab.close()

    data = toda.preset("two-solitons")
    wrong = sum(
        t != own or abs(toda.solve(data, n, t).a - a) > 1e-10
        for tab, own in zip(tabs, times, strict=True)
        for n, t, a in tab.seen
    )
    errors = sum(tab.errors for tab in [*tabs, heavy])
    print(f"{VISITORS} visitors, {len(seconds)} slider moves, beside a profile at t = 1e6")
    print(
        f"  median {statistics.median(seconds):.3f} s, 95th percentile "
        f"{statistics.quantiles(seconds, n=20)[-1]:.3f} s"
    )
    print(f"  {errors} errors, {wrong} wrong answers")
    return not errors and not wrong


async def memory(server: Server) -> bool:
    """Every page shows the same scene, so the cache stays as it is."""
    process, levels = psutil.Process(server.pid), []
    for count, total in ((FIRST_PAGES, FIRST_PAGES), (PAGES - FIRST_PAGES, PAGES)):
        for _ in range(count):
            tab = await Tab().open(server.url)
            await tab.shows(-11)
            await tab.slide(5)
            await tab.close()
        await asyncio.sleep(EXPIRY)
        levels.append(process.memory_info().rss / 2**20)
        print(f"after {total} pages: {levels[-1]:.0f} MB")
    print(f"  ratio {levels[1] / levels[0]:.2f}")
    return levels[1] <= 1.2 * levels[0]


def main() -> None:
    passed = True
    for benchmark in (response_times, memory):
        with tempfile.TemporaryFile("w+") as log:
            with serve(log=log) as server:
                passed &= asyncio.run(benchmark(server))
            log.seek(0)
            if "Traceback" in (logged := log.read()):
                print(logged)
                passed = False
    sys.exit(not passed)


if __name__ == "__main__":
    main()
