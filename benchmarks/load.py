"""A class on one server: response times under load, and memory after many pages.

    python benchmarks/load.py

The visitors speak Bokeh's protocol over loopback, without browsers, which would take the cores from
the server.
"""

import asyncio
import itertools
import json
import random
import re
import statistics
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from typing import Any

import psutil
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

import toda
from tests.driver import Server, serve

VISITORS, STEPS, PAUSE = 20, 20, 1.0
PAGES, FIRST_PAGES = 100, 10
EXPIRY = 10  # seconds for Bokeh to discard a closed page and for Panel to collect it
READOUT = re.compile(
    r'n = (-?\d+), t = (\d+)</span></dt><dd id=\\"a\\" class=\\"value\\">([-.\d]+)'
)


def objects(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict):
        yield node
    if isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from objects(child)


class Tab:
    """What a browser tab does on the wire. `seen` has each (n, t, a) that it was shown."""

    async def open(self, url: str) -> "Tab":
        page = (await AsyncHTTPClient().fetch(url, request_timeout=120)).body.decode()
        token = re.findall(r'"token":\s*"([^"]+)"', page)[0]
        address = url.split("?")[0].replace("http", "ws") + "ws"
        self.socket = await websocket_connect(address, subprotocols=["bokeh", token])
        for _ in range(3):  # the three frames of the server's greeting
            await self.socket.read_message()
        self.seen: set[tuple[int, int, float]] = set()
        self.errors, self.filling = 0, False
        self.news = asyncio.Event()
        self.document: asyncio.Future[Any] = asyncio.get_running_loop().create_future()
        self.reader = asyncio.create_task(self._read())
        self._send("PULL-DOC-REQ", {})
        models = objects(await self.document)
        self.widgets = {
            m["attributes"].get("label"): m["id"] for m in models if "attributes" in m and "id" in m
        }
        ready = {
            "type": "event",
            "name": "document_ready",
            "values": {"type": "map", "entries": []},
        }
        self._patch(kind="MessageSent", msg_type="bokeh_event", msg_data=ready)
        return self

    async def slide(self, n: int) -> float:
        """Move the slider, and return the seconds until the values there are shown."""
        start = time.perf_counter()
        self.set("n slider", n)
        await self.shows(n)
        return time.perf_counter() - start

    def set(self, label: str, value: object) -> None:
        self._patch(kind="ModelChanged", model={"id": self.widgets[label]}, attr="value", new=value)

    async def shows(self, n: int) -> None:
        while not any(seen[0] == n for seen in self.seen):
            self.news.clear()
            await asyncio.wait_for(self.news.wait(), 60)

    async def close(self) -> None:
        self.socket.close()
        await self.reader

    def _patch(self, **event: Any) -> None:
        self._send("PATCH-DOC", {"events": [event]})

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        for piece in ({"msgid": uuid.uuid4().hex, "msgtype": kind}, {}, content):
            self.socket.write_message(json.dumps(piece))

    async def _read(self) -> None:
        while (frame := await self.socket.read_message()) is not None:
            if isinstance(frame, bytes):
                continue
            if frame.startswith('{"doc"'):
                self.document.set_result(json.loads(frame))
            self.errors += bool(re.search(r'"msgtype":\s*"ERROR"', frame))
            self.seen |= {(int(n), int(t), float(a)) for n, t, a in READOUT.findall(frame)}
            if "sites at t" in frame or "Solving at t" in frame:
                self.filling = "<progress" in frame
            self.news.set()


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
