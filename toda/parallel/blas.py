"""One BLAS thread while the solver runs: its matrices are small, and callers run in parallel."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_users = 0
_saved: dict[Any, int] = {}


@contextmanager
def one_thread() -> Iterator[None]:
    """A limit on the whole process is lifted by the last of its users, and any other by its own."""
    global _users, _saved
    per_thread, per_process = _libraries()
    with _lock:
        own = _set(dict.fromkeys(per_thread, 1))
        if not _users:
            _saved = _set(dict.fromkeys(per_process, 1))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            _set(own if _users else own | _saved)


@cache
def _libraries() -> tuple[list[Any], list[Any]]:
    """Those whose limit belongs to a thread, and the others."""
    found = ThreadpoolController().select(user_api="blas").lib_controllers
    local = [
        library
        for library in found
        if library.internal_api == "mkl"
        or (library.internal_api == "openblas" and library.threading_layer == "openmp")
    ]
    return local, [library for library in found if library not in local]


def _set(counts: dict[Any, int]) -> dict[Any, int]:
    """Set the numbers of threads, and return the old ones that changed."""
    before = {library: library.get_num_threads() for library in counts}
    before = {library: old for library, old in before.items() if old and old != counts[library]}
    for library in before:
        library.set_num_threads(counts[library])
        if library.internal_api == "openblas":
            # Until this call, threadpoolctl ignores every other thread's wish to restore the limit.
            library.clear_controlling_thread()
    return before
