"""The server's processes: page processes, which answer visitors, and workers for their long jobs.

The server's own process passes their messages on, and opens none of them.
"""

from __future__ import annotations

import hashlib
import itertools
import multiprocessing
import pickle
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

import toda
from explorer.jobs import Cache
from explorer.jobs.pool import Job, pools
from explorer.jobs.workshop import CACHE_BYTES

LOST = "lost"
"""What a browser is told when the process of its page has died."""

_FEW = 3  # a process with no more pages than this takes the next, which then shares their results


def _reside(*arguments: Any) -> None:
    from .resident import reside

    reside(*arguments)


def _run_packed(packed: bytes) -> bytes:
    return pickle.dumps(pickle.loads(packed)())


class Room:
    """One page process, as the server sees it. `Resident` is the other end."""

    def __init__(self, house: House) -> None:
        self._house, self.alive = house, True
        self.pages: dict[int, Callable[[str], None]] = {}  # what sends to each one's browser
        self._pipe, theirs = multiprocessing.Pipe()
        self._writer = ThreadPoolExecutor(1)  # a full pipe must not stop the server
        self._process = toda.Workers(1)
        living = self._process.submit(_reside, theirs, list(house.pools))
        living.add_done_callback(lambda _: theirs.close())  # which ends the listening
        threading.Thread(target=self._listen, daemon=True).start()

    def tell(self, *call: Any) -> None:
        with suppress(RuntimeError):  # it has ended
            self._writer.submit(self._pipe.send, call)

    def close(self) -> None:
        self.pages.clear()
        self._process.shutdown()

    def say(self, key: int, text: str) -> None:
        if send := self.pages.get(key):
            send(text)

    def keep(self, name: str, table: bytes) -> None:
        self._house.cache.put(name, table, len(table))

    def run(self, pool: str, number: int, packed: bytes) -> None:
        house, digest = self._house, hashlib.sha256(packed).digest()

        def done(_: object, outcome: bytes | Exception) -> None:
            if isinstance(outcome, bytes):
                house.cache.put(digest, outcome, len(outcome) + 256)
            elif outcome.__cause__ and not isinstance(outcome, toda.TodaError):
                outcome.add_note(str(outcome.__cause__))  # the worker's traceback
            self.tell("done", pool, number, outcome)

        begun = partial(self.tell, "begun", pool)
        if (known := house.cache.get(digest)) is None:
            house.pools[pool].assign(self, [Job(_run_packed, packed)], done, begun)
        else:
            begun()
            self.tell("done", pool, number, known)

    def _listen(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                name, *arguments = self._pipe.recv()
                getattr(self, name)(*arguments)
        self.alive = False
        self._writer.shutdown(wait=False)
        self._process.shutdown()
        for send in list(self.pages.values()):
            send(LOST)


class Guest:
    """A visitor's page, in its room."""

    _keys = itertools.count()

    def __init__(self, room: Room, send: Callable[[str], None], *start: Any) -> None:
        self._room, self._key = room, next(self._keys)
        room.pages[self._key] = send
        room.tell("open", self._key, *start)

    def hear(self, text: str) -> None:
        if not self._room.alive:  # it may have died before the browser could be told
            self._room.say(self._key, LOST)
        self._room.tell("hear", self._key, text)

    def close(self) -> None:
        if self._room.pages.pop(self._key, None):
            self._room.tell("close", self._key)


class House:
    """Up to `size` page processes, which start as they are needed, and the pools of workers.

    Its cache has the results of long jobs and the visitors' tables, for every page process.
    """

    def __init__(self, size: int | None = None) -> None:
        self._size = size or toda.cores()
        self.pools, self.cache = pools(self._size), Cache(CACHE_BYTES)
        self._rooms: list[Room] = []
        self._lock = threading.Lock()

    def warm_up(self) -> None:
        """Start the workers and the first page processes, so that no visitor waits for them."""
        self._rooms = [Room(self) for _ in range(min(self._size, 2))]
        for pool in self.pools.values():
            pool.warm_up()

    def admit(self, query: dict[str, str], send: Callable[[str], None]) -> Guest:
        """Open the page of a link in the process that has fewest."""
        with self._lock:
            rooms = self._rooms = [room for room in self._rooms if room.alive]
            if len(rooms) < self._size and all(len(one.pages) > _FEW for one in rooms):
                rooms.append(Room(self))
            room = min(rooms, key=lambda one: max(len(one.pages), _FEW))
            return Guest(room, send, query, self.cache.get(query.get("table")))

    def close(self) -> None:
        for room in self._rooms:
            room.close()
        for pool in self.pools.values():
            pool.close()
