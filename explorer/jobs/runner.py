"""The runner: the cache, threads and worker processes that all the pages of a process share."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import toda

from .cache import Cache, size_of
from .job import Allowance, Job, Task
from .pool import Pool
from .store import Store

CACHE_BYTES = 128 * 2**20

_THREADS = 8
_NICE = 4  # beside a busy page or browser, a worker still gets three tenths of a core


@dataclass(eq=False)
class Ticket:
    """One caller's claim on a task. `joined` says that another caller had already started it."""

    task: Task
    on_done: Callable[[Ticket, Any], None]
    key: Hashable  # of the task, in the runner
    joined: bool


class Runner:
    """Runs jobs, and calls `on_done(ticket, outcome)` from the thread on which each one ends.

    Callers who ask for the same job while it runs share one task. It is stopped when the last of
    them cancels. There are `workers` worker processes, by default one for each core. `folder` is
    for the `store`, if other processes serve the same address.
    """

    def __init__(self, workers: int | None = None, folder: Path | None = None) -> None:
        self.cache = Cache(CACHE_BYTES)
        self.store = Store(CACHE_BYTES, folder)
        self.workers = Pool(workers or toda.cores(), _NICE, spare=True)
        # Files wait for no other work, and only this worker loads the plotting libraries.
        self.file_workers = Pool(1)
        self._threads = ThreadPoolExecutor(_THREADS, thread_name_prefix="toda-explorer")
        self._tickets: dict[Hashable, list[Ticket]] = {}  # of each unfinished task
        self._on_threads: set[Task] = set()
        self._lock = threading.RLock()

    def run_on_thread(
        self, job: Job, on_done: Callable[[Ticket, Any], None], cached: bool, limit: float
    ) -> Ticket:
        """Run a job that is usually quick. If `cached`, it is shared and its result is kept.

        A busy thread slows every page of this process. So after `limit` seconds of processor time
        the job is stopped, and starts again in a worker.
        """
        ticket = self._claim(job if cached else object(), job, on_done, cached)
        if not ticket.joined:
            self._threads.submit(self._run_here, ticket.task, limit)
        return ticket

    def run_in_pool(
        self, job: Job, on_done: Callable[[Ticket, Any], None], pool: Pool, allowance: Allowance
    ) -> Ticket:
        """Run a job in one of this runner's pools."""
        ticket = self._claim(job, job, on_done, cached=False)
        if not ticket.joined:
            ticket.task.allowance = allowance
            pool.submit(ticket.task)
        return ticket

    def cancel(self, ticket: Ticket) -> None:
        """Give up a claim, and stop its task if nobody else has one."""
        with self._lock:
            tickets = self._tickets.get(ticket.key, [])
            if ticket not in tickets:
                return
            tickets.remove(ticket)
            if tickets:
                return
            del self._tickets[ticket.key]
            ticket.task.cancelled = True
        self.workers.cancel(ticket.task)
        self.file_workers.cancel(ticket.task)

    @property
    def busy(self) -> bool:
        """Whether a job is running on one of this process's threads."""
        return bool(self._on_threads)

    @property
    def unfinished(self) -> list[Job]:
        """The jobs that somebody is waiting for."""
        with self._lock:
            return [tickets[0].task.job for tickets in self._tickets.values()]

    def close(self) -> None:
        """Stop all work, and end the worker processes."""
        with self._lock:
            for ticket in [one for tickets in self._tickets.values() for one in tickets]:
                self.cancel(ticket)
        self._threads.shutdown(wait=False, cancel_futures=True)
        self.workers.close()
        self.file_workers.close()
        self.store.close()

    def _claim(
        self, key: Hashable, job: Job, on_done: Callable[[Ticket, Any], None], cached: bool
    ) -> Ticket:
        with self._lock:
            tickets = self._tickets.setdefault(key, [])
            task = tickets[0].task if tickets else Task(job, partial(self._finish, key, cached))
            ticket = Ticket(task, on_done, key, joined=bool(tickets))
            tickets.append(ticket)
        return ticket

    def _run_here(self, task: Task, limit: float) -> None:
        deadline = time.thread_time() + limit

        def should_stop() -> bool:
            return task.cancelled or time.thread_time() >= deadline

        self._on_threads.add(task)
        try:
            if should_stop():
                raise toda.Cancelled
            task.mark_started()
            with toda.cancellable(should_stop):
                outcome = task.job()
        except toda.Cancelled:
            if not task.cancelled:
                task.moved = True
                self.workers.submit(task, first=True)
            return
        except Exception as error:
            outcome = error
        finally:
            self._on_threads.remove(task)
        task.on_done(task, outcome)

    def _finish(self, key: Hashable, cached: bool, task: Task, outcome: Any) -> None:
        if cached and not isinstance(outcome, Exception):
            self.cache.put(task.job, outcome, size_of(outcome))
        with self._lock:
            tickets = [] if task.cancelled else self._tickets.pop(key)
        for ticket in tickets:
            ticket.on_done(ticket, outcome)
