"""A job is a call to make later. A task is one run of it, which several pages may wait for."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import toda

log = logging.getLogger("explorer")


@dataclass(frozen=True, init=False)
class Job:
    """A pure function and its arguments. Equal jobs have equal results, so a job is a cache key."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        object.__setattr__(self, "function", function)
        object.__setattr__(self, "arguments", arguments)

    def __call__(self) -> Any:
        return self.function(*self.arguments)


@dataclass
class Allowance:
    """The seconds for which the jobs of one request may still use a pool's spare worker."""

    seconds: float = 0.5


@dataclass(eq=False)
class Task:
    """One run of `job`. Its outcome is the job's result, or the exception that it raised."""

    job: Job
    on_done: Callable[[Task, Any], None]  # called with the outcome, from any thread
    allowance: Allowance = field(default_factory=Allowance)
    started: float | None = None  # by `time.monotonic`
    cancelled: bool = False
    moved: bool = False  # from a thread to a worker, as too slow

    @property
    def age(self) -> float:
        """The seconds since it began to run. Its wait before that does not count."""
        return 0.0 if self.started is None else time.monotonic() - self.started

    def mark_started(self) -> None:
        if self.started is None:
            self.started = time.monotonic()


def explain(error: BaseException) -> str:
    """A sentence for the page. Any error but a `TodaError` is a bug, and is logged in full."""
    if not isinstance(error, toda.TodaError):
        log.error("A job failed", exc_info=error)
        return f"The computation failed ({type(error).__name__}); the server's log has the details."
    text = str(error).rstrip(".")
    first_word = text.split(" ", 1)[0]
    if first_word.isalpha() and len(first_word) > 1:  # a symbol, such as n, keeps its case
        text = text[0].upper() + text[1:]
    return f"{text}."
