"""Text tables under a header, with any units and row names."""

import csv
import re
from collections.abc import Iterator

import numpy as np

from toda.initial.files.cells import count_numbers, is_number
from toda.initial.files.layout import (
    Layout,
    Row,
    align,
    check_width,
    sheet_down,
    values_of,
)
from toda.initial.files.lines import (
    DELIMITERS,
    Line,
    is_row,
    opening,
    row_delimiter,
    split,
    trimmed,
)
from toda.initial.files.sheet import Sheet, are_sites, counts, scale_warning
from toda.initial.files.titles import DECORATED, VALUES, is_numbering, is_prose, meaning
from toda.initial.refusal import MAX_LINE_LENGTH, DataError

MAX_UNIT_ROWS = 3
_MAY_NAME_SITES = re.compile(r"(?<![a-z])(?:n|site|[ijk]\b|ind|idx|particle|atom)|site", re.I)
# Between spaces, a title keeps its unit, as "q (m)" does, and the commonest second words.
SPACED_TITLE = re.compile(
    r'"[^"]*"|(?:site (?:number|no\.?)(?!\S)|(?:initial )?\S+)(?:\s{1,2}[(\[][^)\]]{0,40}[)\]])*',
    re.IGNORECASE,
)
_FAULTY_CELL = re.compile(
    r"[-+]?(?:nan?|n/a|inf\w*|null|none|missing)|#.*|(?!1/\D)[-+.]*\d.*", re.I
)


def header_in(text: str, below: str = "") -> tuple[list[str], str] | None:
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
    """Titles between spaces, which may hold spaces themselves. The rows have `width` cells."""
    text = text.partition("#")[0].strip()
    joined = [title.strip('"') for title in SPACED_TITLE.findall(text)]
    if len(words) > width > 1 and len(apart := re.split(r"\s{2,}", text)) == width:
        return apart
    if len(words) >= width and len(joined) in (width, width - 1):  # the rows may have names
        return joined
    return words


def find_header(lines: list[Line]) -> Layout | None:
    """The layout under the last header above the rows; a title may pose as an earlier one."""
    layout = None
    for index, line in enumerate(lines):
        if line.comment:
            continue
        if layout and (_fits(line.text, layout) or is_row(line.text)):
            titles, _ = header_in(lines[layout.start - 1].text, line.text) or layout[1:3]
            layout = layout._replace(titles=titles)
            if not is_strict(titles) and not _suits(layout, lines[layout.start : index + 1]):
                return None
            if layout.delimiter not in line.text or layout.delimiter == " ":
                layout = layout._replace(delimiter=row_delimiter(line.text).replace("\t", " "))
            break
        header = header_in(line.text)
        if header and not (layout and is_strict(header[0]) < is_strict(layout.titles)):
            layout = Layout(index + 1, *header, f"line {line.number}")
    if layout:
        for line in lines[: layout.start]:
            if not line.comment and _fits(line.text, layout):
                if is_numbering([cell for cell in split(line.text, layout.delimiter) if cell]):
                    continue  # as pandas writes above a header that it took for a row
                raise DataError(f"line {line.number}: data above the header on {layout.place}")
    return layout


def _suits(layout: Layout, below: list[Line]) -> bool:
    """Whether loose names are borne out by the first row, which is the last of these lines."""
    if any((header := header_in(x.text)) and is_strict(header[0]) for x in below if x.comment):
        return False
    width, count = len(layout.titles), len(split(opening(below[-1].text), layout.delimiter))
    return _named(layout.titles)[-1] < count <= width + (width > 2)


def is_strict(titles: list[str]) -> bool:
    """Whether a header names both the site and a value by their own letters."""
    sites = (name == "n" and rank <= DECORATED for name, rank in map(meaning, titles))
    return _names_values(titles) and any(sites)


def _names_values(titles: list[str]) -> bool:
    """Whether a header names its values by their own letters."""
    return any(name in VALUES and rank <= DECORATED for name, rank in map(meaning, titles))


def _named(titles: list[str]) -> list[int]:
    """The positions of the titles that are most surely n and the values."""
    found = [meaning(title) for title in titles]
    sure = _names_values(titles)
    site = min((rank, k) for k, (name, rank) in enumerate(found) if name == "n")[1]
    values = [k for k, x in enumerate(found) if x.name in VALUES and (x.rank <= DECORATED) == sure]
    return sorted([site, *values])


def _fits(text: str, layout: Layout) -> bool:
    """Whether a line has a number in every column that is read."""
    cells, read = split(opening(text), layout.delimiter), _named(layout.titles)
    return read[-1] < len(cells) and all(is_number(cells[k]) for k in read)


def under_header(lines: list[Line], layout: Layout) -> Sheet:
    titles, read, warnings = layout.titles, _named(layout.titles), []
    # Files joined end to end repeat the header.
    rows = [row for row in records(lines[layout.start :], layout) if row.cells != titles]
    for _ in range(MAX_UNIT_ROWS):
        if len(rows) < 2 or not _is_units(rows[0].cells, read):
            break
        units = rows.pop(0)
        warnings += scale_warning(" ".join(units.cells).strip(), f"line {units.number}")
    for row in rows:
        align(row.cells, layout)
    if rows and all(len(row.cells) == len(titles) + 1 for row in rows):
        first = next(line.text for line in lines if line.number == rows[0].number)
        if _has_row_names(rows, first, layout, warnings):
            titles, read = ["", *titles], [k + 1 for k in read]
    for row in rows:
        check_width(row, len(titles), layout.delimiter, read[-1])
    return sheet_down(rows, titles, layout, warnings)


def _is_units(cells: list[str], read: list[int]) -> bool:
    """Whether a row under the header holds units or remarks, and is no faulty row of data."""
    words = [cells[k] for k in read if k < len(cells)]
    return not any(map(_FAULTY_CELL.fullmatch, words)) and not count_numbers(cells)


def _has_row_names(rows: list[Row], first: str, layout: Layout, warnings: list[str]) -> bool:
    """Whether the cell too many in each row is a name at its start, as R and pandas write one."""
    names, after = (values_of([row.cells[k] for row in rows]) for k in (0, 1))
    if np.isnan(names).all() or (first.lstrip().startswith('"') and _bare(first)):
        return not rows[0].cells[-1].startswith("#")
    site = next(k for k in _named(layout.titles) if meaning(layout.titles[k]).name == "n")
    sites = values_of([row.cells[site + 1] for row in rows])
    if names[0] not in (0, 1) or not (counts(names) and are_sites(sites)):
        return False
    if not (counts(sites) and len(rows) > 2):
        if layout.delimiter == "," or np.isnan(values_of([row.cells[-1] for row in rows])).any():
            return False  # these may be decimal commas, or remarks
        warnings.append(
            "each row has a cell more than the header; the first was taken for its name"
        )
    return bool(np.isfinite(after).any() or site)


def _bare(text: str) -> bool:
    """Whether a line has a number outside quotation marks."""
    return bool(re.search("[0-9]", re.sub('"[^"]*"', "", text)))


def records(lines: list[Line], layout: Layout) -> Iterator[Row]:
    """The line number and cells of each row."""
    lines, delimiter = [line for line in lines if not line.comment], layout.delimiter
    if delimiter == " ":
        yield from (Row(line.number, split(line.text, " ")) for line in lines)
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
            yield Row(lines[start].number, trimmed(cells))
            start = reader.line_num
    except csv.Error:
        raise DataError(f"line {lines[start].number}: a quotation mark is never closed") from None
