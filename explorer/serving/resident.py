"""What runs in a page process: the pages of some of a server's visitors.

The pipe to the server carries calls, each the name of a method at the other end and its arguments.
"""

from __future__ import annotations

import asyncio
import gc
import itertools
import pickle
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

from explorer.jobs import Runner
from explorer.jobs.floor import Floor
from explorer.jobs.loop import EventLoop
from explorer.jobs.pool import Task, Turns
from explorer.page.live import LivePage

_COLLECT_SECONDS = 2
_PAUSE, _MOST_PAUSES = 0.005, 20


class _ServersPool(Turns):
    """Turns at the server's workers. One job waits there, so the rest can still be withdrawn."""

    def __init__(self, run: Callable[[int, bytes], None]) -> None:
        super().__init__(1)
        self._run, self._numbers = run, itertools.count()
        self._tasks: dict[int, Task] = {}

    def _start(self, task: Task) -> None:
        try:
            packed = pickle.dumps(task.job)
        except Exception as error:
            self._free += 1
            return task.done(task.job, error)
        self._tasks[number := next(self._numbers)] = task
        self._run(number, packed)

    def finish(self, number: int, outcome: bytes | Exception) -> None:
        task = self._tasks.pop(number)
        task.done(task.job, pickle.loads(outcome) if isinstance(outcome, bytes) else outcome)


class _Annex(Runner):
    """Its long jobs and its tables go to the server, as every page process shares those."""

    def __init__(
        self, pools: Mapping[str, Turns], loop: EventLoop, tell: Callable[..., None]
    ) -> None:
        super().__init__(pools, Floor(loop))
        self._tell = tell

    def keep(self, name: str, value: Any, size: int) -> None:
        super().keep(name, value, size)
        self._tell("keep", name, pickle.dumps(value))


class Resident:
    def __init__(self, pipe: Connection, pools: list[str], loop: EventLoop) -> None:
        self._pipe, self._loop, self._writing = pipe, loop, threading.Lock()
        self._pools = {name: _ServersPool(partial(self._tell, "run", name)) for name in pools}
        self._runner = _Annex(self._pools, loop, self._tell)
        self._pages: dict[int, LivePage] = {}
        self._arrivals: dict[int, tuple[dict[str, str], list[str]]] = {}  # with what each has said
        self._littered = self._building = False

    def listen(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                name, *arguments = self._pipe.recv()
                self._loop.call(partial(getattr(self, name), *arguments))

    def open(self, key: int, query: dict[str, str], table: bytes | None) -> None:
        if table is not None:
            self._runner.cache.put(query["table"], pickle.loads(table), len(table))
        self._arrivals[key] = query, []
        if not self._building:
            self._build()

    def hear(self, key: int, text: str) -> None:
        if page := self._pages.get(key):
            page.hear(text)
        elif key in self._arrivals:
            self._arrivals[key][1].append(text)

    def close(self, key: int) -> None:
        self._arrivals.pop(key, None)
        if page := self._pages.pop(key, None):
            page.close()
        if not self._littered:
            self._littered = True
            self._loop.call(self._collect, _COLLECT_SECONDS)

    def begun(self, pool: str) -> None:
        self._pools[pool].release()

    def done(self, pool: str, number: int, outcome: bytes | Exception) -> None:
        self._pools[pool].finish(number, outcome)

    def _build(self, pauses: int = 0) -> None:
        """Pages are built one at a time, and between them the visitors who are in are answered."""
        self._building = bool(self._arrivals)
        if not self._building:
            return
        if pauses < _MOST_PAUSES and any(page.session.busy for page in self._pages.values()):
            return self._loop.call(partial(self._build, pauses + 1), _PAUSE)
        self._loop.call(self._build, _PAUSE)
        query, said = self._arrivals.pop(key := next(iter(self._arrivals)))
        send = partial(self._tell, "say", key)
        self._pages[key] = LivePage(self._runner, self._loop, query, send, alone=True)
        for text in said:
            self.hear(key, text)

    def _collect(self) -> None:
        """A page is full of cycles, and Python may not look for those for a long time."""
        self._littered = False
        gc.collect()

    def _tell(self, *call: Any) -> None:
        with self._writing, suppress(OSError):  # the server has gone, and this process follows
            self._pipe.send(call)


def reside(pipe: Connection, pools: list[str]) -> None:
    """Serve the pages that come through `pipe`, until it closes."""
    sys.setswitchinterval(1e-3)  # a solve must win back the GIL after each NumPy call
    bytes(2**23)  # having freed so large a block, glibc keeps a solve's memory for the next
    gc.freeze()  # the libraries need not be searched for garbage

    async def serve() -> None:
        await asyncio.to_thread(Resident(pipe, pools, EventLoop(asyncio.get_running_loop())).listen)

    asyncio.run(serve())
