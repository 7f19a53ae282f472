"""Tables in text, as editors, spreadsheets and programs write them."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from toda.arrays import Real
from toda.initial.cells import count_numbers, is_number, number
from toda.initial.lines import (
    DELIMITERS,
    Line,
    is_row,
    lines_of,
    opening,
    row_delimiter,
    split,
    trimmed,
)
from toda.initial.refusal import MAX_FILE_LINES, MAX_LINE_LENGTH, DataError, quoted
from toda.initial.sheet import UNTITLED, Sheet, are_sites, counts, runs_across, scale_warning
from toda.initial.titles import DECORATED, VALUES, is_numbering, is_prose, meaning, mentioned

_MAX_FALSE_STARTS = 200  # lines of a title that look like rows, or like a header
_MAX_ACROSS = 30  # lines in a table that runs across the page
_MAX_UNIT_ROWS = 3
_MAY_NAME_SITES = re.compile(r"(?<![a-z])(?:n|site|[ijk]\b|ind|idx|particle|atom)|site", re.I)
_TITLES = re.compile(r'"[^"]*"|\S+(?:\s+[(\[][^)\]]*[)\]])*')  # a unit stays with its title
_FAULTY_CELL = re.compile(
    r"[-+]?(?:nan?|n/a|inf\w*|null|none|missing)|#.*|(?!1/\D)[-+.]*\d.*", re.I
)
_LABEL = re.compile(r"([^,;\t=:]{1,40}?)\s*[=:]\s*[\[{]?(.*?)[\]}]?;?")


class _Layout(NamedTuple):
    start: int  # the index of the first line after the header
    titles: list[str]
    delimiter: str
    place: str


class _Row(NamedTuple):
    number: int
    cells: list[str]


def read_text(text: str) -> Sheet:
    """The columns of a delimited or whitespace-separated table."""
    lines = lines_of(text)
    body = [line for line in lines if not line.comment]
    for line in lines:
        if len(line.text) > MAX_LINE_LENGTH and not 1 < len(body) <= _MAX_ACROSS:
            raise DataError(
                f"line {line.number} is longer than the limit of {MAX_LINE_LENGTH:,} characters; "
                "give each site a line of its own"
            )
    if layout := _headed(lines):
        return _under_header(lines, layout)
    return _labelled_rows(body) or _headless(lines)


def _sheet(rows: list[_Row], titles: list[str], layout: _Layout, warnings: list[str]) -> Sheet:
    return Sheet(
        titles,
        lambda k: [cells[k] if k < len(cells) else "" for _, cells in rows],
        layout.place,
        "line",
        [row.number for row in rows],
        comma_is_likely=layout.delimiter == ";",
        warnings=warnings,
    )


def _across(rows: list[list[str]], titles: list[str], first: int, delimiter: str) -> Sheet:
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


def _values(cells: list[str]) -> Real:
    return np.array([*map(number, cells[: MAX_FILE_LINES + 1])], dtype=float)


# Tables with a header


def _header(text: str, below: str = "") -> tuple[list[str], str] | None:
    """The titles and delimiter, if a line names n and a column of values."""
    if len(text) > MAX_LINE_LENGTH or not _MAY_NAME_SITES.search(text):
        return None
    for delimiter in DELIMITERS:
        titles = split(text, delimiter)
        if delimiter == " ":
            titles = _spaced_titles(text, titles, len(split(below, row_delimiter(below))))
        found = [meaning(title) for title in titles]
        loose = not (delimiter == " " and is_prose(text))  # "I made a file" names neither n nor a
        names = {name for name, rank in found if loose or rank <= DECORATED}
        if "n" in names and names & set(VALUES):
            return titles, delimiter
    return None


def _spaced_titles(text: str, words: list[str], width: int) -> list[str]:
    """Titles between spaces, which may hold spaces themselves if the rows have fewer cells."""
    if len(words) > width > 1:
        text = text.partition("#")[0].strip()
        for titles in (_TITLES.findall(text), re.split(r"\s{2,}", text)):
            if len(titles) == width:
                return titles
    return words


def _candidates(lines: list[Line]) -> Iterator[tuple[int, Line]]:
    """The lines, with their indices, among which the table must begin, however long its title."""
    rows = 0
    for index, line in enumerate(lines):
        if not line.comment:
            yield index, line
            rows += is_row(line.text)
            if rows > _MAX_FALSE_STARTS:
                return


def _headed(lines: list[Line]) -> _Layout | None:
    """The layout under the last header above the rows; a title may pose as an earlier one."""
    layout = None
    for index, line in _candidates(lines):
        if layout and (_fits(line.text, layout) or is_row(line.text)):
            titles, _ = _header(lines[layout.start - 1].text, line.text) or layout[1:3]
            layout = layout._replace(titles=titles)
            if layout.delimiter not in line.text or layout.delimiter == " ":
                layout = layout._replace(delimiter=row_delimiter(line.text).replace("\t", " "))
            break
        header = _header(line.text)
        if header and not (layout and _sureness(header[0]) < _sureness(layout.titles)):
            layout = _Layout(index + 1, *header, f"line {line.number}")
    if layout:
        for line in lines[: layout.start]:
            if not line.comment and _fits(line.text, layout):
                if is_numbering([cell for cell in split(line.text, layout.delimiter) if cell]):
                    continue  # as pandas writes above a header that it took for a row
                raise DataError(f"line {line.number}: data above the header on {layout.place}")
    return layout


def _sureness(titles: list[str]) -> bool:
    """Whether a header names its values by their own letters."""
    return any(name in VALUES and rank <= DECORATED for name, rank in map(meaning, titles))


def _named(titles: list[str]) -> list[int]:
    """The positions of the titles that are most surely n and the values."""
    found = [meaning(title) for title in titles]
    sure = _sureness(titles)
    site = min((rank, k) for k, (name, rank) in enumerate(found) if name == "n")[1]
    values = [k for k, x in enumerate(found) if x.name in VALUES and (x.rank <= DECORATED) == sure]
    return sorted([site, *values])


def _fits(text: str, layout: _Layout) -> bool:
    """Whether a line has a number in every column that is read."""
    cells, read = split(opening(text), layout.delimiter), _named(layout.titles)
    return read[-1] < len(cells) and all(is_number(cells[k]) for k in read)


def _under_header(lines: list[Line], layout: _Layout) -> Sheet:
    titles, read, warnings = layout.titles, _named(layout.titles), []
    # Files joined end to end repeat the header.
    rows = [row for row in _records(lines[layout.start :], layout) if row.cells != titles]
    for _ in range(_MAX_UNIT_ROWS):
        if len(rows) < 2 or not _is_units(rows[0].cells, read):
            break
        units = rows.pop(0)
        warnings += scale_warning(" ".join(units.cells).strip(), f"line {units.number}")
    for row in rows:
        _align(row.cells, layout)
    if rows and all(len(row.cells) == len(titles) + 1 for row in rows):
        first = next(line.text for line in lines if line.number == rows[0].number)
        if _has_row_names(rows, first, layout, warnings):
            titles, read = ["", *titles], [k + 1 for k in read]
    for row in rows:
        _check_width(row, len(titles), layout.delimiter, read[-1])
    return _sheet(rows, titles, layout, warnings)


def _is_units(cells: list[str], read: list[int]) -> bool:
    """Whether a row under the header holds units or remarks, and is no faulty row of data."""
    words = [cells[k] for k in read if k < len(cells)]
    return not any(map(_FAULTY_CELL.fullmatch, words)) and not count_numbers(cells)


def _has_row_names(rows: list[_Row], first: str, layout: _Layout, warnings: list[str]) -> bool:
    """Whether the cell too many in each row is a name at its start, as R and pandas write one."""
    names, after = (_values([row.cells[k] for row in rows]) for k in (0, 1))
    if np.isnan(names).all() or (first.lstrip().startswith('"') and _bare(first)):
        return not rows[0].cells[-1].startswith("#")
    site = next(k for k in _named(layout.titles) if meaning(layout.titles[k]).name == "n")
    sites = _values([row.cells[site + 1] for row in rows])
    if names[0] not in (0, 1) or not (counts(names) and are_sites(sites)):
        return False
    if not (counts(sites) and len(rows) > 2):
        if layout.delimiter == "," or np.isnan(_values([row.cells[-1] for row in rows])).any():
            return False  # these may be decimal commas, or remarks
        warnings.append(
            "each row has a cell more than the header; the first was taken for its name"
        )
    return bool(np.isfinite(after).any() or site)


def _bare(text: str) -> bool:
    """Whether a line has a number outside quotation marks."""
    return bool(re.search("[0-9]", re.sub('"[^"]*"', "", text)))


def _records(lines: list[Line], layout: _Layout) -> Iterator[_Row]:
    """The line number and cells of each row."""
    lines, delimiter = [line for line in lines if not line.comment], layout.delimiter
    if delimiter == " ":
        yield from (_Row(line.number, split(line.text, " ")) for line in lines)
        return
    reader = csv.reader((line.text for line in lines), delimiter=delimiter, skipinitialspace=True)
    start = 0
    try:
        for cells in reader:
            spanned = lines[start : reader.line_num]
            if (
                len(spanned) > 1
                and sum(_fits(x.text.replace('"', ""), layout) for x in spanned) > 1
            ):
                raise csv.Error  # a stray quote has swallowed rows
            yield _Row(lines[start].number, trimmed(cells))
            start = reader.line_num
    except csv.Error:
        raise DataError(f"line {lines[start].number}: a quotation mark is never closed") from None


def _align(cells: list[str], layout: _Layout) -> None:
    """Mend a row whose tabs only align its cells, or are mixed with spaces."""
    width = len(layout.titles)
    if layout.delimiter == "\t" and len(cells) > width:
        cells[:] = [cell for cell in cells if cell]
    if layout.delimiter == "\t" and len(cells) < width and all(cells):
        words = " ".join(cells).split()
        if len(words) == count_numbers(words) == width:
            cells[:] = words


def _check_width(row: _Row, width: int, delimiter: str, last: int) -> None:
    """Refuse a row whose cells may have slipped out of their columns."""
    line, cells = row
    if len(cells) > width:
        remark = delimiter == " " and last < width - 1 and not is_number(cells[width - 1])
        if not (remark or cells[width][:1] == "#"):
            hint = "; with decimal commas, separate cells by ;" if delimiter == "," else ""
            raise DataError(f"line {line}: {len(cells)} cells, but {width} columns{hint}")
    elif len(cells) < width and delimiter == " ":
        raise DataError(f"line {line}: a cell is empty: {len(cells)} cells, but {width} columns")


# Tables without one


def _labelled_rows(body: list[Line]) -> Sheet | None:
    """A table whose last lines each begin with a name, as "n,-1,0,1" or "a = [0.4 0.5]" does."""
    if len(body) > _MAX_ACROSS:
        return None
    rows: list[list[str]] = []
    for line in reversed(body):
        assigned = "=" in line.text[:45] or ":" in line.text[:45]
        match = _LABEL.fullmatch(line.text.strip()) if assigned else None
        text = match[2] if match else line.text
        delimiter = row_delimiter(text if match else re.sub(r"^[^,;\t|0-9]*[,;\t|]", "", text))
        if not match and delimiter not in text:
            delimiter = row_delimiter(text)
        cells = ([match[1]] if match else []) + split(text, delimiter)
        if len(cells) < 2 or is_number(cells[0]):
            break
        rows.insert(0, cells)
    titles = [cells[0] for cells in rows]
    names = {meaning(title).name for title in titles}
    if "n" not in names or not names & set(VALUES):
        return None
    return _across([cells[1:] for cells in rows], titles, 2, delimiter)


def _headless(lines: list[Line]) -> Sheet:
    """A table whose header is a comment, or only numbers the columns, or which has none."""
    start, delimiter = _first_row(lines)
    first = lines[start]
    cells = split(first.text, delimiter)
    if delimiter == "\t" and "" in cells[1:] and count_numbers(cells) >= 3:
        delimiter, cells = " ", [cell for cell in cells if cell]
    above = lines[:start][-_MAX_FALSE_STARTS:]
    for line in reversed(above):
        for text in (line.text, line.text.rpartition(":")[2]):  # "# columns: n q p"
            if (header := _header(text, first.text)) and len(header[0]) == len(cells):
                layout = _Layout(start, header[0], delimiter, f"line {line.number}")
                return _under_header(lines, layout)

    layout = _Layout(start, UNTITLED, delimiter, f"line {first.number}")
    rows = list(_records(lines[start:], layout))
    warnings: list[str] = []
    if above and is_numbering(titles := [x for x in split(above[-1].text, delimiter) if x]):
        above, numbered = above[:-1], len(titles)
    else:
        numbered = _drop_numbering(rows, warnings)
    if len(rows) != 3 or len(rows[0].cells) <= 4:
        for row in rows:
            _align(row.cells, layout._replace(titles=[""] * max(3, len(split(first.text, " ")))))
    skipped = _drop_row_names(rows, numbered, warnings)
    across = runs_across(_values(rows[0].cells), _values(_first_cells(rows)), warnings)
    width = 3 if across else len(rows[0].cells)
    if not across and (header := _strange_header(above, len(cells), delimiter)):
        return _sheet(rows, header[0], layout._replace(place=header[1]), warnings)
    warnings += _doubts_of_title([x for x in lines if x.comment] if across else [], above, width)
    if width != 3:
        raise DataError(
            f"line {rows[0].number}: {width} columns and no header; "
            "give three (n, a, b), or add a header such as n,b"
        )
    if across:
        sheet = _across([row.cells for row in rows], UNTITLED, 1 + skipped, delimiter)
        sheet.labels, sheet.warnings = [f"line {row.number}" for row in rows], warnings
        return sheet
    for row in rows:
        _check_width(row, 3, delimiter, 2)
    sheet = _sheet(rows, UNTITLED, layout, warnings)
    sheet.labels = [f"column {k + skipped}" for k in (1, 2, 3)]
    return sheet


def _first_cells(rows: list[_Row]) -> list[str]:
    return ["".join(row.cells[:1]) for row in rows]


def _first_row(lines: list[Line]) -> tuple[int, str]:
    """Where the rows begin, and their delimiter. A faulty row is not passed over as a title."""
    for end, line in _candidates(lines):
        if is_row(line.text):
            delimiter = row_delimiter(line.text)
            if count_numbers(split(opening(line.text), delimiter)) > 1:
                for index, above in enumerate(lines[: end + 1]):
                    cells = [] if above.comment else split(opening(above.text), delimiter)
                    if count_numbers(cells) > 1 or (len(cells) > 1 and is_number(cells[0])):
                        return index, delimiter
    raise DataError("there are no rows of numbers; the columns must be n, a, b (or n, q, p)")


def _drop_numbering(rows: list[_Row], warnings: list[str]) -> int:
    """Remove a first row such as 0,1,2 unless it is data. Return how many columns it counted."""
    line, cells = rows[0]
    titles = cells[1:] if cells[:1] == [""] else cells
    if len(rows) < 2 or not all(map(str.isdigit, titles)) or not is_numbering(titles):
        return 0
    if len(titles) == len(rows[1].cells) == 3:  # it could be the site 0, with a = 1 and b = 2
        below = _first_cells(rows[1:])
        sites = _values(below)
        if len(rows) == 3 and not are_sites(sites):
            return 0  # it is the sites, in a table that runs across
        if int(titles[0]) not in sites and not all("." in cell for cell in below):
            is_data = bool(sites[0] > int(titles[0]))
            warnings.append(
                f"line {line} could be data or could number the columns, and was taken for "
                f"{'data' if is_data else 'numbering'}; add the header n,a,b to be sure"
            )
            if is_data:
                return 0
    elif len(rows) == 3 and len(titles) != 3:
        return 0
    del rows[0]
    return len(titles)


def _drop_row_names(rows: list[_Row], numbered: int, warnings: list[str]) -> int:
    """Remove a first column that names or counts the rows. Return how many columns went."""
    width = len(rows[0].cells)
    if width < 3 or any(len(row.cells) != width for row in rows):
        return 0
    if numbered != width - 1:
        names = _values(_first_cells(rows))
        counted = names[0] in (0, 1) and counts(names)
        sites = _values([row.cells[1] for row in rows])
        if numbered or width != 4 or not (counted or np.isnan(names).all()) or not are_sites(sites):
            return 0
        if counted:
            warnings.append("there are four columns and no header; the first was taken for a count")
    for row in rows:
        del row.cells[0]
    return 1


def _strange_header(above: list[Line], width: int, delimiter: str) -> tuple[list[str], str] | None:
    """The titles and place of what is clearly a header, though not one that names the columns."""
    for line in above[-1:]:
        titles = split(opening(line.text), delimiter)
        terse = all(len(title) <= 2 or meaning(title).rank <= DECORATED for title in titles[1:])
        if len(titles) == width and (terse or not (line.comment or delimiter == " ")):
            return titles, f"line {line.number}"
    return None


def _doubts_of_title(comments: list[Line], above: list[Line], width: int) -> list[str]:
    """A warning if the words around a table may name its columns otherwise than n, a, b."""
    spoken = [(line, mentioned(opening(line.text))) for line in sorted({*comments, *above})]
    for line, _ in spoken:
        if {"q", "p"} <= {meaning(x).name for x in re.findall(r"\b[qpQP]\w?\w?\b", line.text)}:
            raise DataError(
                f"line {line.number} speaks of q and p; add a header to name the columns"
            )
    doubtful = [line for line, names in spoken if names not in ([], ["a"], ["a", "b"])]
    for line in above[-2:]:
        words = re.findall(r"[^\s,;|]+", opening(line.text))
        letters = {meaning(word).name for word in words} & {"q", "p"}
        if len(words) >= width - 1 and (letters or (len(words) >= width and _may_be_titles(line))):
            doubtful.append(line)
    return [
        f"line {line.number}: {quoted(line.text.strip())} was not understood as a header, and the "
        "columns were taken for n, a and b; add the header n,a,b or n,q,p to be sure"
        for line in doubtful[-1:]
    ]


def _may_be_titles(line: Line) -> bool:
    return not is_prose(line.text) and not re.search(r"=|(?<![\w^(\[])[0-9]", opening(line.text))
