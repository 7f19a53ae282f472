"""Stopping a long computation from outside. Each long loop calls `checkpoint` once a turn."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_conditions: ContextVar[tuple[Callable[[], bool], ...]] = ContextVar("conditions", default=())


class Cancelled(Exception):
    """The computation was stopped at the request of `cancellable`.

    It is not a `TodaError`, since nothing was wrong with the input.

    Examples
    --------
    >>> import toda
    >>> try:
    ...     with toda.cancellable(lambda: True):
    ...         toda.solve(toda.preset("impurity"), n=0, t=10)
    ... except toda.Cancelled:
    ...     print("stopped")
    stopped
    """


@contextmanager
def cancellable(should_stop: Callable[[], bool]) -> Iterator[None]:
    """Let the library's calls inside a ``with`` block be stopped early.

    It applies to the calls that this thread makes. Nothing unfinished is cached, so the same call
    can be made again later.

    Parameters
    ----------
    should_stop : callable
        Takes no arguments, and returns True once the work is no longer wanted. It is called many
        times a second from this thread, so it must be quick. `threading.Event.is_set` suits.

    Raises
    ------
    Cancelled
        From the call that is running, soon after `should_stop` first returns True.

    Examples
    --------
    >>> import threading, toda
    >>> stop = threading.Event()  # another thread may call stop.set()
    >>> with toda.cancellable(stop.is_set):
    ...     point = toda.solve(toda.preset("impurity"), n=0, t=10)
    """
    token = _conditions.set((*_conditions.get(), should_stop))
    try:
        yield
    finally:
        _conditions.reset(token)


def checkpoint() -> None:
    """Raise `Cancelled` if any enclosing `cancellable` block asks for it."""
    for should_stop in _conditions.get():
        if should_stop():
            raise Cancelled("the computation was cancelled")
