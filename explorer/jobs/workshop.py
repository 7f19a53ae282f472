"""Where work runs: threads for what a slider waits on, and worker processes for long jobs."""

from __future__ import annotations

import atexit
import math
import os
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import Any

from .cache import Cache
from .floor import Floor
from .pool import Job, Turns, pools

CACHE_BYTES = 128 * 2**20


def size_of(result: Any) -> int:
    return int(getattr(result, "nbytes", 0)) + 2048


class Runner:
    """What the pages of one process share: a cache, threads, and turns at `pools` of workers.

    Without a `floor`, a job starts at once: a host's loop is not ours to hold.
    """

    def __init__(
        self, turns: Mapping[str, Turns] | None = None, floor: Floor | None = None
    ) -> None:
        self.cache, self.pools = Cache(CACHE_BYTES), pools() if turns is None else turns
        self.underway: dict[Future[Any], float] = {}  # when each began; inf until its turn
        self._threads = ThreadPoolExecutor(4, thread_name_prefix="toda-explorer")
        self._spare = ThreadPoolExecutor(12, thread_name_prefix="toda-explorer-spare")
        self._floor = floor
        self._joinable: dict[Job, Future[Any]] = {}

    def keep(self, name: str, value: Any, size: int) -> None:
        """Cache what a link may name, so that any visitor who has the link finds it."""
        self.cache.put(name, value, size)

    def age(self, future: Future[Any]) -> float:
        """The seconds for which a job has been running. Its wait for a turn does not count."""
        return max(time.monotonic() - self.underway.get(future, math.inf), 0)

    def run(
        self, visitor: object, job: Job, cached: bool, overtaking: bool
    ) -> tuple[Future[Any], bool]:
        """Start `job` on a thread, and say whether it is new: a `cached` job underway is joined.

        A job that is `overtaking` a slow one does not queue for the threads that such jobs hold.
        """

        def work() -> None:
            try:
                result = job()
                if cached:
                    self.cache.put(job, result, size_of(result))
            except BaseException as error:
                future.set_exception(error)
            else:
                future.set_result(result)

        def start() -> Future[Any]:
            self.underway[future] = time.monotonic()
            return (self._spare if overtaking else self._threads).submit(work)

        def finished(_: object) -> None:
            if cached:
                self._joinable.pop(job, None)
            del self.underway[future]

        if cached and (joined := self._joinable.get(job)):
            return joined, False
        future: Future[Any] = Future()
        self.underway[future] = math.inf
        if cached:
            self._joinable[job] = future
        future.add_done_callback(finished)
        if self._floor:
            self._floor.ask(visitor, start)
        else:
            start()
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
