"""MATLAB's binary files. From version 5 on they are read here: a damaged one can crash SciPy."""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from toda.errors import DataError
from toda.initial.files.plain import Plain, Unread
from toda.initial.files.source import TOO_LARGE, Source, blaming
from toda.initial.refusal import MAX_FILE_BYTES, MAX_FILE_LINES

OBJECT = Unread("is a table, a sparse matrix or another object; save plain arrays, or a CSV file")

_TYPES = dict(enumerate("- i1 u1 i2 u2 i4 u4 f4 - f8 - - i8 u8 - - u1 u2 u4".split()))  # noqa: SIM905
_COMPRESSED, _UTF8 = 15, 16  # types of element
_CELL, _STRUCT, _CHAR, _SPARSE, _NUMERIC, _OPAQUE = 1, 2, 4, 5, range(6, 16), 17  # of matrix


def is_version_4(source: Source) -> bool:
    """Whether the file opens with a type, a shape, a flag and a name's length."""
    kind, rows, columns, imaginary, length = struct.unpack("<5I", source.content[:20].ljust(20))
    return kind < 60 and imaginary < 2 and 1 < length < 65 and rows * columns > 0


def read_version_4(source: Source) -> Plain:
    from scipy.io import loadmat

    with blaming("the .mat file is damaged"):
        variables = loadmat(io.BytesIO(source.content)).items()
    return Plain().add({name: x if isinstance(x, np.ndarray) else OBJECT for name, x in variables})


def is_mat(source: Source) -> bool:
    head = source.content[:128]
    return head.startswith(b"MATLAB") and head[126:] in (b"IM", b"MI") and 0 in head


def read(source: Source) -> Plain:
    order, room, plain = "<" if source.content[126:128] == b"IM" else ">", MAX_FILE_BYTES, Plain()
    if struct.unpack(f"{order}H", source.content[124:126]) != (0x100,):
        raise DataError("this is a .mat file of version 7.3; save it with the option -v7")
    with blaming("the .mat file is damaged"):
        for kind, body in _elements(memoryview(source.content)[128:], order):
            if kind == _COMPRESSED:
                unpacked = zlib.decompressobj().decompress(body, room + 1)
                if (room := room - len(unpacked)) < 0:
                    raise DataError(f"the .mat file {TOO_LARGE}")
                ((_, body),) = _elements(memoryview(unpacked), order)
            name, value = _matrix(body, order)
            plain.add({name: value} if name else {})  # one without a name holds the objects' parts
    return plain


def arranged(items: Any, shape: list[int]) -> Any:
    """The items of a cell, which are stored column by column, as a list or a list of rows."""
    return items if 1 in shape else [items[k :: shape[0]] for k in range(min(shape[0], len(items)))]


def _elements(body: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and content of each element in a .mat file, or in one of its matrices."""
    at = 0
    while at < len(body):
        kind, size = struct.unpack_from(f"{order}2I", body, at)
        if kind >> 16:  # a small element shares its eight bytes with its tag
            kind, size, start, at = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        else:
            start, at = at + 8, at + 8 + size + (-size % 8) * (kind != _COMPRESSED)
        if start + size > min(at, len(body)):
            raise ValueError("an element runs past its end")
        yield kind, body[start : start + size]


def _matrix(body: memoryview, order: str) -> tuple[str, Any]:
    """The name and value of a matrix."""
    if not body:
        return "", []
    (_, flags), (_, sizes), (_, label), *parts = _elements(body, order)
    word, name = struct.unpack_from(f"{order}I", flags)[0], str(label, "latin-1")
    if (form := word & 0xFF) == _OPAQUE:
        return str(sizes, "latin-1"), OBJECT
    shape = np.frombuffer(sizes, f"{order}u4").tolist()
    data = (np.frombuffer(x, order + _TYPES[kind]) for kind, x in parts)
    if form == _CELL:
        return name, arranged([_matrix(x, order)[1] for _, x in parts], shape)
    if form == _STRUCT:
        fields = np.frombuffer(parts[1][1], f"S{next(data)[0]}").astype(str).tolist()
        items = [_matrix(x, order)[1] for _, x in parts[2:]]
        columns = {field: items[k :: len(fields)] for k, field in enumerate(fields)}
        return name, dict(zip(fields, items, strict=True)) if shape == [1, 1] else columns
    if form == _CHAR:
        kind, codes = parts[0]
        text = str(codes, "utf-8", "replace") if kind == _UTF8 else "".join(map(chr, next(data)))
        rows = [text[k :: shape[0]] for k in range(min(shape[0], len(text)))]
        return name, rows[0] if len(rows) == 1 else rows
    if word & 0x800:
        return name, Unread("must be one row of real numbers, not complex ones")
    if form == _SPARSE and 1 in shape and max(shape) <= MAX_FILE_LINES:
        indices, starts, values = data
        at = indices[: starts[-1]] if shape[1] == 1 else np.flatnonzero(np.diff(starts))
        return name, np.bincount(at.clip(max=max(shape)), values[: at.size], max(shape))
    if form not in _NUMERIC:
        return name, OBJECT
    values = next(data).reshape(shape, order="F")
    return name, float(values.item()) if values.size == 1 else values
