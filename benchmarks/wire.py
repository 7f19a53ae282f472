"""A visitor who speaks Bokeh's protocol over loopback. A browser would take the server's cores."""

import asyncio
import json
import re
import time
import uuid
from collections.abc import Callable, Iterator
from typing import Any

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

READOUT = re.compile(r'n = (-?\d+), t = (\d+)</span></dt><dd id="a" class="value">([-.\d]+)')
LAST_VIEWS = ("sites at t", " pieces, ")  # the notes under the profile and the contours


def objects(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict):
        yield node
    if isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from objects(child)


def mapping(**entries: object) -> dict[str, Any]:
    return {"type": "map", "entries": list(entries.items())}


class Tab:
    """What a browser tab does on the wire. `seen` has each (n, t, a) that it was shown."""

    async def open(self, url: str) -> "Tab":
        """Fetch the page, and then its document."""
        client = AsyncHTTPClient(max_clients=100)
        page = (await client.fetch(url, request_timeout=300, connect_timeout=300)).body.decode()
        token = re.findall(r'"token":\s*"([^"]+)"', page)[0]
        address = url.split("?")[0].replace("http", "ws").rstrip("/") + "/ws"
        origin = {"Origin": "/".join(url.split("/")[:3])}
        request = HTTPRequest(address, headers=origin, connect_timeout=300, request_timeout=300)
        self.socket = await websocket_connect(
            request, subprotocols=["bokeh", token], compression_options={}
        )
        self.socket.protocol.set_nodelay(True)  # as a browser does
        for _ in range(3):  # the three frames of the server's greeting
            await self.socket.read_message()
        self.seen: set[tuple[int, int, float]] = set()
        self.errors, self.filling, self._pulled = 0, False, False
        self.query = ""  # of its address
        self._profile_note = ""
        self._missing, self._screen, self._files = set(LAST_VIEWS), "", []
        self._boxes: dict[str, int] = {}  # by their classes
        self._news = asyncio.Event()
        self._reader = asyncio.create_task(self._read())
        self._send("PULL-DOC-REQ", {})
        await self.until(lambda: self._pulled)
        self._event("document_ready")
        if self._screen:
            self._tell("hello light")
        return self

    async def complete(self) -> None:
        """Wait for the values and the plots of the explorer's first screen."""
        await self.until(lambda: bool(self.seen) and not self._missing)

    async def slide(self, n: int) -> float:
        """Move the slider, and return the seconds until the values there are shown."""
        start = time.perf_counter()
        self.set("n slider", n)
        await self.shows(n)
        return time.perf_counter() - start

    async def profile(self, t: int) -> float:
        """Move to the time t, and return the seconds until its whole profile is shown."""
        start = time.perf_counter()
        self.set("t", str(t))
        note = re.compile(rf"sites at t = {t}\b")
        await self.until(lambda: note.search(self._profile_note) and not self.filling)
        return time.perf_counter() - start

    async def download(self, card: str, kind: str) -> float:
        """The seconds until a card's file has come."""
        start = time.perf_counter()
        self.set(kind, "", f"card {card}")
        await self.until(lambda: any(name.endswith(kind) for name in self._files))
        return time.perf_counter() - start

    def set(self, label: str, value: object, box: str = "controls") -> None:
        number = next(number for name, number in self._boxes.items() if name.startswith(box))
        self._tell(json.dumps([number, {"action": label, "value": value, "serial": 0}]))

    def follow_link(self, query: str) -> None:
        """Show another scene, as the browser's Back or Forward would."""
        self._tell(json.dumps([self._bridge, {"open": query}]))

    async def shows(self, n: int) -> None:
        await self.until(lambda: any(seen[0] == n for seen in self.seen))

    async def close(self) -> None:
        self.socket.close()
        await self._reader

    async def until(self, done: Callable[[], object]) -> None:
        async with asyncio.timeout(120):
            while not done():
                self._news.clear()
                await self._news.wait()

    def _tell(self, text: str) -> None:
        self._event("data_event", model={"id": self._screen}, data=["tab", text])

    def _event(self, name: str, **values: object) -> None:
        event = {"type": "event", "name": name, "values": mapping(**values)}
        sent = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        self._send("PATCH-DOC", {"events": [sent]})

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        for piece in ({"msgid": uuid.uuid4().hex, "msgtype": kind}, {}, content):
            self.socket.write_message(json.dumps(piece))

    def _follow(self, text: str) -> None:
        """Do as much of `assets/screen.js` as the benchmarks need."""
        content = json.loads(text)
        self._files += [one["filename"] for _, one in content["messages"] if "filename" in one]
        for number, state in content["changes"].items():
            parts = state.get("parts", {})
            if "address" in state:
                self._bridge, self.query = int(number), state["address"]["query"]
            if "skeleton" in state and "class" in parts:
                self._boxes[parts["class"]] = int(number)
            shown = READOUT.findall(parts.get("values", ""))
            self.seen |= {(int(n), int(t), float(a)) for n, t, a in shown}
            self._missing -= {note for note in self._missing if note in parts.get("note", "")}
            if "sites at t" in parts.get("note", ""):
                self._profile_note = parts["note"]
            if "progress" in parts:
                self.filling = bool(parts["progress"])

    async def _read(self) -> None:
        while (frame := await self.socket.read_message()) is not None:
            if isinstance(frame, bytes):
                continue
            self.errors += bool(re.search(r'"msgtype":\s*"ERROR"', frame[:200]))
            if frame.startswith('{"doc"'):
                self._pulled = True
                models = objects(json.loads(frame)) if "toda-step" in frame else ()
                self._screen = next(
                    (one["id"] for one in models if "ESM" in one.get("name", "")), ""
                )
            elif '"esm_event"' in frame:
                for event in json.loads(frame)["events"]:  # one patch may hold several
                    if event.get("msg_data", {}).get("name") == "esm_event":
                        *_, text = dict(event["msg_data"]["values"]["entries"])["data"]
                        self._follow(text)
            self._news.set()
