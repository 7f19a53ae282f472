"""A pool of worker processes, in which a short request never waits behind long ones."""

from __future__ import annotations

import itertools
import math
import threading
import time
from concurrent.futures import BrokenExecutor
from typing import Any

import toda

from .job import Task, log
from .worker import Worker

_ATTEMPTS = 3  # at a job whose worker dies


class Pool:
    """`size` workers, which take tasks in order. `nice` lowers their priority.

    A `spare` worker, at full priority, serves the newest request while all the others are busy.
    When that request's `Allowance` runs out, its task is stopped and waits for one of the others.
    """

    def __init__(self, size: int, nice: int = 0, spare: bool = False) -> None:
        self.size = size
        self._workers = [Worker(nice) for _ in range(size)]
        self._spare = Worker(nice=0) if spare else None
        self._waiting: list[Task] = []
        self._running: dict[Worker, tuple[Task, int]] = {}  # each task, with its number
        self._numbers = itertools.count()
        self._lock = threading.Lock()
        self._used = False

    def warm_up(self) -> None:
        """Start one worker now, so that the first task does not wait for its imports."""
        self._workers[0].start()

    def submit(self, task: Task, first: bool = False) -> None:
        """Queue `task`, at the front if `first`."""
        with self._lock:
            if not self._used:
                self._used = True
                threading.Thread(target=self._start_workers, daemon=True).start()
            if not task.cancelled:
                self._waiting.insert(0 if first else len(self._waiting), task)
            self._dispatch()

    def cancel(self, task: Task) -> None:
        """Drop or stop a task that has been marked as cancelled, if it is in this pool."""
        with self._lock:
            if task in self._waiting:
                self._waiting.remove(task)
            for worker, (running, number) in self._running.items():
                if running is task:
                    worker.stop(number)

    def close(self) -> None:
        """End the processes at once."""
        for worker in self._all_workers():
            worker.close()

    def _all_workers(self) -> list[Worker]:
        return [*self._workers, self._spare] if self._spare else self._workers

    def _start_workers(self) -> None:
        for worker in self._all_workers():
            worker.start()

    def _dispatch(self) -> None:
        for worker in self._workers:
            if self._waiting and worker not in self._running:
                self._start(worker, self._waiting[0])
        if self._spare and self._spare not in self._running:
            allowed = [task for task in self._waiting if task.allowance.seconds > 0]
            if allowed:
                self._start(self._spare, allowed[-1])

    def _start(self, worker: Worker, task: Task) -> None:
        self._waiting.remove(task)
        number = next(self._numbers)
        self._running[worker] = task, number
        task.mark_started()
        threading.Thread(target=self._serve, args=(worker, task, number), daemon=True).start()

    def _serve(self, worker: Worker, task: Task, number: int) -> None:
        """Wait for one task, on a thread of its own, and then give its worker the next."""
        limited, start = worker is self._spare, time.monotonic()
        outcome = _outcome(worker, task, number, task.allowance.seconds if limited else math.inf)
        out_of_time = limited and isinstance(outcome, toda.Cancelled) and not task.cancelled
        with self._lock:
            del self._running[worker]
            if limited:
                task.allowance.seconds -= time.monotonic() - start
            if out_of_time and not task.cancelled:
                self._waiting.insert(0, task)
            self._dispatch()
        if not out_of_time:
            task.on_done(task, outcome)


def _outcome(worker: Worker, task: Task, number: int, seconds: float) -> Any:
    """The job's result or exception. If the worker dies, a new one runs the job again."""
    for _ in range(_ATTEMPTS):
        try:
            return worker.run(number, task.job, seconds)
        except (BrokenExecutor, OSError) as error:  # an OSError is a failure to start the process
            cause = error
        except Exception as error:
            return error
        if task.cancelled:
            return toda.Cancelled()
    log.error("A worker process died or could not start, %d times: %s", _ATTEMPTS, cause)
    return toda.TodaError(
        "the worker process for this job died or could not start; the server's log has the cause"
    )
