"""How a visitor's requests reach the workers and come back. The newest request always wins."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

import toda

from .workers import Job, Workshop, outcome_of

_log = logging.getLogger("explorer")


class Loop(Protocol):
    """The event loop of one page. Models are touched only from its callbacks."""

    def call(self, callback: Callable[[], None], delay: float = 0.0) -> None:
        """Run `callback` on the loop after `delay` seconds. Any thread may ask."""


def explain(error: BaseException) -> str:
    """A sentence for the page. Anything but a refusal is a fault of ours, and is logged in full."""
    if isinstance(error, toda.TodaError):
        text = str(error).rstrip(".")
        first = text.split(" ", 1)[0]
        return (text[0].upper() + text[1:] if first.isalpha() and len(first) > 1 else text) + "."
    _log.error("A job failed", exc_info=error)
    return f"The computation failed ({type(error).__name__}); the server's log has the details."


def size_of(result: Any) -> int:
    return int(getattr(result, "nbytes", 0)) + 2048


@dataclass
class _Request:
    serial: int
    job: Job
    deliver: Callable[[Any], None]


class Lane:
    """Runs one job at a time on a thread. A new request replaces the one that waits.

    Outcomes are delivered in the order asked, so a dragged slider keeps the picture moving and ends
    on the newest. With a `tally`, results go through the cache, and it is told of each whether it
    was computed or reused.
    """

    def __init__(
        self, workshop: Workshop, loop: Loop, tally: Callable[[bool], None] | None = None
    ) -> None:
        self._workshop, self._loop, self._tally = workshop, loop, tally
        self._asked = self._answered = 0
        self._waiting: _Request | None = None
        self._running = False

    @property
    def busy(self) -> bool:
        return self._answered < self._asked

    def ask(self, job: Job, deliver: Callable[[Any], None]) -> None:
        self._asked += 1
        self._waiting = _Request(self._asked, job, deliver)
        self._advance()

    def drop(self) -> None:
        """Deliver nothing that has been asked so far."""
        self._waiting, self._answered = None, self._asked

    def _advance(self) -> None:
        if (request := self._waiting) is None:
            return
        if self._tally and (known := self._workshop.cache.get(request.job)) is not None:
            self._waiting = None
            self._tally(False)
            self._deliver(request, known)
        elif not self._running:
            self._waiting, self._running = None, True
            future = self._workshop.threads.submit(request.job)
            future.add_done_callback(
                lambda _: self._loop.call(partial(self._finished, request, future))
            )

    def _finished(self, request: _Request, future: Future[Any]) -> None:
        self._running = False
        if future.cancelled():
            return
        outcome = outcome_of(future)
        if self._tally and not isinstance(outcome, BaseException):
            self._workshop.cache.put(request.job, outcome, size_of(outcome))
            self._tally(True)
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

    def __init__(self, workshop: Workshop, loop: Loop, receive: Callable[[Job, Any], None]) -> None:
        self._pool, self._loop, self._receive = workshop.processes, loop, receive
        self.underway: set[Job] = set()

    def ask(self, jobs: Iterable[Job]) -> None:
        self.drop()
        new = [job for job in dict.fromkeys(jobs) if job not in self.underway]
        self.underway.update(new)
        self._pool.assign(
            self, new, lambda job, outcome: self._loop.call(partial(self._finished, job, outcome))
        )

    def drop(self) -> None:
        self.underway.difference_update(self._pool.withdraw(self))

    def _finished(self, job: Job, outcome: Any) -> None:
        self.underway.discard(job)
        self._receive(job, outcome)
