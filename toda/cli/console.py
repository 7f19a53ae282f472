"""The terminal: messages of one line, in whatever characters it can show."""

import codecs
import io
import logging
import sys
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from tqdm import tqdm

_PLAIN = {
    "−": "-", "–": "-", "—": "-", "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+/-", "×": "x",
    "·": "*", "→": "->", "∞": "infinity", "√": "sqrt", "°": " degrees", "²": "^2", "³": "^3",
    "⁻": "^-", "’": "'", "‘": "'", "“": '"', "”": '"',
}  # fmt: skip


def say(message: str) -> None:
    """Print one line on standard error, clear of any progress bar."""
    tqdm.write(f"toda: {' '.join(message.splitlines())}", file=sys.stderr)


@contextmanager
def attached() -> Iterator[None]:
    """Show each log record or warning as a line, and spell out what the streams cannot encode."""
    log, handler = logging.getLogger("toda"), _Handler(logging.WARNING)
    with ExitStack() as stack:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stack.callback(_restore, stream, stream.errors)
                stream.reconfigure(errors="toda-spelled")
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which are not read
        warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
        log.addHandler(handler)
        stack.callback(log.removeHandler, handler)
        yield


def _restore(stream: io.TextIOWrapper, errors: str | None) -> None:
    with suppress(OSError):  # it flushes, and a full disk has been reported already
        stream.reconfigure(errors=errors)


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def _spelled(character: str) -> str:
    name = unicodedata.name(character, "")
    if name.startswith("GREEK") and " LETTER " in name:
        return name.rpartition(" ")[2].lower().replace("lamda", "lambda")
    parts = unicodedata.normalize("NFKD", character)  # ₀ is 0, and é is e with an accent
    plain = "".join(_PLAIN.get(x, x) for x in parts if not unicodedata.combining(x))
    plain = _PLAIN.get(character, plain)
    return plain if plain.isascii() else ascii(character)[1:-1]


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


codecs.register_error("toda-spelled", _spell_out)
