"""A class on one server: what a move costs, how long visitors wait, and how soon work stops.

python benchmarks/load.py [class] [pdf] [crowd] [slow] [stop] [memory]
"""

import argparse
import asyncio
import itertools
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Coroutine
from typing import Any
from urllib.parse import parse_qsl

from speed import lu_seconds, show
from wire import Tab

import toda
from tests.driver import Server, serve

VISITORS, STEPS = 20, 20
CROWD, CROWD_STEPS, CROWD_PAUSE = 100, 6, 5.0
PAGES, FIRST_PAGES = 100, 10
EXPIRY = 25  # seconds for Bokeh to discard a closed page's session, and for Panel to collect it

# Each keeps a core busy for many seconds: the front of a wide shock, every overlay of a strong
# one, and a study of convergence for wide data.
SLOW_SCENES = (
    "q=0&p=-tanh(n/33)&n=12700&t=10007",
    "q=0&p=-3*tanh(n/60)&n=300&t=3001&overlay=1&asymptotic=1&spacetime=1&chain=1",
    "a=1/2-exp(-(n/300)^2)/5&b=0&n=9000&t=10009&tab=convergence",
)


class Visitor:
    """Each has a time of their own, so an answer meant for another is plain to see."""

    def __init__(self, tab: Tab, t: int, pause: float = 1.0) -> None:
        self.tab, self.t, self._pause, self._chance = tab, t, pause, random.Random(t)
        self._sites = iter(self._chance.sample(range(1, t + 20), t))

    async def move(self) -> float:
        """Pause, move to a point that nobody has solved, and return the seconds for its values."""
        await asyncio.sleep(self._chance.uniform(0, 2 * self._pause))
        return await self.tab.slide(next(self._sites))

    async def wander(self, steps: int) -> list[float]:
        return [await self.move() for _ in range(steps)]


async def opened(url: str) -> Tab:
    tab = await Tab().open(url)
    await tab.complete()
    return tab


async def lu_at_rest(server: Server) -> float:
    """A shared machine's speed drifts within a minute, so LU is timed beside the moves."""
    await asyncio.to_thread(server.rest)
    return await asyncio.to_thread(lu_seconds)


async def seated(server: Server, count: int, pause: float = 1.0) -> list[Visitor]:
    times = [300 + 3 * k for k in range(count)]
    return [Visitor(await opened(f"{server.url}?n=0&t={t}"), t, pause) for t in times]


async def waits_of(visitors: list[Visitor], steps: int) -> list[float]:
    return sum(await asyncio.gather(*(visitor.wander(steps) for visitor in visitors)), [])


def percentile_95(seconds: list[float]) -> float:
    return statistics.quantiles(seconds, n=20, method="inclusive")[-1]


def check_answers(visitors: list[Visitor]) -> None:
    data = toda.preset("two-solitons")
    for visitor in visitors:
        assert not visitor.tab.errors
        for n, t, a in visitor.tab.seen:
            assert t == visitor.t and abs(toda.solve(data, n, t).a - a) <= 1e-10, (n, t, a)


async def keep_a_huge_profile_filling(server: Server) -> None:
    tab = await opened(f"{server.url}?n=0&t=30")
    for t in itertools.count(10**6):
        tab.set("t", str(t))
        await asyncio.sleep(1)
        while tab.filling:
            await asyncio.sleep(0.1)


