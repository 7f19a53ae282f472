"""A long wait on a terminal shows what is being done, and how far it has come.

Work announces itself with `task`. Tasks nest, and one line shows them all, from a thread of its own
so that the clock runs while a solve is silent. Only the main thread of the main process is shown.
"""

import multiprocessing
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

_DELAY, _INTERVAL = 1.0, 0.2  # seconds


@dataclass
class Task:
    """Set `done` as the work goes on, if it has a `total`."""

    name: str
    total: float | None = None
    done: float = 0


_tasks: list[Task] = []


@contextmanager
def task(name: str, total: float | None = None) -> Iterator[Task]:
    own = Task(name, total)
    if not _is_watched():
        yield own
        return
    finished, outermost = threading.Event(), not _tasks
    painter = threading.Thread(target=_paint, args=(finished,), daemon=True)
    _tasks.append(own)
    try:
        if outermost:
            painter.start()
        yield own
    finally:
        _tasks.pop()
        finished.set()
        if painter.is_alive():
            painter.join()


def _is_watched() -> bool:
    if threading.current_thread() is not threading.main_thread():
        return False
    try:
        return sys.stderr.isatty() and multiprocessing.parent_process() is None
    except (AttributeError, ValueError):  # there is no stream, or it is closed
        return False


def _paint(finished: threading.Event) -> None:
    start = time.monotonic()
    if finished.wait(_DELAY):
        return
    from tqdm import tqdm

    with tqdm(bar_format="toda: {desc}", leave=False, dynamic_ncols=True) as line:
        while not finished.is_set():
            parts = [
                f"{x.name} {x.done / x.total:.1%}" if x.total else x.name for x in list(_tasks)
            ]
            elapsed = tqdm.format_interval(time.monotonic() - start)
            line.set_description_str(f"[{elapsed}] {', '.join(parts)}")
            finished.wait(_INTERVAL)
