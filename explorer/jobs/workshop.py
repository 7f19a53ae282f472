"""Where work runs: threads for what a slider waits on, and worker processes for long jobs."""

from __future__ import annotations

import atexit
import os
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import Any

from .cache import Cache
from .pool import Job, Turns, pools

CACHE_BYTES = 128 * 2**20
_TURN = 0.1  # seconds


def size_of(result: Any) -> int:
    return int(getattr(result, "nbytes", 0)) + 2048


class _Floor:
    """Lets one visitor's jobs run at a time, as threads that contend for the GIL lose a fifth.

    A slow job holds the others up for no longer than `_TURN`.
    """

    def __init__(self) -> None:
        self._queue, self._done = threading.Lock(), threading.Event()
        self._holder, self._until = 0, 0.0

    def run(self, visitor: int, job: Job) -> Any:
        with self._queue:
            if visitor != self._holder:
                self._done.wait(max(self._until - time.monotonic(), 0))
            self._done = done = threading.Event()
            self._holder, self._until = visitor, time.monotonic() + _TURN
        try:
            return job()
        finally:
            done.set()


class Workshop:
    """What the pages of one process share: a cache, threads, and turns at `pools` of workers."""

    def __init__(self, turns: Mapping[str, Turns] | None = None) -> None:
        self.cache, self.pools = Cache(CACHE_BYTES), pools() if turns is None else turns
        self.underway: set[Future[Any]] = set()
        self._threads = ThreadPoolExecutor(4, thread_name_prefix="toda-explorer")
        self._spare = ThreadPoolExecutor(12, thread_name_prefix="toda-explorer-spare")
        self._floor = _Floor()
        self._joinable: dict[Job, Future[Any]] = {}

    def keep(self, name: str, value: Any, size: int) -> None:
        """Cache what a link may name, so that any visitor who has the link finds it."""
        self.cache.put(name, value, size)

    def run(
        self, visitor: object, job: Job, cached: bool, overtaking: bool
    ) -> tuple[Future[Any], bool]:
        """Start `job` on a thread, and say whether it is new: a `cached` job underway is joined.

        A job that is `overtaking` a slow one does not queue for the threads that such jobs hold.
        """

        def finished(_: object) -> None:
            if cached and not future.cancelled() and future.exception() is None:
                self.cache.put(job, future.result(), size_of(future.result()))
            if cached:
                self._joinable.pop(job, None)
            self.underway.discard(future)

        if cached and (joined := self._joinable.get(job)):
            return joined, False
        threads = self._spare if overtaking else self._threads
        future = threads.submit(self._floor.run, id(visitor), job)
        self.underway.add(future)
        if cached:
            self._joinable[job] = future
        future.add_done_callback(finished)
        return future, True

    def close(self) -> None:
        for threads in (self._threads, self._spare):
            threads.shutdown(wait=False, cancel_futures=True)
        for pool in self.pools.values():
            pool.close()


def shared(make: Callable[[], Any]) -> Any:
    """This process's one `make()`. A forked copy has none of its threads, so gets another."""
    return _shared(make, os.getpid())


@cache
def _shared(make: Callable[[], Any], process: int) -> Any:
    atexit.register((made := make()).close)
    return made
