"""A class on one server: what a move costs, how long visitors wait, and memory after many pages.

python benchmarks/load.py [--memory]
"""

import argparse
import asyncio
import itertools
import random
import statistics
import sys
import tempfile
from collections.abc import Callable, Coroutine
from typing import Any

from speed import lu_seconds, show
from wire import Tab

import toda
from tests.driver import Server, serve

VISITORS, STEPS, PAUSE = 20, 20, 1.0
PAGES, FIRST_PAGES = 100, 10
EXPIRY = 5  # seconds for a closed page to be discarded and collected


class Visitor:
    """Each has a time of their own, so an answer meant for another is plain to see."""

    def __init__(self, tab: Tab, t: int) -> None:
        self.tab, self.t, self._chance = tab, t, random.Random(t)
        self._sites = iter(self._chance.sample(range(1, t + 20), t))

    async def move(self) -> float:
        """Pause, move to a point that nobody has solved, and return the seconds for its values."""
        await asyncio.sleep(self._chance.uniform(0, 2 * PAUSE))
        return await self.tab.slide(next(self._sites))

    async def wander(self, steps: int) -> list[float]:
        return [await self.move() for _ in range(steps)]

    async def wander_until(self, done: Callable[[], bool]) -> list[float]:
        seconds = [await self.move()]
        while not done():
            seconds.append(await self.move())
        return seconds


async def opened(url: str) -> Tab:
    tab = await Tab().open(url)
    await tab.complete()
    return tab


async def lu_at_rest(server: Server) -> float:
    """A shared machine's speed drifts within a minute, so LU is timed beside the moves."""
    await asyncio.to_thread(server.rest)
    return await asyncio.to_thread(lu_seconds)


async def first_pdf(server: Server) -> float:
    tab = await opened(server.url)
    await asyncio.to_thread(server.rest)
    return await tab.download("contours", "pdf")


async def lesson(server: Server) -> dict[str, float]:
    times = [300 + 10 * k for k in range(VISITORS)]
    visitors = [Visitor(await opened(f"{server.url}?n=0&t={t}"), t) for t in times]
    heavy, author = await opened(f"{server.url}?n=0&t=30"), await opened(server.url)

    # With nothing else at work, all the processor's time is the moves'.
    lu = [await lu_at_rest(server)]
    before = server.processor_seconds()
    await asyncio.gather(*(visitor.wander(STEPS // 2) for visitor in visitors))
    await asyncio.sleep(0.5)
    own, whole = (
        (now - then) / (VISITORS * (STEPS // 2))
        for now, then in zip(server.processor_seconds(), before, strict=True)
    )
    lu.append(await lu_at_rest(server))

    async def keep_a_huge_profile_filling() -> None:
        for t in itertools.count(10**6):
            heavy.set("t", str(t))
            await asyncio.sleep(1)
            while heavy.filling:
                await asyncio.sleep(0.1)

    background = asyncio.create_task(keep_a_huge_profile_filling())
    waits = await asyncio.gather(*(visitor.wander(STEPS) for visitor in visitors))
    pdf = asyncio.create_task(author.download("contours", "pdf"))
    meanwhile = await asyncio.gather(*(visitor.wander_until(pdf.done) for visitor in visitors))
    background.cancel()
    assert any(t >= 10**6 for _, t, _ in heavy.seen), "the huge profile was never asked for"
    tabs, seconds = [heavy, author, *(visitor.tab for visitor in visitors)], sum(waits, [])
    for tab in tabs:
        await tab.close()

    data = toda.preset("two-solitons")
    wrong = sum(
        t != visitor.t or abs(toda.solve(data, n, t).a - a) > 1e-10
        for visitor in visitors
        for n, t, a in visitor.tab.seen
    )
    return {
        "lu": statistics.mean(lu),
        "own": own,
        "whole": whole,
        "median": statistics.median(seconds),
        "slow": statistics.quantiles(seconds, n=20)[-1],
        "pdf": await pdf,
        "meanwhile": statistics.quantiles(sum(meanwhile, []), n=20)[-1],
        "faults": wrong + sum(tab.errors for tab in tabs),
    }


async def memory(server: Server) -> bool:
    """Every page shows the same scene, so the cache stays as it is."""
    levels = []
    for count, total in ((FIRST_PAGES, FIRST_PAGES), (PAGES - FIRST_PAGES, PAGES)):
        for _ in range(count):
            tab = await Tab().open(server.url)
            await tab.complete()
            await tab.slide(5)
            await tab.close()
        await asyncio.sleep(EXPIRY)
        sizes = [process.memory_info().rss / 2**20 for process in server.processes()]
        levels.append(sum(sizes))
        print(
            f"after {total} pages: {levels[-1]:.0f} MB, as {' + '.join(f'{x:.0f}' for x in sizes)}"
        )
    print(f"  ratio {levels[1] / levels[0]:.2f}")
    return levels[1] <= 1.2 * levels[0]


def on_a_new_server(benchmark: Callable[[Server], Coroutine[Any, Any, Any]]) -> Any:
    with tempfile.TemporaryFile("w+") as log:
        with serve(log=log) as server:
            result = asyncio.run(benchmark(server))
        log.seek(0)
        if "Traceback" in (logged := log.read()):
            sys.exit(logged)
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--memory", action="store_true", help="measure only the memory")
    if parser.parse_args().memory:
        sys.exit(not on_a_new_server(memory))
    idle, found = on_a_new_server(first_pdf), on_a_new_server(lesson)
    lu = found["lu"]
    print("| work | time | ratio | at most | met |\n|---|---|---|---|---|")
    show(("processor time of a move, in all processes", found["whole"], "LU", lu, 0.3))
    show(("of that, in the server's own process", found["own"], "LU", lu, 0.1))
    show((f"{VISITORS} visitors, 95th percentile", found["slow"], "LU", lu, 5))
    show(("a first PDF while they drag", found["pdf"], "idle", idle, 5))
    print(f"Median wait {found['median']:.3f} s. {found['faults']} errors and wrong answers.")
    print(f"While that PDF is made, the 95th percentile is {found['meanwhile']:.3f} s.")
    sys.exit(bool(found["faults"]))


if __name__ == "__main__":
    main()
