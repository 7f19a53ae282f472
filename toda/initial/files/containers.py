"""Named arrays and matrices, as JSON, NumPy and MATLAB files hold them."""

import json
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from toda.initial.files.sheet import UNTITLED, Column, Sheet, runs_across
from toda.initial.files.titles import FORMAT_COLUMN, FORMAT_VERSION, VALUES, meaning, mentioned
from toda.initial.refusal import MAX_FILE_LINES, DataError, listed, quoted

# A value may be given as a function that fetches it, so that unused arrays cannot do harm.
Named = Mapping[str, Any]

_MAX_DEPTH = 4
_TITLE_KEYS = ("columns", "colnames", "names", "header", "headers", "labels", "colheaders")


def read_json(text: str) -> Sheet:
    """Columns, records or rows in JSON, or a record on each line."""
    decoder = json.JSONDecoder(object_pairs_hook=_object, parse_int=float)
    values, end = [], 0
    try:
        while start := re.compile(r"\S").search(text, end):
            value, end = decoder.raw_decode(text, start.start())
            values.append(value)
    except json.JSONDecodeError as error:
        raise DataError(f"line {error.lineno}: this is not valid JSON ({error.msg})") from None
    except RecursionError:
        raise DataError("the JSON is nested too deeply") from None
    document = values[0] if len(values) == 1 else values
    if isinstance(document, dict) and document.get("format") == "toda-explorer-scene":
        raise DataError("this is a scene; open it in the explorer")
    if isinstance(document, dict) and FORMAT_COLUMN in document and "kind" in document:
        return _own(document)
    return read_value(document)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        keys = sorted(key for key, _ in pairs)
        twice = next(x for x, y in zip(keys, keys[1:], strict=False) if x == y)
        raise DataError(f"the key {quoted(twice)} is repeated; keep one")
    return result


def _own(document: dict[str, Any]) -> Sheet:
    if document[FORMAT_COLUMN] != FORMAT_VERSION:
        raise DataError(f"this version of toda reads only {FORMAT_COLUMN} = {FORMAT_VERSION}")
    if "points" not in document:
        raise DataError("this is scattering data, not a and b at the sites")
    if document.get("complete") is False:
        raise DataError("this profile was interrupted, so sites are missing from it")
    return read_value(document["points"])


def read_value(value: Any, name: str = "", depth: int = 0) -> Sheet:
    """The table that a value is, or that it holds."""
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {field: value[field] for field in value.dtype.names}
    if isinstance(value, list) and value and all(isinstance(row, dict) for row in value):
        value = _by_column(value)
    if isinstance(value, Mapping):
        return _named(value, depth)
    return _matrix(value, name, None)


def _by_column(records: list[dict[str, Any]]) -> Named:
    def column(key: str) -> Callable[[], list[Any]]:
        return lambda: [record.get(key) for record in records]

    return {key: column(key) for key in dict.fromkeys(key for row in records for key in row)}


def _fetch(value: Any) -> Any:
    return value() if callable(value) else value


def _named(values: Named, depth: int) -> Sheet:
    titles = list(values)
    if len(titles) > MAX_FILE_LINES:
        raise DataError(f"there are more than the limit of {MAX_FILE_LINES:,} entries")
    names = {meaning(title).name for title in titles}
    if not ("n" in names and names & set(VALUES)) and depth < _MAX_DEPTH:
        values = {title: _fetch(value) for title, value in values.items()}
        if inner := _within(values, depth):
            return inner
    titles = _without_namesakes(values)
    # pandas keys each column by the row's label, and the labels say which cells belong together.
    keys = next((list(x) for x in values.values() if isinstance(x, dict) and len(x) > 1), [])

    def column(k: int) -> Column:
        value = _fetch(values[titles[k]])
        if isinstance(value, dict) and keys:
            value = [value.get(key) for key in dict.fromkeys([*keys, *value])]
        return _column(value, titles[k])

    return Sheet(titles, column, "the arrays")


def _without_namesakes(values: Named) -> list[str]:
    """The titles, less a count N or an amplitude A that was saved beside the array n or a."""

    def is_row(title: str) -> bool:
        value = _fetch(values[title])
        return (
            np.squeeze(value).ndim == 1
            if isinstance(value, np.ndarray)
            else isinstance(value, list | dict)
        )

    twins = [x for x in "NABQP" if x in values and x.lower() in values]
    spare = [x for x in twins if is_row(x.lower()) and not is_row(x)]
    return [title for title in values if title not in spare]


def _within(values: Named, depth: int) -> Sheet | None:
    """The table that lies deeper, if the values themselves are not its columns."""
    inner = list(values.values())
    if len(inner) > 1 and all(map(_is_record, inner)):  # records under their labels
        return read_value(inner, depth=depth + 1)
    titles = _titles(values)
    tables = [
        name for name, x in values.items() if _is_table(x) and name not in ("schema", "colindex")
    ]
    if len(tables) > 1:
        tables = [name for name in tables if _holds_columns(values[name])] or tables
    if len(tables) != 1:
        if len(tables) > 1 and not all(isinstance(values[name], dict) for name in tables):
            raise DataError(f"{listed(map(quoted, tables))} could each be the data; keep one")
        return None
    (name,) = tables
    value = values[name]
    if titles and not _holds_columns(value):
        return _matrix(value, name, titles, across=name == "columns")
    sheet = read_value(value, name, depth + 1)
    others = [x for x in values if x != name and meaning(x).name and np.size(_plain(values[x])) > 1]
    if others and sheet.labels:
        sheet.warnings.append(f"{quoted(name)} was read, and not {listed(map(quoted, others))}")
    return sheet


