"""Where a text table begins, and rows that keep their cells in their columns."""

from typing import NamedTuple

import numpy as np

from toda.arrays import Real
from toda.initial.files.cells import count_numbers, is_number, number
from toda.initial.files.sheet import Sheet
from toda.initial.refusal import MAX_FILE_LINES, DataError


class Layout(NamedTuple):
    start: int  # the index of the first line after the header
    titles: list[str]
    delimiter: str
    place: str


class Row(NamedTuple):
    number: int
    cells: list[str]


def sheet_down(rows: list[Row], titles: list[str], layout: Layout, warnings: list[str]) -> Sheet:
    return Sheet(
        titles,
        lambda k: [cells[k] if k < len(cells) else "" for _, cells in rows],
        layout.place,
        "line",
        [row.number for row in rows],
        comma_is_likely=layout.delimiter == ";",
        warnings=warnings,
    )


def sheet_across(rows: list[list[str]], titles: list[str], first: int, delimiter: str) -> Sheet:
    """Rows that stand for columns. `first` is the number of their first column in the file."""
    if (length := max(map(len, rows))) > MAX_FILE_LINES:
        raise DataError(f"a row is longer than the limit of {MAX_FILE_LINES:,} entries")
    return Sheet(
        titles,
        lambda k: rows[k] + [""] * (length - len(rows[k])),
        "the rows",
        "column",
        range(first, first + length),
        comma_is_likely=delimiter == ";",
    )


def values_of(cells: list[str]) -> Real:
    return np.array([*map(number, cells[: MAX_FILE_LINES + 1])], dtype=float)


def align(cells: list[str], layout: Layout) -> None:
    """Mend a row whose tabs only align its cells, or are mixed with spaces."""
    width = len(layout.titles)
    if layout.delimiter == "\t" and len(cells) > width:
        cells[:] = [cell for cell in cells if cell]
    if layout.delimiter == "\t" and len(cells) < width and all(cells):
        words = " ".join(cells).split()
        if len(words) == count_numbers(words) == width:
            cells[:] = words


def check_width(row: Row, width: int, delimiter: str, last: int) -> None:
    """Refuse a row whose cells may have slipped out of their columns."""
    line, cells = row
    if len(cells) > width:
        remark = delimiter == " " and last < width - 1 and not is_number(cells[width - 1])
        if not (remark or cells[width][:1] == "#"):
            hint = "; with decimal commas, separate cells by ;" if delimiter == "," else ""
            raise DataError(f"line {line}: {len(cells)} cells, but {width} columns{hint}")
    elif len(cells) < width and delimiter == " ":
        raise DataError(f"line {line}: a cell is empty: {len(cells)} cells, but {width} columns")
