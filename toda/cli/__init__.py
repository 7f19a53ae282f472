"""The `toda` command."""

from toda.cli.run import main

__all__ = ["main"]
