"""One worker process, which runs a job at a time and can be told to stop it."""

from __future__ import annotations

import math
import multiprocessing
import os
import threading
import time
from contextlib import suppress
from functools import partial
from typing import Any

import toda

from .job import Job

# A job that has not stopped this many seconds after it was told to is ended with its process.
_KILL_AFTER = 1.5


class Worker:
    """The parent's handle on the process, which starts with the first job and after each death.

    `nice` lowers its priority. Jobs are numbered, so that a late stop cannot hit the next job.
    """

    def __init__(self, nice: int) -> None:
        receiver, self._stops = multiprocessing.Pipe(duplex=False)
        self._process = toda.Workers(1, prepare=partial(_prepare, receiver, nice))

    def start(self) -> None:
        """Start the process ahead of the first job. If that fails, the first job will say why."""
        with suppress(Exception):
            self._process.submit(os.getpid)

    def run(self, number: int, job: Job, seconds: float = math.inf) -> Any:
        """Wait for the result. Raises `toda.Cancelled` after `stop(number)`, or after `seconds`."""
        return self._process.submit(_run, number, job, seconds).result()

    def stop(self, number: int) -> None:
        self._stops.send(number)

    def close(self) -> None:
        self._process.shutdown()


# The rest runs in the worker process.

_running: int | None = None  # the number of the job
_stopped = -1  # the number of the last job that the parent has stopped


def _prepare(stops: Any, nice: int) -> None:
    with suppress(AttributeError, OSError):  # Windows has no `nice`
        os.nice(nice)
    threading.Thread(target=_listen, args=(stops,), daemon=True).start()


def _listen(stops: Any) -> None:
    global _stopped
    with suppress(EOFError, OSError):  # the parent has gone
        while True:
            _stopped = stops.recv()
            if not stops.poll(_KILL_AFTER) and _running == _stopped:
                os._exit(1)


def _run(number: int, job: Job, seconds: float) -> Any:
    global _running
    deadline = time.monotonic() + seconds
    _running = number
    try:
        if _stopped == number:
            raise toda.Cancelled
        with toda.cancellable(lambda: _stopped == number or time.monotonic() > deadline):
            return job()
    finally:
        _running = None
