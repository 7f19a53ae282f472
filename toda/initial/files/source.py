"""The bytes of a file, and the text that they spell."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

from toda.cancel import Cancelled
from toda.errors import DataError
from toda.initial.refusal import MAX_FILE_BYTES

TOO_LARGE = f"is larger, unpacked, than the limit of {MAX_FILE_BYTES // 10**6} MB"

_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_PLAIN: dict[str, str] = {
    **dict.fromkeys("\ufeff\u200b\u200e\u200f\x1a", ""),
    **dict.fromkeys("\xa0\u2009\u202f\u3000│", " "),
    **dict.fromkeys("−–‐‑", "-"),
    **{chr(ord(c) + 0xFEE0): c for c in "0123456789.,;+-"},  # full-width forms
    **dict.fromkeys(["\r\n", "\r", "\x85", "\u2028", "\u2029"], "\n"),
}
_BINARY = (b"\x1f\x8b", b"\x89HDF", b"Octave-1-")  # gzip, HDF5, and Octave's own binary format
_TYPED = re.compile(r"(?:np|numpy)\.(?:float|u?int|longdouble)\d*\('?([-+.\w]+)'?\)")


@dataclass
class Source:
    """A file's content. `text` decodes it, or refuses it if it is not text."""

    content: bytes

    @cached_property
    def text(self) -> str:
        content, start = self.content, self.content[:1000]
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            raise DataError("this is an old or a locked workbook; save it as .xlsx or CSV")
        if content[:1] == b"\x80" and content[-1:] == b".":
            raise DataError("this is a pickle, which is never opened; save the data as CSV or .npz")
        code = next((name for name, marks in _MARKS.items() if content.startswith(marks)), None)
        if code is None and start.count(0) > len(start) / 10:  # in UTF-16 digits, half are 0
            code = "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
        try:
            text = content.decode(code or "utf-8")
        except UnicodeDecodeError:
            # Code pages agree on digits and column names, so a wrong guess only garbles remarks.
            legacy = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
            text = "\0" if code else legacy
        if "\0" in text or content.startswith(_BINARY):
            raise DataError(
                "this is not a text table, JSON, .npy, .npz, .mat or .xlsx: it holds bytes that "
                "no text has, such as NUL; save it as CSV"
            )
        return plainly(text)


def plainly(text: str) -> str:
    """Text with plain signs, spaces and line endings, no colours, and 0.5 for np.float64(0.5)."""
    for sign, plain in _PLAIN.items():
        text = text.replace(sign, plain)
    return _TYPED.sub(r"\1", re.sub(r"\x1b\[[0-9;]*m", "", text))


@contextmanager
def blaming(cause: str) -> Iterator[None]:
    """Refuse a file that its library cannot read. Each codec and parser has errors of its own."""
    try:
        yield
    except (DataError, Cancelled):
        raise
    except Exception:
        raise DataError(cause) from None
