"""The one form that every format is turned into: named arrays and loose text."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from toda.arrays import Real
from toda.cancel import checkpoint
from toda.errors import DataError
from toda.initial.files.cells import count_numbers, values_of
from toda.initial.files.columns import Told
from toda.initial.files.headers import VALUES, is_numbering, meaning
from toda.initial.refusal import MAX_FILE_LINES, quoted

MAX_CELLS = 2_000_000  # in all the matrices or sheets of a file
_MAX_DEPTH = 8  # of containers within one another
TOO_LONG = f"is longer than the limit of {MAX_FILE_LINES:,} entries"
_FEW = 100  # columns in a matrix, or names in a list

Path = tuple[str, ...]  # a name, after those of the containers around it


class Unread(NamedTuple):
    cause: str  # why a reader cannot open a value, which matters only if the value is needed


class Text(NamedTuple):
    """Words outside the cells of a table, which may say what its columns are."""

    place: str
    text: str
    height: int = 0  # 1 for the line just above a table, -1 below its top, 0 apart from it


class Row(NamedTuple):
    number: int
    text: str
    cells: list[str]

    @classmethod
    def of(cls, number: int, cells: list[str]) -> "Row":
        return cls(number, "\t".join(cells), cells)


@dataclass(eq=False)
class Array:
    """One row of numbers or of cells, or the reason why this is not one."""

    path: Path
    cells: list[str] | Real
    fault: str = ""

    @property
    def name(self) -> str:
        return "".join(self.path[-1:])

    @cached_property
    def numbers(self) -> Real:
        return values_of(self.cells) if isinstance(self.cells, list) else self.cells


@dataclass
class Grid:
    """An array of two dimensions: a matrix, a sheet, or the lines of a text with its comments."""

    path: Path
    rows: list[Row]
    unit: str = "row"
    comments: list[Row] = field(default_factory=list)
    delimiter: str = ""  # if there is one, a cell may have slipped out of its column
    told: Told | None = None  # what the caller said the columns are

    def place(self, row: Row) -> str:
        return f"{self.unit} {row.number}"

    def text(self, row: Row, height: int = -1) -> Text:
        return Text(self.place(row), row.text, height)


@dataclass
class Plain:
    """Everything in a file. `room` counts down the cells that may still be taken in."""

    arrays: list[Array] = field(default_factory=list)
    grids: list[Grid] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    sheets: bool = False  # whether the grids stand in their order of preference
    room: int = MAX_CELLS

    def add(self, value: Any, path: Path = ()) -> "Plain":
        """Take in a value and all that it holds, as JSON, NumPy and MATLAB nest them."""
        checkpoint()
        if len(self.arrays) > MAX_FILE_LINES:
            raise DataError(f"there are more than the limit of {MAX_FILE_LINES:,} entries")
        value = _simplified(value) if len(path) < _MAX_DEPTH else Unread("is nested too deeply")
        if isinstance(value, dict):
            for name, item in _unlabelled(value).items():
                self.add(item, (*path, name))
        elif isinstance(value, Unread):
            name = quoted(path[-1]) if path else "in the file"
            self.arrays.append(Array(path, [], f"the array {name} {value.cause}"))
        elif len(value) and all(isinstance(row, list | np.ndarray) for row in value):
            self._add_matrix(value, path)
        elif isinstance(value, np.ndarray):
            self.arrays.append(Array(path, value))
        else:
            self.arrays.append(Array(path, cells := [*map(_cell, value)]))
            if count_numbers(cells) < len(cells) <= _FEW and not is_numbering(cells):
                self.texts.append(Text(quoted(".".join(path)), "\t".join(cells)))
        return self

    def remark(self, comments: list[str]) -> "Plain":
        self.texts += [Text("a comment", text) for text in comments]
        return self

    def _add_matrix(self, rows: Any, path: Path) -> None:
        """A single row or column is an array, but under a strange name it may be a table too."""
        shape = len(rows), max(map(len, rows))
        thin = 1 in shape and all(map(len, rows))
        if thin:
            flat = rows.ravel() if hasattr(rows, "ravel") else [x for row in rows for x in row]
            self.add(flat, path)
        else:
            self.add(Unread(f"must be one row of real numbers, not of shape {shape}"), path)
        column = thin and (max(shape) > _FEW or any(meaning(x).name for x in path[-1:]))
        if not column and min(shape) <= _FEW and shape[0] * shape[1] <= self.room:
            self.room -= shape[0] * shape[1]
            lines = enumerate([flat] if thin else rows, 1)
            self.grids.append(Grid(path, [Row.of(k, [*map(_cell, row)]) for k, row in lines]))


def _cell(value: Any) -> str:
    if isinstance(value, list | dict | np.ndarray | Unread):
        return "[...]"
    return "" if value is None else " ".join(str(value).split())


def _simplified(value: Any) -> Any:
    """A value as a dictionary, a list, or an array of doubles with one or two dimensions."""
    if isinstance(value, np.ndarray):
        if max(value.shape, default=0) > MAX_FILE_LINES or value.size > 5 * MAX_CELLS:
            return Unread(TOO_LONG)
        if value.dtype.names:
            return {name: value[name] for name in value.dtype.names}
        if value.dtype.kind not in "iufOSU" or value.squeeze().ndim > 2:
            return Unread(f"must be one row of real numbers, not {value.dtype.name} {value.shape}")
        value = np.atleast_1d(value.squeeze() if value.ndim > 2 else value)
        if value.dtype.kind in "iuf":
            return value.astype(float) if value.size else []
        value = (np.char.decode(value, "latin-1") if value.dtype.kind == "S" else value).tolist()
    if not isinstance(value, list):
        return value if isinstance(value, dict | Unread) else [value]
    if len(value) > MAX_FILE_LINES:
        return Unread(TOO_LONG)
    return _by_column(value) if value and all(isinstance(x, dict) for x in value) else value


def _by_column(records: list[dict[str, Any]]) -> dict[str, Any]:
    keys = dict.fromkeys(key for record in records for key in record)
    if len(keys) * len(records) > MAX_CELLS:
        raise DataError(f"the records have more than the limit of {MAX_CELLS:,} cells")
    return {key: [record.get(key) for record in records] for key in keys}


def _unlabelled(value: dict[str, Any]) -> dict[str, Any]:
    """Turn pandas's layouts {label: {title: x}} and {title: {label: x}} into plain columns.

    The rows' labels become a column without a title. Any other dictionary is left as it is.
    """
    flat = {k: x for k, x in value.items() if isinstance(x, dict) and x}
    flat = {k: x for k, x in flat.items() if "[...]" not in map(_cell, x.values())}
    records = [x for x in flat.values() if any(meaning(key).name in VALUES for key in x)]
    if records and len(records) == len(value) and (len(value) > 1 or count_numbers(value)):
        return {"": list(value), **_by_column(records)}
    if not (any(meaning(key).name for key in flat) or is_numbering(list(flat))) or records:
        return value
    labels = next((x for key, x in flat.items() if meaning(key).name), [*flat.values()][0])
    keyed = {key: x for key, x in flat.items() if meaning(key).name or x.keys() & labels.keys()}
    rows = _by_column(list(keyed.values()))
    return {"": list(rows), **value, **{k: [*map(x.get, rows)] for k, x in keyed.items()}}
