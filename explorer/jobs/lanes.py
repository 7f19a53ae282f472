"""How a visitor's requests reach the workers and come back. The newest request always wins."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from typing import Any

import toda

from .loop import Loop
from .pool import Job, Turns, outcome_of
from .workshop import Runner

_log = logging.getLogger("explorer")
_SLOW, _RESTED = 0.3, 0.1  # seconds
_MOST_RUNNING = 4


def explain(error: BaseException) -> str:
    """A sentence for the page. Anything but a refusal is a fault of ours, and is logged in full."""
    if isinstance(error, toda.TodaError):
        text = str(error).rstrip(".")
        first = text.split(" ", 1)[0]
        return (text[0].upper() + text[1:] if first.isalpha() and len(first) > 1 else text) + "."
    _log.error("A job failed", exc_info=error)
    return f"The computation failed ({type(error).__name__}); the server's log has the details."


@dataclass(eq=False)
class _Request:
    serial: int
    job: Job
    deliver: Callable[[Any], None]
    since: float  # when it was asked


class JobQueue:
    """Runs one job at a time on a thread. A new request replaces the one that waits.

    Outcomes are delivered in the order asked, so a dragged slider keeps the picture moving and ends
    on the newest. A thread cannot be stopped, so a slow job is overtaken: once the requests pause,
    the newest starts beside it, and an `eager` queue overtakes one such job without a pause. With a
    `tally`, results go through the cache, and it is told of each whether it was computed or reused.
    """

    def __init__(
        self,
        runner: Runner,
        loop: Loop,
        tally: Callable[[bool], None] | None = None,
    ) -> None:
        self._runner, self._loop, self._tally = runner, loop, tally
        self._asked = self._answered = 0
        self._waiting: _Request | None = None
        self._running: dict[_Request, Future[Any]] = {}
        self._watching = self.eager = False

    @property
    def busy(self) -> bool:
        return self._answered < self._asked

    @property
    def age(self) -> float:
        """The seconds for which the oldest of its jobs has been running."""
        return max(map(self._runner.age, self._running.values()), default=0.0)

    def submit(self, job: Job, deliver: Callable[[Any], None]) -> None:
        self._asked += 1
        self._waiting = _Request(self._asked, job, deliver, time.monotonic())
        self._advance()

    def cancel(self) -> None:
        """Deliver nothing that has been asked so far."""
        self._waiting, self._answered = None, self._asked

    def _advance(self) -> None:
        if (request := self._waiting) is None:
            return
        if self._tally and (known := self._runner.cache.get(request.job)) is not None:
            self._waiting = None
            self._tally(False)
            self._deliver(request, known)
        elif not self._running or self._may_overtake(request):
            self._start(request)
        elif not self._watching:
            self._watching = True
            self._loop.call(self._look_again, _RESTED)

    def _may_overtake(self, request: _Request) -> bool:
        last, future = next(reversed(self._running.items()))
        due = last.serial < self._answered or time.monotonic() - request.since > _RESTED
        due = due or (self.eager and len(self._running) == 1)
        return due and self._runner.age(future) > _SLOW and len(self._running) < _MOST_RUNNING

    def _look_again(self) -> None:
        self._watching = False
        self._advance()

    def _start(self, request: _Request) -> None:
        future, new = self._runner.run(
            self._loop, request.job, bool(self._tally), bool(self._running)
        )
        self._waiting, self._running[request] = None, future
        future.add_done_callback(lambda _: self._loop.call(partial(self._finished, request, new)))

    def _finished(self, request: _Request, new: bool) -> None:
        outcome = outcome_of(self._running.pop(request))
        if self._tally and not isinstance(outcome, BaseException):
            self._tally(new)
        self._deliver(request, outcome)
        self._advance()

    def _deliver(self, request: _Request, outcome: Any) -> None:
        if request.serial > self._answered:
            self._answered = request.serial
            request.deliver(outcome)


class Batch:
    """Runs many jobs on the worker processes. Asking again drops those that have not started.

    `receive(job, outcome)` hears of every job that did start, stale or not, so that no result is
    wasted.
    """

    def __init__(self, pool: Turns, loop: Loop, receive: Callable[[Job, Any], None]) -> None:
        self._pool, self._loop, self._receive = pool, loop, receive
        self.running: set[Job] = set()

    def submit(self, jobs: Iterable[Job]) -> None:
        self.cancel()
        new = [job for job in dict.fromkeys(jobs) if job not in self.running]
        self.running.update(new)
        self._pool.assign(
            self, new, lambda job, outcome: self._loop.call(partial(self._finished, job, outcome))
        )

    def cancel(self) -> None:
        self.running.difference_update(self._pool.withdraw(self))

    def _finished(self, job: Job, outcome: Any) -> None:
        self.running.discard(job)
        self._receive(job, outcome)
