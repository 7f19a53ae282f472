"""What initial data may be, and the error for data that is not."""

from collections.abc import Iterable

from toda.errors import DataError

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


def subject(field: str) -> str:
    """What must come to rest. For q, that is its differences."""
    return "q(n + 1) - q(n)" if field == "q" else field


def must_decay(field: str) -> str:
    limit = {"a": "1/2", "q": "a constant"}.get(field, "0")
    return f"the method needs {field} to tend to {limit} on both sides"


def background(field: str, left: str, right: str) -> DataError:
    """The error for a field whose limits on the left and right are not both those of rest."""
    if left != right:
        cause = f"is a step, from {left} on the left to {right} on the right"
    else:
        cause = f"tends to {left}, another background"
    advice = must_decay(field)
    if (field, left, right) == ("a", "1", "1"):
        advice = "this normalisation uses a = 1/2 at rest, so halve a and b"
    return DataError(f"{subject(field)} {cause}; {advice}", field)
