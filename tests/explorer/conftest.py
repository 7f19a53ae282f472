"""Sessions on a loop that the test turns by hand, and a served explorer to visit."""

import asyncio
import csv
import os
import queue
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from explorer.jobs import Runner
from explorer.scene.session import Session

BROWSER_REQUIRED = os.environ.get("TODA_REQUIRE_BROWSER") == "1"
if BROWSER_REQUIRED:
    import playwright  # noqa: F401  (without it the browser modules would skip)


class HandLoop:
    """Callbacks run in the order asked, whatever their delay."""

    def __init__(self):
        self.callbacks = queue.Queue()

    def call(self, callback, delay=0.0):
        def later():
            time.sleep(0.002)  # a callback that polls must leave the processor to the solves
            callback()

        self.callbacks.put(later if delay else callback)

    def run_until(self, done):
        deadline = time.monotonic() + 60
        while not done():
            assert time.monotonic() < deadline
            self.callbacks.get(timeout=60)()


@pytest.fixture
def run_async():
    """`asyncio.run` on another thread, as Playwright may have a loop running on this one."""
    with ThreadPoolExecutor(1) as thread:
        yield lambda work: thread.submit(asyncio.run, asyncio.wait_for(work, 120)).result()


@pytest.fixture
def hand_loop():
    return HandLoop()


@pytest.fixture(scope="session")
def runner():
    runner = Runner(2)
    yield runner
    runner.close()


@pytest.fixture
def open_session(runner):
    """Opens sessions that share a cache, which starts empty."""
    runner.cache = type(runner.cache)(runner.cache.capacity)
    sessions = []

    def open_session(**query):
        session = Session(runner, HandLoop(), {key: str(text) for key, text in query.items()})
        sessions.append(session)
        session.loop.run_until(lambda: not session.loading)
        return session

    yield open_session
    for session in sessions:
        session.close()


@pytest.fixture
def show(hand_loop, runner, monkeypatch):
    """Opens the page of an `Explorer` or of a pane on `show.loop`, with no browser."""
    import panel as pn

    from explorer.serving import process

    def show(viewable):
        pages.append(pn.panel(viewable)._open_page(hand_loop, lambda text: None, "light"))
        return pages[-1]

    monkeypatch.setattr(process, "runner", lambda: runner)
    runner.cache = type(runner.cache)(runner.cache.capacity)
    show.loop, pages = hand_loop, []
    yield show
    for page in pages:
        page.close()


@pytest.fixture(scope="session")
def expected():
    """The reference (a, b) of a preset at (n, t)."""

    def expected(preset, n, t):
        with (Path(__file__).parents[1] / "reference" / preset / "solution.csv").open() as table:
            row = next(r for r in csv.DictReader(table) if (int(r["n"]), float(r["t"])) == (n, t))
        return pytest.approx((float(row["a"]), float(row["b"])), abs=1e-10, rel=0)

    return expected


@pytest.fixture(scope="session")
def driver():
    from tests import driver

    if driver.chromium_path() is None:
        (pytest.fail if BROWSER_REQUIRED else pytest.skip)("no Chromium on PATH")
    return driver


@pytest.fixture(scope="session")
def browser(driver):
    with driver.chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def server(driver, tmp_path_factory):
    path = tmp_path_factory.mktemp("server") / "log"
    with path.open("w") as log, driver.serve(log=log) as server:
        yield server, path


@pytest.fixture
def visit(driver, browser, server):
    """Opens tabs. A console error, a request to another server or a traceback in the log fails the
    test.
    """
    served, log = server
    start, visitors = len(log.read_text()), []

    def visit(query="", url=served.url, **options):
        visitors.append(driver.Visitor(browser, f"{url}?{query}", **options))
        return visitors[-1]

    yield visit
    for visitor in visitors:
        visitor.page.close()
    assert [complaint for visitor in visitors for complaint in visitor.complaints] == []
    logged = log.read_text()[start:]
    if "Traceback" in logged:
        pytest.fail(logged)
