"""Run independent tasks here, on this machine's cores or on any executor, and lose none."""

import logging
import multiprocessing
import secrets
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    wait,
)
from typing import TypeVar

from toda.cancel import checkpoint
from toda.errors import TodaError
from toda.parallel.workers import Workers, cores

Task = TypeVar("Task")
Result = TypeVar("Result")

_WORTH_A_POOL = 2.5  # seconds of work left; starting the workers takes about one
_PATIENCE = 3.0  # seconds without a result before a cluster is asked whether it has workers
_IN_FLIGHT = 512  # for an executor of unknown size, such as a cluster

_log = logging.getLogger("toda")


def run(
    function: Callable[[Task], Result], tasks: Sequence[Task], executor: Executor | None
) -> Generator[Result, None, None]:
    """Yield the results as they finish. Closing the iterator cancels the rest.

    Without an executor, tasks run here until their pace shows that a pool would pay.
    """
    if executor is not None:
        yield from _run_on(executor, function, deque(tasks))
        return
    waiting, spent = deque(tasks), 0.0
    while waiting:
        start = time.perf_counter()
        result = function(waiting.popleft())
        spent += time.perf_counter() - start
        yield result
        left = spent / (len(tasks) - len(waiting)) * len(waiting)
        if left > _WORTH_A_POOL and (count := min(_cores(), len(waiting))) > 1:
            with Workers(count) as pool:
                yield from _run_on(pool, function, waiting)


def workers_for(seconds: float, tasks: int) -> Workers | None:
    """New workers, if tasks that are expected to take so long in all would pay for their start."""
    count = min(_cores(), tasks) if seconds > _WORTH_A_POOL else 1
    return Workers(count) if count > 1 else None


def _cores() -> int:
    """The cores that this process may use. A worker of someone else's pool has one."""
    return 1 if multiprocessing.parent_process() else cores()


def _run_on(
    executor: Executor, function: Callable[[Task], Result], waiting: deque[Task]
) -> Iterator[Result]:
    """A task that the executor loses is run here, where a real fault raises again."""
    workers = getattr(executor, "_max_workers", None)
    limit = 2 * workers if isinstance(workers, int) else _IN_FLIGHT
    running: dict[Future[Result], Task] = {}
    told, idle, last_result = False, False, time.monotonic()
    # Dask names a task by its content, and would answer a repeat with the task that was cancelled.
    request = secrets.token_hex(8)

    def redo(task: Task, cause: BaseException) -> Result:
        nonlocal told
        result = function(task)
        if not told:
            told = True
            _log.warning("Solving here what the workers lost (%s)", type(cause).__name__)
        return result

    try:
        while waiting or running:
            while waiting and len(running) < limit:
                task = waiting.popleft()
                try:
                    running[executor.submit(_call, request, function, task)] = task
                except BrokenExecutor as error:
                    yield redo(task, error)
                except RuntimeError as error:
                    raise TodaError(f"the executor takes no work: {error}") from error
            # The timeout catches futures that were cancelled without a notice to their waiters.
            wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
            checkpoint()
            finished = [future for future in running if future.done()]
            if finished:
                idle, last_result = False, time.monotonic()
            elif not idle and time.monotonic() - last_result > _PATIENCE:
                idle, last_result = _has_no_workers(executor), time.monotonic()
                if idle:
                    _log.warning("Waiting for a worker: the scheduler has none")
            for future in finished:
                task = running.pop(future)
                if future.cancelled():
                    yield redo(task, CancelledError())
                elif cause := future.exception():
                    yield redo(task, cause)
                else:
                    yield future.result()
    finally:
        for future in running:
            future.cancel()


def _call(request: str, function: Callable[[Task], Result], task: Task) -> Result:
    return function(task)


def _has_no_workers(executor: Executor) -> bool:
    """Only a Dask executor can be in that state, and it has no public way to its client."""
    client = getattr(executor, "_client", None)
    try:
        return client is not None and not client.nthreads()
    except OSError:  # the scheduler has gone too, and its futures are about to fail
        return False