def _plain(value: Any) -> Any:
    return range(len(value)) if isinstance(value, list | dict) else value


def _titles(values: Named) -> list[str] | None:
    """The names of a matrix's columns, if they stand beside it."""
    index = values.get("colindex")  # as Julia writes a data frame
    for key, value in (index if isinstance(index, dict) else values).items():
        if key.lower() in _TITLE_KEYS and isinstance(value, list | np.ndarray):
            words = value.ravel().tolist() if isinstance(value, np.ndarray) else value
            if words and all(isinstance(word, str) for word in words):
                return [word.strip() for word in words]
    return None


def _is_table(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return bool(value.dtype.names) or (value.dtype.kind != "U" and value.squeeze().ndim > 1)
    rows = isinstance(value, list) and bool(value) and isinstance(value[0], list | dict)
    return rows or isinstance(value, dict)


def _is_record(value: Any) -> bool:
    cells = isinstance(value, dict) and not any(
        isinstance(x, list | dict | np.ndarray) for x in value.values()
    )
    return cells and _holds_columns(value)


def _holds_columns(value: Any) -> bool:
    record = value[0] if isinstance(value, list) else value
    return isinstance(record, dict) and any(meaning(key).name in VALUES for key in record)


def _column(value: Any, title: str) -> Column:
    """One row of numbers, as an array, or as cells of text if it holds anything else."""
    if isinstance(value, dict) and len(value) == 1:
        value = list(value.values())
    if not isinstance(value, list | np.ndarray):
        value = [value]
    if (value.size if isinstance(value, np.ndarray) else len(value)) > MAX_FILE_LINES:
        raise DataError(
            f"the array {quoted(title)} is longer than the limit of {MAX_FILE_LINES:,} entries"
        )
    if isinstance(value, list):
        return [_cell(x[0] if isinstance(x, list) and len(x) == 1 else x) for x in value]
    if value.dtype.kind not in "iuf" or value.squeeze().ndim > 1:
        raise DataError(
            f"the array {quoted(title)} must be one row of real numbers, "
            f"not {value.dtype.name} of shape {value.shape}"
        )
    return value.astype(float).ravel()


def _cell(value: Any) -> str:
    if isinstance(value, list | dict):
        return "[...]"
    return "" if value is None else str(value).strip()


def _matrix(value: Any, name: str, titles: list[str] | None, across: bool = False) -> Sheet:
    """A matrix with a column or a row for each title, or else for each of n, a and b."""
    what = f"the array {quoted(name)}" if name else "the array"
    nested = isinstance(value, list) and bool(value) and all(isinstance(x, list) for x in value)
    sizes = (len(value), len(value[0])) if nested else getattr(value, "shape", ())
    if max(sizes, default=0) > MAX_FILE_LINES:
        raise DataError(f"{what} is longer than the limit of {MAX_FILE_LINES:,} entries")
    if nested:
        if len({len(row) for row in value}) > 1:
            raise DataError(f"the rows of {what} must have equally many entries")
        texts = np.array([[isinstance(x, str) for x in row] for row in value], dtype=bool)
        value = np.array([[_cell(x) for x in row] for row in value], dtype=object)
        if titles is None and value.size:
            for cells, text in ((value, texts), (value.T, texts.T)):  # a header, or rows' names
                named = {meaning(x).name for x in cells[0, :100]} & set(VALUES)
                if named or (text[0].all() and not text[1:].any()):
                    return _matrix(cells[1:], name, cells[0].tolist())
    width = len(titles) if titles else 3
    shape = value.shape if isinstance(value, np.ndarray) else None
    if shape is None or len(shape) != 2 or width not in shape or (not titles and 0 in shape):
        found = f", not the shape {shape}" if shape is not None else ""
        wanted = listed(map(quoted, titles)) if titles else "n, a and b"
        raise DataError(f"{what} must have {width} columns or rows, for {wanted}{found}")

    def reader(rows: Any) -> Callable[[int], Column]:
        return lambda k: _column(rows[k].tolist() if rows.dtype == object else rows[k], name)

    columns, rows = (Sheet(titles or UNTITLED, reader(x), what) for x in (value.T, value))
    warnings: list[str] = []
    if shape[1] != width or (shape[0] == width and across):
        across = True
    elif not titles:
        across = runs_across(rows.numbers(0), columns.numbers(0), warnings)
    sheet = rows if across else columns
    if not titles:
        sheet.labels = [f"{'row' if across else 'column'} {k}" for k in (1, 2, 3)]
        if re.search("qp|pq|xv|xp", name.lower()) or {"q", "p"} & set(
            mentioned(name.replace("_", " "))
        ):
            warnings.append(f"{what} has no names for its columns, which were taken for n, a and b")
    sheet.warnings = warnings
    return sheet
