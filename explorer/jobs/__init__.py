"""Runs computations away from the page's event loop, and cancels those that nobody waits for.

A page hands each `Job` to a `JobQueue` or a `Batch`. These pass it to the process's one `Runner`,
which has the cache, the threads and the worker processes. Nothing here knows of the scene.
"""

from .cache import Cache, size_of
from .job import Job, explain
from .loop import Loop
from .queues import Batch, JobQueue
from .runner import Runner

__all__ = ["Batch", "Cache", "Job", "JobQueue", "Loop", "Runner", "explain", "size_of"]
