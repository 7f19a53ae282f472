"""NumPy's, MATLAB's and Excel's files. Sizes are checked before unpacking; nothing is unpickled."""

import csv
import io
import math
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from typing import IO, Any

import numpy as np

from toda.initial.files.containers import read_value
from toda.initial.files.lines import decode
from toda.initial.files.sheet import Sheet, table
from toda.initial.files.text import read_text
from toda.initial.refusal import MAX_FILE_BYTES, MAX_FILE_LINES, DataError, listed, quoted

_MAX_CELLS = 2_000_000  # in a workbook, the empty ones between others included
_MAX_MAT_DEPTH = 8
_MATRIX, _COMPRESSED = 14, 15  # types of element in a .mat file
_SCALARS = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _CHAR, _NUMERIC = 1, 2, 4, range(6, 16)  # classes of matrix
_TOO_LARGE = f"is larger, unpacked, than the limit of {MAX_FILE_BYTES // 10**6} MB"


def read_binary(content: bytes) -> Sheet | None:
    """The table in a file of one of these formats, or None if it is of none."""
    if content.startswith(b"\x93NUMPY"):
        return read_value(_array(io.BytesIO(content)))
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _read_archive(content)
    if content.startswith(b"MATLAB") and content[126:128] in (b"IM", b"MI") and 0 in content[:126]:
        return _read_mat(content)
    if _is_old_mat(content):
        return _load_mat(content, False)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError("this is an old or a locked workbook; save it as .xlsx or CSV")
    if content[:1] == b"\x80" and content[-1:] == b".":
        raise DataError("this is a pickle, which is never opened; save the data as CSV or .npz")
    return None


@contextmanager
def _blaming(cause: str) -> Iterator[None]:
    """Refuse a file that its library cannot read. Each codec and parser has errors of its own."""
    try:
        yield
    except DataError:
        raise
    except Exception:
        raise DataError(cause) from None


def _array(file: IO[bytes]) -> Any:
    with _blaming("the NumPy file is damaged, or holds objects rather than numbers"):
        return np.lib.format.read_array(file, allow_pickle=False)


def _read_archive(content: bytes) -> Sheet:
    with _blaming("the .npz file or workbook is damaged"):
        archive = zipfile.ZipFile(io.BytesIO(content))
    members = archive.infolist()
    if any(member.filename == "xl/workbook.xml" for member in members):
        if sum(member.file_size for member in members) > MAX_FILE_BYTES:
            raise DataError(f"the workbook {_TOO_LARGE}")
        return _read_workbook(content)
    spent = 0

    def fetch(member: zipfile.ZipInfo) -> Any:
        nonlocal spent
        spent += member.file_size
        if member.file_size > MAX_FILE_BYTES or spent > 10 * MAX_FILE_BYTES:
            raise DataError(
                f"the array {quoted(member.filename[:-4])} {_TOO_LARGE}, "
                f"or the limit of {MAX_FILE_LINES:,} entries"
            )
        with _blaming("the .npz file is damaged"), archive.open(member) as file:
            return _array(file)

    arrays = {m.filename[:-4]: partial(fetch, m) for m in members if m.filename.endswith(".npy")}
    if not arrays:
        raise DataError("this archive holds neither arrays nor an .xlsx workbook; save it as CSV")
    return read_value(arrays)


def _read_workbook(content: bytes) -> Sheet:
    """The first worksheet that holds a table. It is read as its CSV would be."""
    with _blaming("the workbook is damaged; save it as CSV"):
        texts = dict(_worksheets(content))
    faults: dict[str, DataError] = {}
    for name, text in texts.items():
        try:
            sheet = read_text(text)
            table(replace(sheet, warnings=[]))
            break
        except DataError as error:
            faults[name] = error
    else:
        if not faults:
            raise DataError("the workbook is empty")
        name = max(faults, key=lambda name: len(texts[name]))
        raise DataError(f"sheet {quoted(name)}: {faults[name]}", faults[name].field)
    others = [x for x, text in texts.items() if x != name and any(map(str.isdigit, text))]
    if others:
        sheet.warnings.append(
            f"the sheet {quoted(name)} was read, and not {listed(map(quoted, others))}"
        )
    return sheet


