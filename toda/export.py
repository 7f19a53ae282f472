"""Results as text: CSV and JSON, at full precision and with a version, and HTML for notebooks."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from html import escape
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

FORMAT_COLUMN = "toda_format"  # marks the files that this package writes
FORMAT_VERSION = 1

Columns = Mapping[str, ArrayLike]  # of one length; a scalar stands for a constant column

_BATCH = 10_000
_ADDED = ("method", "displacement", "momentum")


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


def _json(fields: Mapping[str, Any]) -> str:
    return json.dumps(
        {
            name: None if isinstance(value, float) and not math.isfinite(value) else value
            for name, value in fields.items()
        },
        allow_nan=False,
    )
