"""Where work runs: threads for what a slider waits on, and worker processes for long jobs."""

from __future__ import annotations

import atexit
import contextlib
import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections import OrderedDict, deque
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import loky
from threadpoolctl import threadpool_limits

import toda

from .cache import Cache

CACHE_BYTES = 256 * 2**20
_ATTEMPTS = 3
_NICE = 15  # of the worker processes: sliders and the browser come first


@dataclass(frozen=True)
class Job:
    """A pure function and its arguments: all that a result depends on, so its key in the cache."""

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
    """Worker processes that serve their owners in turn, so that no long queue holds up a short one.

    `done(job, outcome)` is called from a thread of the pool with the result or the exception. When
    a worker dies the pool is replaced and the jobs that were running are run again.
    """

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._executor: Any = None
        self._queues: OrderedDict[Hashable, deque[_Task]] = OrderedDict()
        self._running = 0
        self._closed = False
        self._lock = threading.RLock()
        self._lifeline = multiprocessing.Pipe(duplex=False)  # the workers end when it closes
        # An executor calls back with its own locks held, so what follows runs on another thread.
        self._clerk = ThreadPoolExecutor(1, thread_name_prefix="toda-explorer-pool")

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
            executor.shutdown(kill_workers=True)
        self._clerk.shutdown(wait=False)

    def _feed(self) -> None:
        while self._queues and self._running < self.workers and not self._closed:
            owner, queue = self._queues.popitem(last=False)
            task = queue.popleft()
            if queue:
                self._queues[owner] = queue
            self._start(task)

    def _start(self, task: _Task) -> None:
        if self._executor is None:
            # loky's workers neither fork nor import the main script, so any host may start them.
            self._executor = loky.ProcessPoolExecutor(
                self.workers, initializer=_prepare_worker, initargs=(self._lifeline[0],)
            )
        executor = self._executor
        self._running += 1
        task.attempts += 1
        try:
            future = executor.submit(_run_in_worker, task.job)
        except RuntimeError as error:  # the pool broke while idle, or Python is shutting down
            future = Future()
            future.set_exception(error)
        future.add_done_callback(partial(self._hand_over, task, executor))

    def _hand_over(self, *finished: Any) -> None:
        with contextlib.suppress(RuntimeError):  # the pool is closed
            self._clerk.submit(self._finished, *finished)

    def _finished(self, task: _Task, executor: Any, future: Future[Any]) -> None:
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


def _run_in_worker(job: Job) -> Any:
    """An exception that cannot be sent back would end the worker, and leave the job unanswered."""
    try:
        return job()
    except Exception as error:
        try:
            pickle.loads(pickle.dumps(error))
        except Exception:
            raise RuntimeError(f"{type(error).__name__}: {error}") from error
        raise


def _prepare_worker(lifeline: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threadpool_limits(1)
    with contextlib.suppress(AttributeError, OSError):
        os.nice(_NICE)
    threading.Thread(target=_end_with_server, args=(lifeline,), daemon=True).start()
    threading.Thread(target=_yield_to_other_programs, daemon=True).start()


def _yield_to_other_programs() -> None:
    """Linux may share the processor between terminals first, and so rank a worker with a browser.

    The worker then leaves the server's terminal, and lowers the rank of its new group.
    """
    group = Path("/proc/self/autogroup")
    if os.access(group, os.W_OK):
        with contextlib.suppress(OSError):
            os.setsid()
            for _ in range(600):
                with contextlib.suppress(BlockingIOError):  # ten such changes a second are allowed
                    group.write_text(str(_NICE))
                    return
                time.sleep(0.1)


def _end_with_server(lifeline: Any) -> None:
    with contextlib.suppress(EOFError, OSError):
        lifeline.recv()
    os._exit(0)


def size_of(result: Any) -> int:
    return int(getattr(result, "nbytes", 0)) + 2048


class Workshop:
    """What the visitors of one server share: the cache and the workers."""

    def __init__(self, workers: int | None = None, cache_bytes: int = CACHE_BYTES) -> None:
        self.cache = Cache(cache_bytes)
        self.processes = FairPool(workers or toda.cores())
        self.underway: set[Future[Any]] = set()
        self._threads = ThreadPoolExecutor(4, thread_name_prefix="toda-explorer")
        self._spare = ThreadPoolExecutor(12, thread_name_prefix="toda-explorer-spare")
        self._joinable: dict[Job, Future[Any]] = {}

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
        self.processes.close()


@cache
def shared_workshop() -> Workshop:
    """The workshop of every page in this process that is not given another."""
    workshop = Workshop()
    atexit.register(workshop.close)
    return workshop
