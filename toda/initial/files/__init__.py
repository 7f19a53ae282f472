"""The one reader behind files, uploads and the command line."""

import contextlib
import os
import re

import numpy as np

from toda.arrays import Real
from toda.initial.files.binary import read_binary
from toda.initial.files.containers import read_json
from toda.initial.files.lines import decode
from toda.initial.files.sheet import Sheet, table
from toda.initial.files.table import lattice
from toda.initial.files.text import read_text
from toda.initial.refusal import MAX_FILE_BYTES, DataError

_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*(?:[\[{\]"]|[-0-9][^\]]*\]\s*$))')
_REMARK = re.compile(r"^(?://|#|```).*", re.MULTILINE)
_NESTED_LIST = re.compile(r"(?:\s|\(\*[^*]*\*\))*(?:\w+\s*=\s*)?(\{\s*\{.*\}\s*\});?\s*", re.DOTALL)


def load(path: str | os.PathLike[str]) -> bytes:
    """The content of a file, up to one byte more than the limit."""
    try:
        with open(os.path.expanduser(path), "rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError, TypeError) as error:
        cause = getattr(error, "strerror", None) or "it is not a path"
        raise DataError(f"cannot read {_label(path)}: {cause}") from None


def read(
    content: bytes, name: object
) -> tuple[tuple[Real, Real, int], tuple[str, ...], dict[str, str]]:
    """(a, b, the first site), the warnings, and which column was taken for what.

    The content decides the format. The name is only for messages.
    """
    try:
        if not isinstance(content, bytes | bytearray | memoryview):
            raise DataError(f"the content must be bytes, not {type(content).__name__}")
        if len(content) > MAX_FILE_BYTES:
            raise DataError(f"the file is larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
        with np.errstate(all="ignore"):  # values are judged before they are checked
            sheet = _sheet(bytes(content))
            columns, titles = table(sheet)
            values = lattice(columns, sheet.warnings)
        return values, tuple(f"{_label(name)}: {doubt}" for doubt in sheet.warnings), titles
    except DataError as error:
        raise DataError(f"{_label(name)}: {error}", error.field) from None


def _label(name: object) -> str:
    text = "".join(c if c.isprintable() else "?" for c in str(name)[-200:])
    return text or "''"


def _sheet(content: bytes) -> Sheet:
    if not content:
        raise DataError("the file is empty, so there are no rows of numbers")
    if sheet := read_binary(content):
        return sheet
    text = decode(content)
    if match := _NESTED_LIST.fullmatch(text):  # Mathematica's {{n, a, b}, ...}
        rows = re.sub(r"\}\s*,\s*\{", "\n", " ".join(match[1].replace("\\\n", "").split()))
        return read_text(rows.strip("{} "))
    if _JSON.match(bare := _REMARK.sub("", text)):
        try:
            return read_json(bare)
        except DataError:
            if text.rstrip()[-1] in "]},":  # and not a table under a title in brackets
                raise
            with contextlib.suppress(DataError):
                return read_text(text)
            raise
    return read_text(text)
