"""Where work runs: threads for what a slider waits on, and worker processes, taken in turn, for
long jobs.
"""

from __future__ import annotations

import contextlib
import multiprocessing
import multiprocessing.connection
import os
import signal
import threading
from collections import OrderedDict, deque
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from functools import partial
from typing import Any

from threadpoolctl import threadpool_limits

import toda

from .cache import Cache

CACHE_BYTES = 256 * 2**20
_ATTEMPTS = 3


@dataclass(frozen=True)
class Job:
    """A pure function and its arguments: exactly what the result depends on, and so its key in the
    cache.
    """

    function: Callable[..., Any]
    arguments: tuple[Any, ...]

    def __call__(self) -> Any:
        return self.function(*self.arguments)


def job(function: Callable[..., Any], *arguments: Any) -> Job:
    return Job(function, arguments)


@dataclass
class _Task:
    job: Job
    done: Callable[[Job, Any], None]
    attempts: int = 0


class FairPool:
    """Worker processes that serve their owners in turn, one job each, so that no long queue holds
    up a short one.

    `done(job, outcome)` is called from a thread of the pool with the result or the exception. When
    a worker dies the pool is replaced and the jobs that were running are run again.
    """

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._executor: ProcessPoolExecutor | None = None
        self._queues: OrderedDict[Hashable, deque[_Task]] = OrderedDict()
        self._running = 0
        self._closed = False
        self._lock = threading.RLock()

    def assign(
        self, owner: Hashable, jobs: Iterable[Job], done: Callable[[Job, Any], None]
    ) -> None:
        """Queue `jobs` in place of whatever `owner` still has waiting."""
        with self._lock:
            if queue := deque(_Task(one, done) for one in jobs):
                self._queues[owner] = queue
            else:
                self._queues.pop(owner, None)
            self._feed()

    def warm_up(self) -> None:
        """Start the workers now, so that the first visitor does not wait for them."""
        self.assign(self, [job(os.getpid)] * self.workers, lambda job, outcome: None)

    def withdraw(self, owner: Hashable) -> list[Job]:
        """Drop the jobs that `owner` has waiting, and return them."""
        with self._lock:
            return [task.job for task in self._queues.pop(owner, ())]

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._queues.clear()
            executor, self._executor = self._executor, None
        if executor is not None:
            executor.shutdown(cancel_futures=True)

    def _feed(self) -> None:
        while self._queues and self._running < self.workers and not self._closed:
            owner, queue = self._queues.popitem(last=False)
            task = queue.popleft()
            if queue:
                self._queues[owner] = queue
            self._start(task)

    def _start(self, task: _Task) -> None:
        if self._executor is None:
            # Forking a threaded server can deadlock, so workers start afresh.
            self._executor = ProcessPoolExecutor(
                self.workers, multiprocessing.get_context("spawn"), _prepare_worker
            )
        executor = self._executor
        self._running += 1
        task.attempts += 1
        try:
            future = executor.submit(task.job)
        except (
            RuntimeError
        ) as error:  # the pool broke while idle, or the interpreter is shutting down
            future = Future()
            future.set_exception(error)
        future.add_done_callback(partial(self._finished, task, executor))

    def _finished(self, task: _Task, executor: ProcessPoolExecutor, future: Future[Any]) -> None:
        with self._lock:
            self._running -= 1
            if self._closed:
                return
            outcome = outcome_of(future)
            if isinstance(outcome, BrokenProcessPool):
                if self._executor is executor:
                    self._executor = None
                if task.attempts < _ATTEMPTS:
                    self._start(task)
                    return
                outcome = toda.TodaError(f"a worker process died {_ATTEMPTS} times on this job")
            self._feed()
        task.done(task.job, outcome)


def outcome_of(future: Future[Any]) -> Any:
    """The result of a finished job, or the exception that ended it."""
    return future.exception() or future.result()


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threadpool_limits(1)
    with contextlib.suppress(AttributeError, OSError):
        os.nice(15)  # sliders and the browser come first
    threading.Thread(target=_end_with_server, daemon=True).start()


def _end_with_server() -> None:
    if (server := multiprocessing.parent_process()) is not None:
        multiprocessing.connection.wait([server.sentinel])
        os._exit(0)


class Workshop:
    """What the visitors of one server share: the cache and the workers."""

    def __init__(self, workers: int | None = None, cache_bytes: int = CACHE_BYTES) -> None:
        cores = (
            len(os.sched_getaffinity(0))
            if hasattr(os, "sched_getaffinity")
            else os.cpu_count() or 1
        )
        self.cache = Cache(cache_bytes)
        self.threads = ThreadPoolExecutor(4, thread_name_prefix="toda-explorer")
        self.processes = FairPool(workers or cores)

    def close(self) -> None:
        self.threads.shutdown(wait=False, cancel_futures=True)
        self.processes.close()
