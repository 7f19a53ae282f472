"""Results as CSV and JSON, at full precision and with the version of the format."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from toda.initial.table import FORMAT_COLUMN, FORMAT_VERSION
from toda.inverse.results import Profile

Columns = Mapping[str, ArrayLike]  # of one length; a scalar stands for a constant column

_BATCH = 10_000


def profile_columns(profile: Profile) -> Columns:
    return {name: getattr(profile, name) for name in ("n", "t", "a", "b", "error", "region")}


def profile_csv(profile: Profile) -> str:
    """The CSV that `toda profile` writes. `InitialData.from_file` reads it back."""
    return "".join(csv_lines(profile_columns(profile)))


def rows(columns: Columns) -> Iterator[tuple[Any, ...]]:
    """The rows as Python values, converted a batch at a time to bound the memory."""
    arrays = np.broadcast_arrays(*map(np.atleast_1d, columns.values()))
    for start in range(0, len(arrays[0]), _BATCH):
        yield from zip(*(array[start : start + _BATCH].tolist() for array in arrays), strict=True)


def csv_lines(columns: Columns) -> Iterator[str]:
    """Plain CSV. The version is a column, since a comment would trip most CSV readers."""
    yield ",".join([*columns, FORMAT_COLUMN]) + "\n"
    for row in rows(columns):
        yield f"{','.join(map(str, row))},{FORMAT_VERSION}\n"


def json_lines(fields: Mapping[str, Any], tables: Mapping[str, Columns]) -> Iterator[str]:
    """One JSON object: the fields, then each table as a list of rows. Infinity becomes null."""
    yield _json({FORMAT_COLUMN: FORMAT_VERSION, **fields})[:-1]
    for name, columns in tables.items():
        yield f',\n "{name}": ['
        for index, row in enumerate(rows(columns)):
            yield f"{',' if index else ''}\n  {_json(dict(zip(columns, row, strict=True)))}"
        yield "\n ]"
    yield "}\n"


def _json(fields: Mapping[str, Any]) -> str:
    return json.dumps(
        {
            name: None if isinstance(value, float) and not math.isfinite(value) else value
            for name, value in fields.items()
        },
        allow_nan=False,
    )