def _worksheets(content: bytes) -> Iterator[tuple[str, str]]:
    """Each worksheet that is not empty, as CSV. A formula without a stored value stays as text."""
    import openpyxl

    load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
    cells = 0
    with (
        closing(load(io.BytesIO(content), data_only=True)) as book,
        closing(load(io.BytesIO(content))) as formulas,
    ):
        for sheet, source in zip(book.worksheets, formulas.worksheets, strict=True):
            sheet.reset_dimensions()  # which some programs state wrongly
            source.reset_dimensions()
            rows: list[list[str]] = []
            for values, written in zip(sheet.values, source.iter_rows(), strict=True):
                cells += len(values)
                if cells > _MAX_CELLS or len(rows) >= MAX_FILE_LINES:
                    raise DataError(
                        f"the workbook is past the limit of {MAX_FILE_LINES:,} rows "
                        f"or {_MAX_CELLS:,} cells"
                    )
                pairs = zip(values, written, strict=True)
                rows.append([_cell_text(value, cell.value) for value, cell in pairs])
            starts = [next(k for k, x in enumerate(row) if x) for row in rows if any(row)]
            if starts:
                text = io.StringIO()
                margin = min(starts)
                csv.writer(text).writerows(row[margin:] for row in rows)
                yield sheet.title, decode(text.getvalue().encode())


def _cell_text(value: object, formula: object) -> str:
    if value is None:
        return "" if formula is None else "=formula without a stored value"
    return " ".join(str(value).split())


def _is_old_mat(content: bytes) -> bool:
    """Whether the file opens as version 4 does: a type, a shape, a flag and a name's length."""
    if len(content) < 22:
        return False
    kind, rows, columns, imaginary, length = struct.unpack("<5I", content[:20])
    return kind in range(0, 60, 10) and imaginary < 2 and 1 < length < 65 and rows * columns > 0


def _read_mat(content: bytes) -> Sheet:
    """Hand SciPy only the variables that are sound, since its reader trusts the file."""
    order = "<" if content[126:128] == b"IM" else ">"
    if struct.unpack(f"{order}H", content[124:126]) != (0x100,):
        raise DataError("this is a .mat file of version 7.3; save it with the option -v7")
    kept, skipped, room = [content[:128]], False, MAX_FILE_BYTES
    with _blaming("the .mat file is damaged"):
        for kind, body in _elements(memoryview(content)[128:], order):
            if kind == _COMPRESSED:
                unpacked = zlib.decompressobj().decompress(body, room + 1)
                if (room := room - len(unpacked)) < 0:
                    raise DataError(f"the .mat file {_TOO_LARGE}")
                ((kind, body),) = _elements(memoryview(unpacked), order)
            if kind == _MATRIX and _is_plain(body, order, 0):
                kept += [struct.pack(f"{order}2I", _MATRIX, len(body)), bytes(body)]
            else:
                skipped = True
    return _load_mat(b"".join(kept), skipped)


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


def _is_plain(body: memoryview, order: str, depth: int) -> bool:
    """Whether a matrix holds only numbers, text, cells and structs, as many as it claims."""
    if not body:
        return depth > 0
    (_, flags), *parts = _elements(body, order)
    word, _ = struct.unpack(f"{order}2I", flags)
    form, is_complex = word & 0xFF, bool(word & 0x800)
    if form not in (_CELL, _STRUCT, _CHAR, *_NUMERIC) or depth > _MAX_MAT_DEPTH:
        return False
    (_, dimensions), _, *parts = parts
    shape = np.frombuffer(dimensions, f"{order}u4").tolist()
    count = math.prod(shape[:32])
    if not 2 <= len(shape) <= 32 or max(count, *shape) > len(body):
        return False
    if form == _STRUCT:
        (_, width), (_, names), *parts = parts
        count *= len(names) // struct.unpack(f"{order}I", width)[0]
    if form in (_CELL, _STRUCT):
        inner = (kind == _MATRIX and _is_plain(x, order, depth + 1) for kind, x in parts)
        return len(parts) == count and all(inner)
    return len(parts) == 1 + is_complex and all(kind in _SCALARS for kind, _ in parts)


def _load_mat(content: bytes, skipped: bool) -> Sheet:
    from scipy.io import loadmat

    with _blaming("the .mat file is damaged"):
        variables = loadmat(io.BytesIO(content), simplify_cells=True)
    variables = {name: x for name, x in variables.items() if not name.startswith("__")}
    advice = "a table, a sparse matrix or another object, which cannot be read; save plain arrays"
    if skipped and not variables:
        raise DataError(f"the .mat file holds {advice}, or use writetable")
    sheet = read_value(variables)
    if skipped and not {"a", "b"} <= variables.keys() and not {"q", "p"} <= variables.keys():
        sheet.warnings.append(f"the .mat file also holds {advice}")
    return sheet
