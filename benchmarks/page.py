"""How fast the page arrives and answers, against a bare Panel page and LU in the same run.

python benchmarks/page.py
"""

import asyncio
import itertools
import statistics
import sys
import time
from pathlib import Path

from dashboard import dashboard_step_seconds
from drag import drag_step_seconds
from playwright.sync_api import Browser
from slider import shock_step_seconds, slider_step_seconds
from speed import lu_seconds, show
from wire import Tab

from tests.driver import chromium, serve

CLASS, LOADS = 30, 7
BARE = [sys.executable, "-m", "panel", "serve", str(Path(__file__).with_name("bare.py"))]
QUIET = ["--address", "127.0.0.1", "--log-level", "error"]

# The time since the request at which seven plots are painted and, for the explorer, filled in.
_LOADED = """(notes) => {
  const views = [...window.Bokeh?.index?.all_views() ?? []]
  const plots = views.filter((view) => view.frame && view.has_finished())
  const boxes = (root) => [root, ...[...root.querySelectorAll("[data-slot] > *")]
    .flatMap(({shadowRoot}) => shadowRoot ? boxes(shadowRoot) : [])]
  const page = views[0]?.container?.firstElementChild?.shadowRoot
  const text = page ? boxes(page).map((box) => box.textContent).join() : ""
  return plots.length >= 7 && notes.every((note) => text.includes(note)) && performance.now()
}"""


def first_load(browser: Browser, url: str, notes: list[str]) -> float:
    """Seconds in a browser with nothing in its cache."""
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        page = context.new_page()
        page.goto(url, wait_until="commit")
        return page.wait_for_function(_LOADED, arg=notes, polling=25).json_value() / 1000


async def class_arrives(url: str, explorer: bool) -> float:
    """Seconds until the last of the class has its plots."""

    async def arrive() -> Tab:
        tab = await Tab().open(url)
        if explorer:
            await tab.complete()
        return tab

    start = time.perf_counter()
    tabs = await asyncio.gather(*(arrive() for _ in range(CLASS)))
    seconds = time.perf_counter() - start
    for tab in tabs:
        await tab.close()
    return seconds


async def responses_meanwhile(url: str) -> list[float]:
    """Seconds for each move of a slider to a new point, while three classes arrive in turn."""
    tab, seconds, sites = await Tab().open(f"{url}?n=0&t=300"), [], itertools.count(1)
    await tab.complete()
    for _ in range(3):
        await asyncio.sleep(5)  # the last class's pages are collected
        arriving = asyncio.create_task(class_arrives(url, True))
        while not arriving.done():
            seconds.append(await tab.slide(next(sites)))
            await asyncio.sleep(0.1)
        await arriving
    await tab.close()
    return seconds


def main() -> None:
    print("| work | time | ratio | at most | met |\n|---|---|---|---|---|")
    with serve() as ours, serve([*BARE, *QUIET]) as other:
        ours.rest()
        pages = {ours.url: ["Solve time", "sites at t", " pieces, "], f"{other.url}bare": []}
        with chromium() as browser:
            loads = [[first_load(browser, *page) for page in pages.items()] for _ in range(LOADS)]
        mine, bare = map(statistics.median, zip(*loads, strict=True))
        show(("first load, to values and plots", mine, "bare", bare, 1.25))

        mine, bare = (asyncio.run(class_arrives(url, bool(notes))) for url, notes in pages.items())
        show((f"{CLASS} pages at once, to the last", mine, "bare", bare, 1.25))

        seconds = asyncio.run(responses_meanwhile(ours.url))
        slow = statistics.quantiles(seconds, n=20, method="inclusive")[-1]
        show((f"a slider while {CLASS} arrive, 95th percentile", slow, "LU", lu_seconds(), 10))
    for work, measure, most in (
        ("a slider step to repaint, while a profile fills", slider_step_seconds, 1),
        ("the same in the shock of a sharp step", shock_step_seconds, 3),
        ("a drag of a lens to repaint", drag_step_seconds, 1.5),
        ("a step of Panel's slider in the dashboard", dashboard_step_seconds, 2),
    ):
        show((work, measure(), "LU", lu_seconds(), most))


if __name__ == "__main__":
    main()
