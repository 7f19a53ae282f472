"""What belongs to a whole server process: its one runner, and its end."""

from __future__ import annotations

import atexit
import os
import signal
import tempfile
import threading
import time
from functools import partial
from pathlib import Path

from tornado.process import task_id

from explorer.jobs import Runner

_lock = threading.Lock()
_runners: dict[int, Runner] = {}  # by process id, as a forked copy has none of the threads


def runner(workers: int | None = None) -> Runner:
    """This process's runner. The first call makes it, with so many worker processes."""
    with _lock:
        if os.getpid() not in _runners:
            made = _runners[os.getpid()] = Runner(workers, _shared_folder())
            made.workers.warm_up()
            _close_at_exit(made)
        return _runners[os.getpid()]


def _shared_folder() -> Path | None:
    """Where the processes that Panel has forked from one parent keep uploaded tables."""
    if task_id() is None:
        return None
    return Path(tempfile.gettempdir()) / f"toda-explorer-{os.getuid()}-{os.getppid()}"


def _close_at_exit(made: Runner) -> None:
    """Executors wait for their jobs before any `atexit` function runs, which would hold up Ctrl-C.

    So use the earlier hook that they use. Its functions run last first, and `warm_up` has already
    made the executors register theirs.
    """
    register = getattr(threading, "_register_atexit", atexit.register)
    register(partial(_close, made, os.getpid()))


def _close(made: Runner, owner: int) -> None:
    if os.getpid() == owner:  # a forked copy inherits the hook, but not the runner
        made.close()


def _end_with(parent: int) -> None:
    """Tornado's forked servers would outlive a parent that gets SIGTERM, so pass the signal on."""

    def watch() -> None:
        time.sleep(0.1)  # Tornado gives a process its id just after the fork
        if task_id() is None:
            return
        while os.getppid() == parent:
            time.sleep(0.1)
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=watch, daemon=True).start()


# A server may import this module before it forks, or after.
if task_id() is not None:
    _end_with(os.getppid())
elif hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=partial(_end_with, os.getpid()))
