"""The Toda explorer: a Panel dashboard driven by `toda`.

Its public surface is `Explorer`, `plots`, the `toda-explorer` command, `app.py`, the URL parameters
and the scene file. The other modules are internal.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .viewer import Explorer

__all__ = ["Explorer", "plots"]


def __getattr__(name: str) -> Any:
    """Worker processes import this package, so the web libraries load only on request."""
    from importlib import import_module

    if name == "Explorer":
        return import_module(".viewer", __name__).Explorer
    if name == "plots":
        return import_module(".plots", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
