"""Long jobs, and the worker processes at which their owners take turns."""

from __future__ import annotations

import contextlib
import os
import threading
from collections import OrderedDict, deque
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import toda

_ATTEMPTS = 3

# Beside a slider or a browser, a worker gets three tenths of a core: less, but never little.
_NICE = 4


@dataclass(frozen=True, init=False)
class Job:
    """A pure function and its arguments: all that a result depends on, so its key in the cache."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        object.__setattr__(self, "function", function)
        object.__setattr__(self, "arguments", arguments)

    def __call__(self) -> Any:
        return self.function(*self.arguments)


def outcome_of(future: Future[Any]) -> Any:
    """The result of a finished job, or the exception that ended it."""
    return future.exception() or future.result()


@dataclass
class Task:
    job: Job
    done: Callable[[Job, Any], None]
    begun: Callable[[], None]
    attempts: int = 0


class Turns:
    """Starts the jobs of their owners in turn, so that no long queue holds up a short one."""

    def __init__(self, places: int) -> None:
        self._free = places
        self._queues: OrderedDict[Hashable, deque[Task]] = OrderedDict()
        self._lock = threading.RLock()

    def assign(
        self,
        owner: Hashable,
        jobs: Iterable[Job],
        done: Callable[[Job, Any], None],
        begun: Callable[[], None] = lambda: None,
    ) -> None:
        """Queue `jobs` in place of whatever `owner` still has waiting.

        `begun()` is called as each starts, and `done(job, outcome)` with its result or exception.
        Either may be called from any thread.
        """
        with self._lock:
            if queue := deque(Task(one, done, begun) for one in jobs):
                self._queues[owner] = queue
            else:
                self._queues.pop(owner, None)
            self._feed()

    def withdraw(self, owner: Hashable) -> list[Job]:
        """Drop the jobs that `owner` has waiting, and return them."""
        with self._lock:
            return [task.job for task in self._queues.pop(owner, ())]

    def close(self) -> None:
        with self._lock:
            self._queues.clear()

    def release(self) -> None:
        """Give the place of a task that was started to the next."""
        with self._lock:
            self._free += 1
            self._feed()

    def _feed(self) -> None:
        while self._queues and self._free:
            owner, queue = self._queues.popitem(last=False)
            task = queue.popleft()
            if queue:
                self._queues[owner] = queue
            self._free -= 1
            task.begun()
            self._start(task)

    def _start(self, task: Task) -> None:
        raise NotImplementedError


class FairPool(Turns):
    """Turns at worker processes. When one dies, the jobs that were running are run again."""

    def __init__(self, workers: int, nice: int = 0) -> None:
        super().__init__(workers)
        self.workers, self._processes = workers, toda.Workers(workers, partial(_give_way, nice))
        # An executor calls back with its own locks held, so what follows runs on another thread.
        self._clerk = ThreadPoolExecutor(1, thread_name_prefix="toda-explorer-pool")

    def warm_up(self) -> None:
        """Start the workers now, so that the first visitor does not wait for them."""
        self.assign(self, [Job(os.getpid)] * self.workers, lambda job, outcome: None)

    def close(self) -> None:
        super().close()
        self._clerk.shutdown(wait=False)
        self._processes.shutdown()

    def _start(self, task: Task) -> None:
        task.attempts += 1
        try:
            future = self._processes.submit(task.job)
        except RuntimeError as error:  # the pool is closed, or Python is shutting down
            future = Future()
            future.set_exception(error)
        future.add_done_callback(partial(self._hand_over, task))

    def _hand_over(self, task: Task, future: Future[Any]) -> None:
        with contextlib.suppress(RuntimeError):  # the pool is closed
            self._clerk.submit(self._finished, task, outcome_of(future))

    def _finished(self, task: Task, outcome: Any) -> None:
        if isinstance(outcome, BrokenExecutor):
            if task.attempts < _ATTEMPTS:
                return self._start(task)
            outcome = toda.TodaError(f"a worker process died {_ATTEMPTS} times on this job")
        self.release()
        task.done(task.job, outcome)


def pools(workers: int | None = None) -> dict[str, FairPool]:
    """One for what fills a view, and one for files, which then wait for none of that.

    Only the latter's workers load the plotting libraries.
    """
    workers = workers or toda.cores()
    return {"views": FairPool(workers, _NICE), "files": FairPool(1 + workers // 8)}


def _give_way(nice: int) -> None:
    with contextlib.suppress(AttributeError, OSError):
        os.nice(nice)
