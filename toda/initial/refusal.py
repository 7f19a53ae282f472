"""The limits on formulas and files, and helpers for the messages that refuse them."""

from collections.abc import Iterable

REST = {"a": 0.5, "b": 0.0, "q": 0.0, "p": 0.0}

MAX_FORMULA_LENGTH = 2_000
MAX_NESTING = 50
MAX_FILE_BYTES = 10_000_000
MAX_FILE_LINES = 100_000
MAX_LINE_LENGTH = 10_000


def quoted(text: str) -> str:
    """A user's text, short and on one line, for a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listed(words: Iterable[str]) -> str:
    """Words as "x, y and z", for a message. A long list is cut short."""
    *rest, last = list(words) or ["nothing"]
    if len(rest) > 7:
        rest, last = rest[:6], f"{len(rest) - 5:,} more"
    return f"{', '.join(rest)} and {last}" if rest else last
