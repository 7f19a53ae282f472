"""The `toda` command."""

from toda.cli._main import main

__all__ = ["main"]
