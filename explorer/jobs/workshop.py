"""Where work runs: threads for what a slider waits on, and worker processes for long jobs."""

from __future__ import annotations

import atexit
import os
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import Any

from .cache import Cache
from .pool import Job, Turns, pools

CACHE_BYTES = 128 * 2**20


def size_of(result: Any) -> int:
    return int(getattr(result, "nbytes", 0)) + 2048


class Workshop:
    """What the pages of one process share: a cache, threads, and turns at `pools` of workers."""

    def __init__(self, pools: Mapping[str, Turns]) -> None:
        self.cache, self.pools = Cache(CACHE_BYTES), pools
        self.underway: set[Future[Any]] = set()
        self._threads = ThreadPoolExecutor(4, thread_name_prefix="toda-explorer")
        self._spare = ThreadPoolExecutor(12, thread_name_prefix="toda-explorer-spare")
        self._joinable: dict[Job, Future[Any]] = {}

    def keep(self, name: str, value: Any, size: int) -> None:
        """Cache what a link may name, so that any visitor who has the link finds it."""
        self.cache.put(name, value, size)

    def run(self, job: Job, cached: bool, overtaking: bool) -> tuple[Future[Any], bool]:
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
        future = (self._spare if overtaking else self._threads).submit(job)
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


def shared_workshop() -> Workshop:
    """That of the pages embedded in this process. A forked copy has no threads, so gets another."""
    return _workshop_of(os.getpid())


@cache
def _workshop_of(process: int) -> Workshop:
    workshop = Workshop(pools())
    atexit.register(workshop.close)
    return workshop
