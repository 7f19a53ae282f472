"""From a grid to titled columns. A grid that runs across the page is first turned over."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile

import numpy as np

from toda.cancel import checkpoint
from toda.errors import DataError
from toda.initial.files import cells, headers
from toda.initial.files.cells import are_sites, count_numbers, counts, is_number, values_of
from toda.initial.files.headers import DECORATED, is_numbering, needed, vagueness
from toda.initial.files.plain import MAX_CELLS, TOO_LONG, Array, Grid, Row, Text
from toda.initial.files.table import NAME_THEM, Table
from toda.initial.refusal import MAX_FILE_LINES

_NEAR = 200  # lines of words around a table that may say what its columns are
_UNIT_ROWS = 3  # rows of words that may stand between a header and its numbers
_MAX_ACROSS = 10  # a table of fewer rows than this, with no header, may run across the page
_SUPPLIED = ["column 1", "column 2", "column 3"]  # the titles of a table that has none


def table_of(grid: Grid, outside: list[Text]) -> Table:
    """The columns of a grid. `outside` is the loose text in the rest of its file."""
    table = _under_header(grid, outside) or _beside_names(grid)
    return table or _headless(grid, outside)


def _under_header(grid: Grid, outside: list[Text]) -> Table | None:
    """The table under the line that is most like a header. An earlier caption may look like one."""
    ways: list[list[str]] = []
    for index, row in enumerate(grid.rows):
        if ways and (cells.is_data(row.cells) or any(_fits(row, x) for x in ways)):
            break
        found = [] if _is_numbered(row) else [titles for titles, _ in headers.ways(row.text)]
        if found and (not ways or vagueness(found[0]) <= vagueness(ways[0])):
            start, ways = index, found
    if not ways:
        return None
    width, place = len(row.cells), grid.place(grid.rows[start])
    titles = min(ways, key=lambda x: len(x) not in (width, width - 1))
    if vagueness(titles) > DECORATED:
        # Loose names count only if the rows are as wide, and no comment below has surer ones.
        below = [x.text for x in grid.comments[:_NEAR] if grid.rows[start] < x < row]
        fits = needed(titles)[-1] < width <= len(titles) + (len(titles) > 2) or not grid.delimiter
        if not fits or any(vagueness(headers.names_in(x, width)) == DECORATED for x in below):
            return None
    for row in grid.rows[:start]:
        if _fits(row, titles) and not is_numbering(row.cells):
            raise DataError(f"{grid.place(row)}: data above the header on {place}")
    return _table(grid, grid.rows[start + 1 :], titles, place, _words(grid, start) + outside)


def _beside_names(grid: Grid) -> Table | None:
    """The table whose last rows each begin with a name, as "n,-1,0,1" does."""
    end = [*takewhile(lambda row: not _is_numbered(row), grid.rows[::-1])]
    rows = [row for row in end[::-1] if count_numbers(row.cells)]
    table = _under_header(_turned(grid, rows), []) if 1 < len(rows) < _NEAR else None
    if table:
        table.aside += map(grid.text, grid.rows[: -len(end)][:_NEAR])
    return table


def _headless(grid: Grid, outside: list[Text]) -> Table:
    """A table whose names are in a remark, or which has none. It may run either way."""
    start = next((k for k, row in enumerate(grid.rows) if cells.is_data(row.cells)), None)
    if start is None:
        raise DataError("there are no rows of numbers; the columns must be n, a, b (or n, q, p)")
    texts, down = _words(grid, start) + outside, replace(grid, rows=grid.rows[start:])
    sound = []
    for way in [down, _turned(grid, down.rows)] if 1 < len(down.rows) < _MAX_ACROSS else [down]:
        with suppress(DataError):
            if are_sites((table := _one_way(way, texts)).sites):
                sound.append(table)
    best = max(sound, key=lambda table: table.named, default=None)
    across = best is not None and best.unit == "column"
    may_have_header = best is None or (not across and (grid.told or not best.named))
    if may_have_header and (headed := _under_strange_header(grid, start, texts)):
        return headed
    rivals = [table for table in sound if best and table.named == best.named]
    if len(rivals) == 2 and counts(rivals[1].sites) >= counts(rivals[0].sites):
        rivals[0].warnings.append("the first row too could be the sites; add a header to be sure")
    if best and across and grid.told and best.sites.size < _MAX_ACROSS:
        best.warnings.append("columns= does not fit the columns, so it was applied to the rows")
    return best or _one_way(down, texts)


def _under_strange_header(grid: Grid, start: int, texts: list[Text]) -> Table | None:
    """The line above the numbers may be a header after all, with titles that mean nothing here."""
    rows = grid.rows[start:]
    for above in (text for text in texts if text.height == 1):
        titles = cells.split(above.text, grid.delimiter or "\t")
        spare = len(rows[0].cells) - len(titles)
        if grid.told:  # any titles will do, and the rows may have names
            is_header = spare == 0 or (spare == 1 and len(titles) == len(grid.told.names))
        else:
            terse = all(len(x) <= 2 or headers.meaning(x).rank <= DECORATED for x in titles[1:])
            delimited = start and above.text == grid.rows[start - 1].text and grid.delimiter != " "
            is_header = spare == 0 and bool(terse or delimited)
        if is_header and "=" not in titles:
            return _table(grid, rows, titles, above.place, texts)
    return None


def _one_way(grid: Grid, texts: list[Text]) -> Table:
    """The rows under the names in a remark, or under a first row 0,1,2, or else as they are."""
    first, *rest = grid.rows
    width, place = len(first.cells), grid.place(first)
    named = [(headers.names_in(x.text, width), x.place) for x in texts if x.height >= 0]
    titles, remark = min(named, key=lambda x: vagueness(x[0]), default=([], ""))
    if titles:
        return _table(grid, grid.rows, titles, remark, texts)
    numbering = bool(rest) and ",".join(first.cells).lstrip(",") in ("0,1,2", "1,2,3")
    if grid.told and width != 3 and not numbering:
        table = _table(grid, grid.rows, [f"column {k + 1}" for k in range(width)], place, texts)
        if is_numbering(first.cells):
            table.warnings.append(f"{place} could number the columns, but was taken for data")
        return table
    if width < 3 or count_numbers(first.cells) > 4:  # a fourth number may be the row's name
        raise DataError(
            f"{place}: {width} columns and no header; give 3 columns or rows (n, a, b), "
            f"not the shape {len(grid.rows), width}; or {NAME_THEM}, such as n,b"
        )
    if not numbering:
        return _table(grid, grid.rows, _SUPPLIED, place, texts)
    # The row may also be the site 0, with a = 1 and b = 2.
    sites, site = values_of(below := _column(rest, 0)), int(first.cells[-3])
    sure = len(rest[0].cells) > 3 or site in sites or all("." in x for x in below)
    is_data = not sure and sites[0] > site
    rows, titles = (grid.rows, _SUPPLIED) if is_data else (rest, first.cells)
    table = _table(grid, rows, titles, place, texts)
    if not sure or len(grid.rows) == len(rest[0].cells) == 3:
        table.warnings.append(
            f"{place} could be data or could number the columns, and was taken for "
            f"{'data' if is_data else 'numbering'}; add the header n,a,b to be sure"
        )
    return table


def _table(grid: Grid, rows: list[Row], titles: list[str], place: str, texts: list[Text]) -> Table:
    """These rows as columns, less units, repeated headers and the notes around them."""
    if len(rows) * len(titles) > 5 * MAX_CELLS:
        raise DataError(f"the table has more than the limit of {5 * MAX_CELLS:,} cells")
    checkpoint()
    rows = [_aligned(row, len(titles), grid) for row in rows if row.cells != titles]
    read, units, warnings = needed(titles), list[Row](), list[str]()
    notes = [row for row in rows if not any(row.cells[: read[-1] + 1])]
    rows = [row for row in rows if any(row.cells[: read[-1] + 1])]
    while len(units) < _UNIT_ROWS and len(rows) > 1 and _is_words(rows[0], read):
        units.append(rows.pop(0))
    while len(rows) > 1 and _is_words(rows[-1], read):
        notes.append(rows.pop())
    if rows and _has_row_names(rows, titles, grid, warnings):
        titles, read = ["", *titles], [k + 1 for k in read]
    notes += [note for row in rows if (note := _surplus(row, len(titles), read[-1], grid))]
    arrays = [Array((title,), _column(rows, k)) for k, title in enumerate(titles)]
    numbers, comma = [row.number for row in rows], grid.delimiter == ";"
    aside = [grid.text(row, 1) for row in units] + [*map(grid.text, notes[:_NEAR])]
    return Table(
        grid.path, arrays, place, texts, grid.told, grid.unit, numbers, comma, aside, warnings
    )


def _turned(grid: Grid, rows: list[Row]) -> Grid:
    """The transpose of these rows."""
    if (length := max(len(row.cells) for row in rows)) > MAX_FILE_LINES:
        raise DataError(f"a row {TOO_LONG}")
    turned = [Row.of(k + 1, _column(rows, k)) for k in range(length)]
    delimiter = ";" if grid.delimiter == ";" else ""  # kept only as a hint of decimal commas
    return Grid(grid.path, turned, "column", delimiter=delimiter, told=grid.told)


def _column(rows: list[Row], k: int) -> list[str]:
    return [row.cells[k] if k < len(row.cells) else "" for row in rows]


def _words(grid: Grid, start: int) -> list[Text]:
    """The words above row `start`, the nearest first, and then the comments from there on."""
    line, text, _ = grid.rows[start]
    above = sorted([*grid.rows[:start], *(x for x in grid.comments if x.number < line)])[::-1]
    below = [Row(line, text.partition("#")[2], []), *(x for x in grid.comments if x.number > line)]
    texts = [grid.text(row, k) for k, row in enumerate(above[:_NEAR], 1)]
    return texts + [*map(grid.text, below[:_NEAR])]


def _is_numbered(row: Row) -> bool:
    return bool(count_numbers(row.cells[:1]))


def _fits(row: Row, titles: list[str]) -> bool:
    """Whether a row has a number under each of the titles that would be read."""
    return all(k < len(row.cells) and is_number(row.cells[k]) for k in needed(titles))


def _is_words(row: Row, read: list[int]) -> bool:
    """Whether a row holds units or remarks, and is no faulty row of data."""
    faulty = any(cells.FAULTY.fullmatch(row.cells[k]) for k in read if k < len(row.cells))
    return not faulty and not count_numbers(row.cells)


def _aligned(row: Row, width: int, grid: Grid) -> Row:
    """Split a row again if its tabs only align the cells, or are mixed with spaces."""
    if grid.delimiter != "\t" or len(row.cells) == width:
        return row
    words = [*filter(None, row.cells)] if len(row.cells) > width else row.text.split()
    mixed = all(row.cells) and len(words) == count_numbers(words) == width
    return row._replace(cells=words) if mixed or len(row.cells) > width >= len(words) else row


def _surplus(row: Row, width: int, last: int, grid: Grid) -> Row | None:
    """A note beside the columns. Cells that may have slipped out of theirs are refused."""
    beyond, found = row.cells[width:], f"{len(row.cells)} cells, but {width} columns"
    if len(row.cells) < width and grid.delimiter == " ":
        raise DataError(f"{grid.place(row)}: a cell is empty: {found}")
    if not beyond or beyond[0][:1] == "#":
        return None
    if grid.delimiter == " " and last < width - 1 and not is_number(row.cells[width - 1]):
        return None  # the last column is a remark of several words
    slipped = is_number(beyond[0]) or grid.delimiter and beyond[0] and last < width - 1
    if slipped or grid.delimiter == " ":
        hint = "; with decimal commas, separate cells by ;" if grid.delimiter == "," else ""
        raise DataError(f"{grid.place(row)}: {found}{hint}")
    return Row.of(row.number, beyond)


def _has_row_names(rows: list[Row], titles: list[str], grid: Grid, warnings: list[str]) -> bool:
    """Whether each row has a cell too many, which is a name at its start, as R writes one."""
    if any(len(row.cells) != len(titles) + 1 or row.cells[-1][:1] == "#" for row in rows):
        return False
    site = next((k for k in needed(titles) if headers.meaning(titles[k]).name == "n"), 0)
    names, sites, ends = (values_of(_column(rows, k)) for k in (0, site + 1, len(titles)))
    worded = np.isnan(names).all() or re.match(r"""\s*(["']).*?\1[^"']*\d""", rows[0].text)
    counted = counts(names) or len(rows) == 1 and titles != _SUPPLIED and is_numbering(titles)
    if not worded and not (names[0] in (0, 1) and counted and are_sites(sites)):
        return False
    sure = worded or (counts(sites) and len(rows) > 2)
    if not sure and (np.isnan(ends).any() or grid.delimiter == "," and not is_numbering(titles)):
        return False  # these may be remarks, or decimal commas
    plain = grid.unit == "column" if titles == _SUPPLIED else sure or is_numbering(titles)
    if not plain:
        warnings.append("each row has a cell too many; the first was taken for row names")
    return True
