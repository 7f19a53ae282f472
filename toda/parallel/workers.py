"""The one way to start worker processes."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager, suppress
from functools import cache
from numbers import Integral
from typing import Any

from toda.errors import TodaError

_MOST_ON_WINDOWS = 60  # it cannot wait on more processes at once
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# A new Python looks in the current folder first, until it is handed its parent's search path.
_SAFE_PATH = {"PYTHONSAFEPATH": "1"}
# After a kill, the helpers that tidy up would report what they tidied as a leak.
_QUIET = {"PYTHONWARNINGS": "ignore:resource_tracker"}

_lock = threading.RLock()


def cores() -> int:
    """The number of cores that this process may use.

    It heeds the process's affinity and a container's quota, which `os.cpu_count` does not.

    Returns
    -------
    int
        How many worker processes are worth starting.

    Examples
    --------
    >>> import toda
    >>> toda.cores() >= 1
    True
    """
    import loky

    return _allowed(int(loky.cpu_count()))


def _allowed(count: int) -> int:
    return min(count, _MOST_ON_WINDOWS) if sys.platform == "win32" else count


class Workers(Executor):
    """A `concurrent.futures.Executor` of worker processes on this machine.

    They start with the first task. They neither fork nor import `__main__`, so they are safe in
    threaded servers, notebooks and scripts with no main guard. Each has one BLAS thread, imports
    from where its parent does, leaves Ctrl-C to its parent, and ends with it, however that ends.

    When a worker dies, the unfinished tasks fail with `BrokenExecutor`, and the next task starts
    new workers. So does the first task in a forked copy of this process.

    Parameters
    ----------
    count : int, optional
        The number of processes. The default is `cores`.
    prepare : callable, optional
        Each process calls it once, with no arguments, before its first task.

    Raises
    ------
    TodaError
        If `count` is not a whole number of at least 1.

    Examples
    --------
    >>> import toda
    >>> with toda.Workers(1) as workers:
    ...     point = workers.submit(toda.solve, toda.preset("two-solitons"), -11, 30).result()
    >>> print(f"{point.a:.6f}")
    0.487344
    """

    def __init__(self, count: int | None = None, prepare: Callable[[], Any] | None = None) -> None:
        if count is not None and not (isinstance(count, Integral) and int(count) >= 1):
            raise TodaError(f"the number of workers must be 1, 2, 3, ..., not {count!r:.40}")
        self._max_workers = cores() if count is None else _allowed(int(count))
        self._prepare = prepare
        self._pools: dict[int, Any] = {}  # by the id of the process that started it
        self._closed = False

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        """Run `function(*args, **kwargs)` in a worker. A task cannot be cancelled."""
        task = (_call, function, args, kwargs)
        with _lock:
            if self._closed:
                raise RuntimeError("the workers have been shut down")
            future = None
            if pool := self._pools.get(os.getpid()):
                with suppress(BrokenExecutor):
                    future = pool.submit(*task)
            if future is None:
                future = self._start(task)
        # Killing the workers ends every task, and loky's kill trips over cancelled futures.
        future.cancel = lambda: False
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End the workers at once, and with them any unfinished task."""
        with _lock:
            self._closed = True
            pool = self._pools.pop(os.getpid(), None)
        if pool is not None:
            pool.shutdown(wait=wait, kill_workers=True)

    def _start(self, task: tuple[Any, ...]) -> Any:
        import loky

        _start_trackers()
        pool = self._pools[os.getpid()] = loky.ProcessPoolExecutor(
            self._max_workers,
            initializer=_begin,
            initargs=(_lifeline()[0], self._prepare),
            env=_ONE_THREAD | _SAFE_PATH,
        )
        with _interrupts_held():
            return pool.submit(*task)


def _call(function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    """An exception that cannot be sent back would end the worker, and leave the task unanswered."""
    try:
        return function(*args, **kwargs)
    except Exception as error:
        from loky.backend.reduction import dumps, loads

        try:
            loads(dumps(error))
        except Exception:
            raise RuntimeError(f"{type(error).__name__}: {error}") from error
        raise


@cache
def _lifeline() -> tuple[Any, Any]:
    """The ends of a pipe that is never written to. It closes when this process ends."""
    return multiprocessing.Pipe(duplex=False)


def _begin(lifeline: Any, prepare: Callable[[], Any] | None) -> None:
    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
    with suppress(OSError):
        os.dup2(2, 1)  # the parent's output may be its results
    if prepare is not None:
        prepare()


def _start_trackers() -> None:
    """loky needs two helper processes, and would start them in this process's own environment."""
    from multiprocessing import resource_tracker

    from loky.backend import resource_tracker as lokys_tracker

    before = {name: os.environ.get(name) for name in _SAFE_PATH | _QUIET}
    os.environ.update(_SAFE_PATH | _QUIET)
    try:
        lokys_tracker.ensure_running()
        if os.name == "posix":
            resource_tracker.ensure_running()
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Processes started meanwhile inherit this, so that Ctrl-C spares them while they import."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _disown() -> None:
    """A forked copy of this process must neither keep its workers alive nor wait for them."""
    global _lock
    _lock = threading.RLock()
    if _lifeline.cache_info().currsize:
        for end in _lifeline():
            end.close()
        _lifeline.cache_clear()
        multiprocessing.process._children.clear()  # type: ignore[attr-defined]


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)
