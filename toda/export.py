"""Results as text: CSV and JSON, at full precision and with a version, and HTML for notebooks."""

import io
import json
import math
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from toda.errors import TodaError

FORMAT_COLUMN = "toda_format"  # marks the files that this package writes
FORMAT_VERSION = 1

Columns = Mapping[str, ArrayLike]  # of one length; a scalar stands for a constant column

_BATCH = 10_000  # rows
_ADDED = ("method", "displacement", "momentum", "shift", "soliton_energy")  # see csv_lines


def rows(columns: Columns) -> Iterator[tuple[Any, ...]]:
    """The rows as Python values, converted a batch at a time to bound the memory."""
    arrays = np.broadcast_arrays(*map(np.atleast_1d, columns.values()))
    for start in range(0, len(arrays[0]), _BATCH):
        yield from zip(*(array[start : start + _BATCH].tolist() for array in arrays), strict=True)


def csv_lines(columns: Columns) -> Iterator[str]:
    """Plain CSV. The version is a column, since a comment would trip most CSV readers.

    Columns added since the first release follow it, so that the older ones keep their places.
    """
    first = {name: column for name, column in columns.items() if name not in _ADDED}
    columns = {**first, FORMAT_COLUMN: FORMAT_VERSION, **columns}
    yield ",".join(columns) + "\n"
    for row in rows(columns):
        yield ",".join(map(str, row)) + "\n"


def json_lines(fields: Mapping[str, Any], tables: Mapping[str, Columns]) -> Iterator[str]:
    """One JSON object: the fields, then each table as a list of rows. Infinity becomes null."""
    yield _json({FORMAT_COLUMN: FORMAT_VERSION, **fields})[:-1]
    for name, columns in tables.items():
        yield f',\n "{name}": ['
        for index, row in enumerate(rows(columns)):
            yield f"{',' if index else ''}\n  {_json(dict(zip(columns, row, strict=True)))}"
        yield "\n ]"
    yield "}\n"


def html_table(caption: str, heads: Iterable[str], body: Iterable[Iterable[str]]) -> str:
    def row(tag: str, cells: Iterable[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    lines = "".join(row("td", cells) for cells in body)
    return (
        f"<div><p>{escape(caption)}</p>"
        f"<table><thead>{row('th', heads)}</thead><tbody>{lines}</tbody></table></div>"
    )


def check_writable(path: Path) -> None:
    """Refuse now a file that could not be written when the work is done."""
    folder = path.resolve().parent
    if path.is_dir():
        raise TodaError(f"cannot write {path}: it is a folder")
    if _is_stream(path):
        return
    if not folder.is_dir():
        raise TodaError(f"cannot write {path}: its folder does not exist")
    if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise TodaError(f"cannot write {path}: permission denied")


def save(text: str, target: Any) -> None:
    """To a path, or to a file that is open for text."""
    if isinstance(target, str | os.PathLike):
        check_writable(path := Path(target).expanduser())
        write([text], path)
    elif hasattr(target, "write") and not isinstance(target, io.RawIOBase | io.BufferedIOBase):
        target.write(text)
    else:
        raise TodaError(f"give a path or a file that is open for text, not {type(target).__name__}")


def write(lines: Iterable[str], path: Path) -> None:
    """A file is replaced whole, or not at all."""
    if _is_stream(path):
        with path.open("w", encoding="utf-8") as file:
            file.writelines(lines)
    else:
        target = path.resolve()
        draft = target.with_name(f".toda-{secrets.token_hex(6)}.tmp")
        try:
            with draft.open("x", encoding="utf-8") as file:
                file.writelines(lines)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """Whether this is a pipe or a device, which must be written to and not replaced."""
    return path.exists() and not path.is_file()


def _json(fields: Mapping[str, Any]) -> str:
    return json.dumps(
        {
            name: None if isinstance(value, float) and not math.isfinite(value) else value
            for name, value in fields.items()
        },
        allow_nan=False,
    )