async def a_class(server: Server) -> None:
    visitors = await seated(server, VISITORS)

    # With nothing else at work, all the processor's time is the moves'.
    lu_before = await lu_at_rest(server)
    start = server.processor_seconds()
    moves = len(await waits_of(visitors, STEPS // 2))
    await asyncio.sleep(0.5)
    cost = (server.processor_seconds() - start) / moves
    lu = (lu_before + await lu_at_rest(server)) / 2
    show(("processor time of a move, in all processes", cost, "LU", lu, 0.35))

    background = asyncio.create_task(keep_a_huge_profile_filling(server))
    slow = percentile_95(await waits_of(visitors, STEPS))
    assert background.cancel(), background.exception()
    show((f"{VISITORS} visitors who move each second, 95th percentile", slow, "LU", lu, 3))
    check_answers(visitors)


async def idle_pdf(server: Server) -> float:
    tab = await opened(server.url)
    await asyncio.to_thread(server.rest)
    return await tab.download("contours", "pdf")


async def busy_pdf(server: Server) -> float:
    visitors, author = await seated(server, VISITORS), await opened(server.url)
    background = asyncio.gather(keep_a_huge_profile_filling(server), waits_of(visitors, 200))
    await asyncio.sleep(2)
    seconds = await author.download("contours", "pdf")
    background.cancel()
    await asyncio.gather(background, return_exceptions=True)
    return seconds


async def a_crowd(server: Server) -> None:
    visitors = await seated(server, CROWD, CROWD_PAUSE)
    lu = await lu_at_rest(server)
    slow = percentile_95(await waits_of(visitors, CROWD_STEPS))
    show((f"{CROWD} visitors who move every five seconds, 95th percentile", slow, "LU", lu, 5))
    check_answers(visitors)


async def keep_asking(server: Server, query: str) -> None:
    """Open a slow scene, and change its time every few seconds, so that no result is reused."""
    tab = await Tab().open(f"{server.url}?{query}")
    await tab.until(lambda: tab.query)
    for t in itertools.count(int(dict(parse_qsl(query))["t"]) + 1):
        await asyncio.sleep(5)
        tab.set("t", str(t))


async def beside_slow_scenes(server: Server) -> None:
    """There are several visitors, who move in turn, so that some share a process with those."""
    visitors = await seated(server, 4, pause=0.1)
    lu = await lu_at_rest(server)
    background = [asyncio.create_task(keep_asking(server, query)) for query in SLOW_SCENES]
    await asyncio.sleep(1)
    start = server.processor_seconds(), time.perf_counter()
    sliders, profiles, times = [], [], itertools.count(77)
    for visitor in visitors * 3:
        sliders += await visitor.wander(8)
        profiles.append(await visitor.tab.profile(next(times)))
        await visitor.tab.profile(visitor.t)
    busy = (server.processor_seconds() - start[0]) / (time.perf_counter() - start[1])
    assert all(task.cancel() for task in background)
    beside = f"beside three slow scenes ({busy:.1f} cores busy)"
    show((f"a slider {beside}, 95th percentile", percentile_95(sliders), "LU", lu, 3))
    show(("a profile at t ≈ 77 beside them, the slowest", max(profiles), "LU", lu, 10))


def seconds_until_idle(server: Server) -> float:
    """Until the start of the first half second in which the server uses under a fifth of a core."""
    start, samples = time.perf_counter(), []
    while True:
        samples.append((time.perf_counter(), server.processor_seconds()))
        if len(samples) > 10:
            (then, before), (now, after) = samples[-11], samples[-1]
            if after - before < 0.2 * (now - then):
                return then - start + 0.1  # the work may have taken the first 0.1 s of that
        time.sleep(0.05)


async def work_stops(server: Server) -> None:
    for tab in [await opened(server.url) for _ in range(4)]:  # so that the workers have started
        await tab.close()
    for action in ("closing three slow tabs", "moving on in three slow tabs"):
        await asyncio.to_thread(server.rest)
        tabs = [await Tab().open(f"{server.url}?{query}") for query in SLOW_SCENES]
        await asyncio.sleep(3)
        before = server.processor_seconds()
        await asyncio.sleep(0.5)
        assert server.processor_seconds() - before > 0.4, "these scenes are no longer slow"
        for tab in tabs:
            if action.startswith("closing"):
                await tab.close()
            else:
                tab.follow_link("n=1&t=2")
        seconds = await asyncio.to_thread(seconds_until_idle, server)
        show((f"from {action} until the work has stopped", seconds, "1 s", 1.0, 3))


async def memory(server: Server) -> None:
    """Every page shows the same scene, so the cache stays as it is."""
    levels = []
    for count, total in ((FIRST_PAGES, FIRST_PAGES), (PAGES - FIRST_PAGES, PAGES)):
        for _ in range(count):
            tab = await Tab().open(server.url)
            await tab.complete()
            await tab.slide(5)
            await tab.close()
        await asyncio.sleep(EXPIRY)
        levels.append(sum(process.memory_info().rss / 2**20 for process in server.processes()))
        print(f"After {total} closed pages, the server's processes hold {levels[-1]:.0f} MB.")
    assert levels[1] <= 1.2 * levels[0], "the memory is not level"


def on_a_new_server(benchmark: Callable[[Server], Coroutine[Any, Any, Any]]) -> Any:
    with tempfile.TemporaryFile("w+") as log:
        with serve(log=log) as server:
            result = asyncio.run(benchmark(server))
        log.seek(0)
        if "Traceback" in (logged := log.read()):
            sys.exit(logged)
    return result


def first_pdf() -> None:
    idle, busy = on_a_new_server(idle_pdf), on_a_new_server(busy_pdf)
    show((f"a first PDF while {VISITORS} visitors move", busy, "idle", idle, 5))


PARTS: dict[str, Callable[[], None]] = {
    "class": lambda: on_a_new_server(a_class),
    "pdf": first_pdf,
    "crowd": lambda: on_a_new_server(a_crowd),
    "slow": lambda: on_a_new_server(beside_slow_scenes),
    "stop": lambda: on_a_new_server(work_stops),
    "memory": lambda: on_a_new_server(memory),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--memory", action="store_true", help="the same as the part `memory`")
    arguments = parser.parse_args()
    names = arguments.parts + ["memory"] if arguments.memory else arguments.parts
    if unknown := set(names) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    print("| work | time | ratio | at most | met |\n|---|---|---|---|---|")
    for name in names or PARTS:
        PARTS[name]()


if __name__ == "__main__":
    main()
