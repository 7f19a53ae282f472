"""Tables in text. Without a header above them, they are n, a and b, down or across the page."""

import re

import numpy as np

from toda.initial.files.cells import count_numbers, is_number
from toda.initial.files.header import (
    MAX_UNIT_ROWS,
    SPACED_TITLE,
    find_header,
    header_in,
    is_strict,
    records,
    under_header,
)
from toda.initial.files.layout import (
    Layout,
    Row,
    align,
    check_width,
    sheet_across,
    sheet_down,
    values_of,
)
from toda.initial.files.lines import (
    Line,
    is_row,
    lines_of,
    opening,
    row_delimiter,
    split,
)
from toda.initial.files.sheet import UNTITLED, Sheet, are_sites, counts, runs_across, scale_warning
from toda.initial.files.titles import DECORATED, VALUES, is_numbering, is_prose, meaning, mentioned
from toda.initial.refusal import MAX_LINE_LENGTH, DataError, quoted

_MAX_ABOVE = 200  # lines of a title that may say what the columns are
_MAX_ACROSS = 30  # lines in a table that runs across the page
_LABEL = re.compile(r"([^,;\t=:]{1,40}?)\s*[=:]\s*[\[{]?(.*?)[\]}]?;?")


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
    if layout := find_header(lines):
        return under_header(lines, layout)
    return _labelled_rows(body) or _headless(lines)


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
        if not match and delimiter == " " and (title := SPACED_TITLE.search(text)):
            cells = [title[0].strip('"'), *split(text[title.end() :], " ")]
        else:
            cells = ([match[1]] if match else []) + split(text, delimiter)
        if len(cells) < 2 or is_number(cells[0]):
            break
        rows.insert(0, cells)
    titles = [cells[0] for cells in rows]
    names = {meaning(title).name for title in titles}
    if "n" not in names or not names & set(VALUES) or len(set(titles)) < len(titles):
        return None
    return sheet_across([cells[1:] for cells in rows], titles, 2, delimiter)


def _headless(lines: list[Line]) -> Sheet:
    """A table whose header is a comment, or only numbers the columns, or which has none."""
    start, delimiter = _first_row(lines)
    first = lines[start]
    cells = split(first.text, delimiter)
    if delimiter == "\t" and "" in cells[1:] and count_numbers(cells) >= 3:
        delimiter, cells = " ", [cell for cell in cells if cell]
    above = lines[:start][-_MAX_ABOVE:]
    headers = [
        Layout(start, header[0], delimiter, f"line {line.number}")
        for line in reversed(above)
        for text in (line.text, line.text.rpartition(":")[2])  # "# columns: n q p"
        if (header := header_in(text, first.text)) and len(header[0]) == len(cells)
    ]
    if headers:
        return under_header(lines, max(headers, key=lambda layout: is_strict(layout.titles)))

    layout = Layout(start, UNTITLED, delimiter, f"line {first.number}")
    rows = list(records(lines[start:], layout))
    warnings: list[str] = []
    numbered = _drop_numbering(rows, warnings)
    for k in range(len(above))[-MAX_UNIT_ROWS:]:
        if is_numbering(titles := [x for x in split(opening(above[k].text), delimiter) if x]):
            units = [x for x in above[k + 1 :] if not mentioned(opening(x.text))]
            warnings += [w for x in units for w in scale_warning(x.text, f"line {x.number}")]
            above, numbered = [x for x in above if x not in (above[k], *units)], len(titles)
            break
    if len(rows) != 3 or len(rows[0].cells) <= 4:
        for row in rows:
            align(row.cells, layout._replace(titles=[""] * max(3, len(split(first.text, " ")))))
    skipped = _drop_row_names(rows, numbered, warnings)
    across = runs_across(values_of(rows[0].cells), values_of(_first_cells(rows)), warnings)
    width = 3 if across else len(rows[0].cells)
    if not across and (header := _strange_header(above, len(cells), delimiter)):
        return sheet_down(rows, header[0], layout._replace(place=header[1]), warnings)
    warnings += _doubts_of_title([x for x in lines if x.comment] if across else [], above, width)
    if width != 3:
        raise DataError(
            f"line {rows[0].number}: {width} columns and no header; "
            "give three (n, a, b), or add a header such as n,b"
        )
    if across:
        sheet = sheet_across([row.cells for row in rows], UNTITLED, 1 + skipped, delimiter)
        sheet.labels, sheet.warnings = [f"line {row.number}" for row in rows], warnings
        return sheet
    for row in rows:
        check_width(row, 3, delimiter, 2)
    sheet = sheet_down(rows, UNTITLED, layout, warnings)
    sheet.labels = [f"column {k + skipped}" for k in (1, 2, 3)]
    return sheet


def _first_cells(rows: list[Row]) -> list[str]:
    return ["".join(row.cells[:1]) for row in rows]


def _first_row(lines: list[Line]) -> tuple[int, str]:
    """Where the rows begin, and their delimiter. A faulty row is not passed over as a title."""
    for end, line in enumerate(lines):
        if not line.comment and is_row(line.text):
            delimiter = row_delimiter(line.text)
            if count_numbers(split(opening(line.text), delimiter)) > 1:
                for index, above in enumerate(lines[: end + 1]):
                    cells = [] if above.comment else split(opening(above.text), delimiter)
                    if count_numbers(cells) > 1 or (len(cells) > 1 and is_number(cells[0])):
                        return index, delimiter
    raise DataError("there are no rows of numbers; the columns must be n, a, b (or n, q, p)")


def _drop_numbering(rows: list[Row], warnings: list[str]) -> int:
    """Remove a first row such as 0,1,2 unless it is data. Return how many columns it counted."""
    line, cells = rows[0]
    titles = cells[1:] if cells[:1] == [""] else cells
    if len(rows) < 2 or not all(map(str.isdigit, titles)) or not is_numbering(titles):
        return 0
    if len(titles) == len(rows[1].cells) == 3:  # it could be the site 0, with a = 1 and b = 2
        below = _first_cells(rows[1:])
        sites = values_of(below)
        if len(rows) == 3 and not are_sites(sites):
            return 0  # it is the sites, in a table that runs across
        unlike = int(titles[0]) in sites or all("." in cell for cell in below)
        if not unlike or len(rows) == 3:
            is_data = not unlike and bool(sites[0] > int(titles[0]))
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


def _drop_row_names(rows: list[Row], numbered: int, warnings: list[str]) -> int:
    """Remove a first column that names or counts the rows. Return how many columns went."""
    width = len(rows[0].cells)
    if width < 3 or any(len(row.cells) != width for row in rows):
        return 0
    across = is_numbering(_first_cells(rows[:4])) and not are_sites(values_of(rows[0].cells))
    if numbered != width - 1 and not (across and len(rows) == 3 and width > 4):
        names = values_of(_first_cells(rows))
        counted = names[0] in (0, 1) and counts(names)
        sites = values_of([row.cells[1] for row in rows])
        if numbered or width != 4 or not (counted or np.isnan(names).all()) or not are_sites(sites):
            return 0
        warnings.append("there are four columns and no header; the first was taken for row names")
    for row in rows:
        del row.cells[0]
    return 1


def _strange_header(above: list[Line], width: int, delimiter: str) -> tuple[list[str], str] | None:
    """The titles and place of what is clearly a header, though not one that names the columns."""
    for line in above[-1:]:
        titles = split(opening(line.text), delimiter)
        terse = all(len(title) <= 2 or meaning(title).rank <= DECORATED for title in titles[1:])
        if (
            len(titles) == width
            and "=" not in titles
            and (terse or not (line.comment or delimiter == " "))
        ):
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
