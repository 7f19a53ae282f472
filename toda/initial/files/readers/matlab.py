"""MATLAB's binary files. From version 5 on they are read here: a damaged one can crash SciPy."""

import io
import math
import struct
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from toda.errors import DataError
from toda.initial.files.plain import Plain, Unread
from toda.initial.files.source import TOO_LARGE, Source, blaming
from toda.initial.refusal import MAX_FILE_BYTES, MAX_FILE_LINES

OBJECT = Unread("is a table, a sparse matrix or another object; save plain arrays, or a CSV file")

# The codes of the format: the types of elements, the classes of matrices, and a matrix's flags.
_TYPES = {
    1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8",
    16: "u1", 17: "u2", 18: "u4",
}  # fmt: skip
_COMPRESSED, _UTF8 = 15, 16
_CELL, _STRUCT, _CHAR, _SPARSE, _NUMERIC, _OPAQUE = 1, 2, 4, 5, range(6, 16), 17
_CLASS_BITS, _COMPLEX_BIT = 0xFF, 0x800
_HEADER = 128  # bytes: some text, then two for the version and two for the byte order


def is_version_4(source: Source) -> bool:
    """Whether the file opens with a type, a shape, a flag and a name's length."""
    kind, rows, columns, imaginary, length = struct.unpack("<5I", source.content[:20].ljust(20))
    # The tens of the type give the precision, up to 5. A name has up to 63 letters and a NUL.
    return kind < 60 and imaginary < 2 and 1 < length < 65 and rows * columns > 0


def read_version_4(source: Source) -> Plain:
    from scipy.io import loadmat

    with blaming("the .mat file is damaged"):
        variables = loadmat(io.BytesIO(source.content)).items()
    return Plain().add({name: x if isinstance(x, np.ndarray) else OBJECT for name, x in variables})


def is_mat(source: Source) -> bool:
    head = source.content[:_HEADER]
    return head.startswith(b"MATLAB") and head[_HEADER - 2 :] in (b"IM", b"MI") and 0 in head


def read(source: Source) -> Plain:
    head = source.content[:_HEADER]
    order = "<" if head.endswith(b"IM") else ">"
    if struct.unpack(f"{order}H", head[-4:-2]) != (0x100,):
        raise DataError("this is a .mat file of version 7.3; save it with the option -v7")
    stream, room, plain = _Stream(source.content[_HEADER:], order), MAX_FILE_BYTES, Plain()
    with blaming("the .mat file is damaged"):
        while stream.at < len(stream.content):
            if stream.tag()[0] == _COMPRESSED:
                unpacked = zlib.decompressobj().decompress(stream.element()[1], room + 1)
                if (room := room - len(unpacked)) < 0:
                    raise DataError(f"the .mat file {TOO_LARGE}")
                name, value = _Stream(unpacked, order).matrix()
            else:
                name, value = stream.matrix()
            if name:  # a matrix without a name holds the insides of MATLAB's objects
                plain.add({name: value})
    return plain


def arranged(items: Any, shape: list[int]) -> Any:
    """The items of a cell, which are stored column by column, as a list or a list of rows."""
    return items if 1 in shape else [items[k :: shape[0]] for k in range(min(shape[0], len(items)))]


class _Stream:
    """The elements of a .mat file, read one after another from the byte `at`."""

    def __init__(self, content: bytes, order: str) -> None:
        self.content, self.order, self.at = content, order, 0

    def tag(self) -> tuple[int, int]:
        """The type and the size of the next element."""
        return struct.unpack_from(f"{self.order}2I", self.content, self.at)

    def element(self) -> tuple[int, bytes]:
        """The type and the content of the next element."""
        kind, size = self.tag()
        if kind >> 16:  # a small element shares its eight bytes with its tag
            kind, size, start = kind & 0xFFFF, kind >> 16, self.at + 4
            self.at += 8
        else:
            start, padding = self.at + 8, 0 if kind == _COMPRESSED else -size % 8
            self.at = start + size + padding
        if start + size > min(self.at, len(self.content)):
            raise ValueError("an element runs past its end")
        return kind, self.content[start : start + size]

    def numbers(self) -> NDArray[Any]:
        kind, content = self.element()
        return np.frombuffer(content, self.order + _TYPES[kind])

    def matrix(self) -> tuple[str, Any]:
        """The name and the value of the next matrix.

        Octave overstates the size of a short text, and so of any cell or struct that holds one.
        These are therefore read part by part, and end where their last part does.
        """
        size = self.tag()[1]
        self.at += 8
        end = self.at + size
        if not size:
            return "", []
        flags = int(self.numbers()[0])
        form = flags & _CLASS_BITS
        shape = [] if form == _OPAQUE else self.numbers().astype("u4").tolist()
        name = self.element()[1].decode("latin-1")
        if form == _CELL:
            return name, arranged([self.matrix()[1] for _ in range(math.prod(shape))], shape)
        if form == _STRUCT:
            return name, self._struct(shape)
        if form == _CHAR and self.at < end:
            return name, self._text(shape)
        if end > len(self.content):
            raise ValueError("a matrix runs past the end")
        value = self._array(form, flags, shape)
        self.at = max(self.at, end)
        return name, value

    def _struct(self, shape: list[int]) -> dict[str, Any]:
        """One struct as a dictionary of its fields, or several as a dictionary of columns."""
        length = self.numbers()[0]
        fields = np.frombuffer(self.element()[1], f"S{length}").astype(str).tolist()
        items = [self.matrix()[1] for _ in range(len(fields) * math.prod(shape))]
        if shape == [1, 1]:
            return dict(zip(fields, items, strict=True))
        return {field: items[k :: len(fields)] for k, field in enumerate(fields)}

    def _text(self, shape: list[int]) -> str | list[str]:
        kind, codes = self.element()
        if kind == _UTF8:
            text = codes.decode("utf-8", "replace")
        else:
            text = "".join(map(chr, np.frombuffer(codes, self.order + _TYPES[kind])))
        rows = [text[k :: shape[0]] for k in range(min(shape[0], len(text)))]
        return rows[0] if len(rows) == 1 else rows

    def _array(self, form: int, flags: int, shape: list[int]) -> Any:
        if flags & _COMPLEX_BIT:
            return Unread("must be one row of real numbers, not complex ones")
        if form == _SPARSE and 1 in shape and max(shape) <= MAX_FILE_LINES:
            indices, starts, values = self.numbers(), self.numbers(), self.numbers()
            at = indices[: starts[-1]] if shape[1] == 1 else np.flatnonzero(np.diff(starts))
            return np.bincount(at.clip(max=max(shape)), values[: at.size], max(shape))
        if form not in _NUMERIC:
            return OBJECT
        values = self.numbers().reshape(shape, order="F")
        return float(values.item()) if values.size == 1 else values
