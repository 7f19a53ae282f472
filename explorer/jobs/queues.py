"""How a page asks for jobs: one at a time, or many at once. The newest request cancels the last."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from .job import Allowance, Job
from .loop import Loop
from .pool import Pool
from .runner import Runner, Ticket

SLOW = 0.6
"""The seconds of processor time after which a portable job leaves its thread for a worker."""

GRACE = 0.3
"""A job that a newer request has replaced may still finish, until it is this many seconds old.

Otherwise a slider that is dragged would cancel every job, and the picture would stand still.
"""


def _after_grace(loop: Loop, ticket: Ticket, callback: Callable[[], None]) -> None:
    """Call back once the job is `GRACE` old, or at once if it has not started."""

    def check() -> None:
        left = GRACE - ticket.task.age
        if left > 0 and ticket.task.started is not None:
            loop.call(check, left)
        else:
            callback()

    loop.call(check)


class JobQueue:
    """Runs one job at a time, on a thread. Only the newest request waits behind it.

    With `count`, results go through the cache, and `count(solved)` is told of each whether it was
    computed or reused. Jobs are `portable` if their arguments and results can be copied between
    processes. A slow one then moves to a worker, and the next start there until one is quick.
    """

    def __init__(
        self,
        runner: Runner,
        loop: Loop,
        count: Callable[[bool], None] | None = None,
        portable: bool = False,
    ) -> None:
        self._runner, self._loop, self._count, self._portable = runner, loop, count, portable
        self._last_was_slow = False
        self._running: Ticket | None = None
        self._waiting: tuple[Job, Callable[[Any], None]] | None = None

    @property
    def busy(self) -> bool:
        return self._running is not None or self._waiting is not None

    @property
    def age(self) -> float:
        """The seconds for which its job has been running."""
        return self._running.task.age if self._running else 0.0

    def submit(self, job: Job, on_done: Callable[[Any], None]) -> None:
        """Call `on_done` on the loop, with the result of `job` or its exception."""
        known = self._runner.cache.get(job) if self._count else None
        if self._count and known is not None:
            self.cancel()
            self._count(False)
            on_done(known)
        elif self._running is None:
            self._start(job, on_done)
        else:
            if self._waiting is None:
                _after_grace(self._loop, self._running, partial(self._give_up, self._running))
            self._waiting = job, on_done

    def cancel(self) -> None:
        """Stop its job at once, and deliver nothing that has been asked so far."""
        if self._running:
            self._runner.cancel(self._running)
        self._running = self._waiting = None

    def _start(self, job: Job, on_done: Callable[[Any], None]) -> None:
        def finished(ticket: Ticket, outcome: Any) -> None:
            self._loop.call(partial(self._deliver, ticket, on_done, outcome))

        limit = SLOW if self._portable else math.inf
        if self._last_was_slow:
            limit = 0.0
        self._waiting = None
        self._running = self._runner.run_on_thread(job, finished, bool(self._count), limit)

    def _start_waiting(self) -> None:
        if self._waiting and self._running is None:
            self.submit(*self._waiting)

    def _give_up(self, ticket: Ticket) -> None:
        if ticket is self._running:
            self._running, self._last_was_slow = None, ticket.task.moved
            self._start_waiting()  # first, so that the task goes on if the same job is wanted again
            self._runner.cancel(ticket)

    def _deliver(self, ticket: Ticket, on_done: Callable[[Any], None], outcome: Any) -> None:
        if ticket is not self._running:
            return
        self._running = None
        self._last_was_slow = ticket.task.moved and ticket.task.age > SLOW
        try:
            if self._count and not isinstance(outcome, Exception):
                self._count(not ticket.joined)
            on_done(outcome)
        finally:
            self._start_waiting()


class Batch:
    """Runs many jobs in a pool, and calls `on_result(job, outcome)` on the loop as each ends.

    It hands the pool only a few at a time, so that other pages' jobs get in between them.
    """

    def __init__(
        self, runner: Runner, pool: Pool, loop: Loop, on_result: Callable[[Job, Any], None]
    ) -> None:
        self._runner, self._pool, self._loop, self._on_result = runner, pool, loop, on_result
        self.running: dict[Job, Ticket] = {}  # those that the pool has
        self._wanted: set[Job] = set()
        self._waiting: deque[Job] = deque()
        self._allowance = Allowance()

    def submit(self, jobs: Iterable[Job]) -> None:
        """Run these jobs, and no others. Any of them that is already running goes on."""
        ordered = list(dict.fromkeys(jobs))
        self._wanted, self._allowance = set(ordered), Allowance()
        self._waiting = deque(job for job in ordered if job not in self.running)
        for job in self.running.keys() - self._wanted:
            ticket = self.running[job]
            _after_grace(self._loop, ticket, partial(self._give_up, job, ticket))
        self._feed()

    def cancel(self) -> None:
        self.submit(())

    def close(self) -> None:
        """Cancel every job at once, with no grace."""
        self._waiting.clear()
        while self.running:
            self._runner.cancel(self.running.popitem()[1])

    def _feed(self) -> None:
        # One more than there are workers, so that none of them waits for this loop.
        while self._waiting and len(self.running.keys() & self._wanted) <= self._pool.size:
            job = self._waiting.popleft()
            self.running[job] = self._runner.run_in_pool(
                job, partial(self._finished, job), self._pool, self._allowance
            )

    def _give_up(self, job: Job, ticket: Ticket) -> None:
        if self.running.get(job) is ticket and job not in self._wanted:
            self._runner.cancel(self.running.pop(job))

    def _finished(self, job: Job, ticket: Ticket, outcome: Any) -> None:
        self._loop.call(partial(self._deliver, job, ticket, outcome))

    def _deliver(self, job: Job, ticket: Ticket, outcome: Any) -> None:
        if self.running.get(job) is ticket:
            del self.running[job]
            self._feed()
            self._on_result(job, outcome)
