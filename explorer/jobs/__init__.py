"""Where work runs, and how its results come back. Nothing here knows of the scene."""

from .cache import Cache
from .lanes import Batch, JobQueue, explain
from .loop import Loop
from .pool import Job
from .workshop import Runner, size_of

__all__ = ["Batch", "Cache", "Job", "JobQueue", "Loop", "Runner", "explain", "size_of"]
