"""Tables in text, as editors, spreadsheets and programs write them."""

import codecs
import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from toda.initial.refusal import MAX_FILE_LINES, MAX_LINE_LENGTH, REST, DataError, quoted
from toda.initial.table import Table, choose_columns, column_name

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = {
    **dict.fromkeys("\ufeff\u200b\u200e\u200f\x1a", ""),
    **dict.fromkeys("\xa0\u2009\u202f\u3000", " "),
    **dict.fromkeys("−–‐‑", "-"),
    **{chr(ord(c) + 0xFEE0): c for c in "0123456789.,;+-"},  # full-width forms
    **dict.fromkeys(["\r\n", "\r", "\x85", "\u2028", "\u2029"], "\n"),
}
_MAX_TITLE_LINES = 200
_DELIMITERS = (";", "\t", ",", "|", " ")
_SPREADSHEET_ERROR = r"#(?:N/A|[A-Z/0]+[!?]|#+)[,;\t] ?[-+.0-9]"  # #REF! as a site is no comment
_COMMENT = re.compile(rf'"?(?!{_SPREADSHEET_ERROR})(?:[#%!]+|//)')
_BLANK = re.compile(r'[\s,;|"]*|[-=+|: ]{3,}|```\w*')  # an empty row, a rule or a fence
_NUMBER = re.compile(
    r"([-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+))"
    r"(?:[eEdD]([-+]?[0-9]+)|(?<=[0-9]{4})([-+][0-9]{3}))?"  # Fortran drops the E of E-100
)
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_WORDS = re.compile(r'"[^"]*"|\S+')
_MAY_NAME_SITES = re.compile(r"\b(?:n|site)", re.IGNORECASE)


class _Line(NamedTuple):
    number: int
    text: str
    comment: bool


class _Layout(NamedTuple):
    start: int  # the index of the first line after the header
    titles: list[str]
    delimiter: str
    place: str


def read_text(content: bytes) -> Table:
    """The columns of a delimited or whitespace-separated table."""
    lines = _lines(_decode(content))
    layout = _headed(lines) or _headless(lines)
    positions = choose_columns(layout.titles, layout.place)
    last = max(positions.values())
    rows = []
    for number, cells in _records(lines[layout.start :], layout):
        if cells != layout.titles:  # files joined end to end repeat the header
            _check_width(number, cells, layout, last)
            rows.append((number, cells + [""] * (last + 1 - len(cells))))
    numbers = [number for number, _ in rows]
    texts = {name: [cells[k] for _, cells in rows] for name, k in positions.items()}
    values = [
        [_number(texts[name][row], name, number) for name in texts]
        for row, number in enumerate(numbers)
    ]
    _check_decimal_marks(texts, numbers, layout.delimiter)
    columns = np.array(values, dtype=float).reshape(len(rows), len(texts)).T
    return Table(dict(zip(texts, columns, strict=True)), np.array(numbers, dtype=np.int64), "line")


def _decode(content: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and b"\0" in content[:1000]:
        even, odd = content[:1000:2].count(0), content[1:1000:2].count(0)
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        # Code pages agree on digits and column names, so a wrong guess only garbles remarks.
        text = (
            "\0" if encoding else content.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
        )
    if "\0" in text:
        raise DataError("this is not a text table or an .npz file; save it as CSV")
    return text


def _lines(text: str) -> list[_Line]:
    """The lines that hold anything, with their numbers. A comment loses its mark."""
    for odd, plain in _PLAIN.items():
        text = text.replace(odd, plain)
    if text.count("\n") > MAX_FILE_LINES:
        raise DataError(f"the file has more than {MAX_FILE_LINES:,} lines, which is the limit")
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > MAX_LINE_LENGTH:
            raise DataError(
                f"line {number} is longer than the limit of {MAX_LINE_LENGTH:,} characters; "
                "give each site a line of its own"
            )
        if mark := _COMMENT.match(line.lstrip(" ")):
            lines.append(_Line(number, line.lstrip(" ")[mark.end() :], True))
        elif not _BLANK.fullmatch(line):
            lines.append(_Line(number, line, False))
    return lines


def _split(text: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [word.strip('"') for word in _WORDS.findall(text.partition("#")[0])]
    try:
        return _trimmed(next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), []))
    except csv.Error:
        return []


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _count_numbers(cells: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)


def _row_delimiter(text: str) -> str:
    """The delimiter that finds most numbers in a row. Decimal commas do not count as one."""
    for delimiter in (";", "\t", " "):
        cells = _split(text, delimiter)
        if len(cells) > 1 and _count_numbers(cells) == len(cells) and not re.search(", | ,", text):
            return delimiter
    return max(_DELIMITERS, key=lambda delimiter: _count_numbers(_split(text, delimiter)))


def _is_row(text: str) -> bool:
    cells = _split(text, _row_delimiter(text))
    return len(cells) > 1 and 2 * _count_numbers(cells) >= len(cells) - cells.count("")


def _header(text: str) -> tuple[list[str], str] | None:
    """The titles and delimiter, if a line names n and a column of values."""
    if _MAY_NAME_SITES.search(text):
        for delimiter in _DELIMITERS:
            titles = _split(text, delimiter)
            names = {column_name(title)[0] for title in set(titles)}
            if "n" in names and names & {"a", "b", "q", "p"}:
                return titles, delimiter
    return None


def _opening(lines: list[_Line]) -> list[tuple[int, _Line]]:
    """The lines, with their indices, among which the table must begin. Comments do not count."""
    return list(islice(((k, x) for k, x in enumerate(lines) if not x.comment), _MAX_TITLE_LINES))


def _headed(lines: list[_Line]) -> _Layout | None:
    """The layout under the last header above the rows; a title may pose as an earlier one."""
    layout = None
    for index, line in _opening(lines):
        if layout and (_fits(line.text, layout) or _is_row(line.text)):
            if layout.delimiter not in line.text or layout.delimiter == " ":
                layout = layout._replace(delimiter=_row_delimiter(line.text).replace("\t", " "))
            break
        if header := _header(line.text):
            layout = _Layout(index + 1, *header, f"line {line.number}")
    if layout:
        for line in lines[: layout.start]:
            if not line.comment and _fits(line.text, layout):
                raise DataError(f"line {line.number}: data above the header on {layout.place}")
    return layout


def _fits(text: str, layout: _Layout) -> bool:
    """Whether a line has a number in every column that is read."""
    cells = _split(text, layout.delimiter)
    read = [k for k, title in enumerate(layout.titles) if column_name(title)[0]]
    return read[-1] < len(cells) and _count_numbers([cells[k] for k in read]) == len(read)


def _headless(lines: list[_Line]) -> _Layout:
    """The layout of a table whose header is a comment, or which has none."""
    start, delimiter = _first_row(lines)
    cells = _split(lines[start].text, delimiter)
    if delimiter == "\t" and "" in cells and _count_numbers(cells) >= 3:
        delimiter, cells = " ", [cell for cell in cells if cell]
    above = lines[:start][-_MAX_TITLE_LINES:]
    for line in reversed(above):
        for text in (line.text, line.text.rpartition(":")[2]):  # "# columns: n q p"
            if (header := _header(text)) and len(header[0]) == len(cells):
                return _Layout(start, header[0], delimiter, f"line {line.number}")
    for line in above[-1:]:
        titles = _split(line.text, delimiter)
        terse = all(len(title) <= 2 or column_name(title)[0] for title in titles[1:])
        if len(titles) == len(cells) and (terse or not (line.comment or delimiter == " ")):
            choose_columns(titles, f"line {line.number}")  # a header of other names
    for line in above:
        if {"q", "p"} <= {column_name(word)[0] for word in re.findall(r"\w+", line.text)}:
            raise DataError(
                f"line {line.number} speaks of q and p; add a header to name the columns"
            )
    if len(cells) != 3:
        raise DataError(
            f"line {lines[start].number}: {len(cells)} columns and no header; "
            "give three (n, a, b), or add a header such as n,b"
        )
    return _Layout(start, ["n", "a", "b"], delimiter, f"line {lines[start].number}")


def _first_row(lines: list[_Line]) -> tuple[int, str]:
    """Where the rows begin, and their delimiter. A faulty row is not passed over as a title."""
    texts = [(k, line.text) for k, line in _opening(lines)]
    for _, text in texts:
        delimiter = _row_delimiter(text)
        if _count_numbers(_split(text, delimiter)) > 1 and _is_row(text):
            for index, above in texts:
                cells = _split(above, delimiter)
                if _count_numbers(cells) > 1 or (len(cells) > 1 and _count_numbers(cells[:1])):
                    return index, delimiter
    raise DataError("there are no rows of numbers; the columns must be n, a, b (or n, q, p)")


def _records(lines: list[_Line], layout: _Layout) -> Iterator[tuple[int, list[str]]]:
    """The line number and cells of each row."""
    lines, delimiter = [line for line in lines if not line.comment], layout.delimiter
    if delimiter == " ":
        yield from ((line.number, _split(line.text, " ")) for line in lines)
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
            yield lines[start].number, _trimmed(cells)
            start = reader.line_num
    except csv.Error:
        raise DataError(f"line {lines[start].number}: a quotation mark is never closed") from None


def _check_width(number: int, cells: list[str], layout: _Layout, last: int) -> None:
    """Refuse a row whose cells may have slipped out of their columns."""
    width = len(layout.titles)
    if layout.delimiter == "\t" and len(cells) > width:  # tabs that only align
        cells[:] = [cell for cell in cells if cell]
    if layout.delimiter == "\t" and len(cells) < width and all(cells):  # spaces among the tabs
        words = " ".join(cells).split()
        if len(words) == _count_numbers(words) == width:
            cells[:] = words
    if len(cells) > width:
        remark = layout.delimiter == " " and last < width - 1
        if not (remark and not _count_numbers(cells[width - 1 : width]) or cells[width][:1] == "#"):
            hint = "; with decimal commas, separate cells by ;" if layout.delimiter == "," else ""
            raise DataError(f"line {number}: {len(cells)} cells, but {width} columns{hint}")
    elif len(cells) < width and layout.delimiter == " ":
        raise DataError(f"line {number}: a cell is empty: {len(cells)} cells, but {width} columns")


def _number(cell: str, name: str, line: int) -> float:
    if "_" not in cell:
        try:
            return float(cell)  # NaN and infinity are refused with the other bad values
        except ValueError:
            pass
    match = _NUMBER.fullmatch(cell) or _NUMBER.fullmatch(cell.partition(" #")[0].strip(" '"))
    if match:
        return float(f"{match[1].replace(',', '.')}e{match[2] or match[3] or 0}")
    cause = f"is {quoted(cell)}, which is text, not a number" if cell else "is an empty cell"
    raise DataError(f"line {line}: {name} {cause}", name if name in REST else None)


def _check_decimal_marks(texts: dict[str, list[str]], lines: list[int], delimiter: str) -> None:
    """Refuse 1,234 or 1.234 unless the rest of the file shows that the mark is a decimal one."""
    if not any("," in "".join(column) for column in texts.values()):
        return
    cells = [
        (line, cell) for column in texts.values() for line, cell in zip(lines, column, strict=True)
    ]
    marked = {mark: [entry for entry in cells if mark in entry[1]] for mark in ".,"}
    sure = {mark for mark in ".," if any(not _GROUPED.fullmatch(x) for _, x in marked[mark])}
    trusted = sure or ({","} if delimiter == ";" and marked[","] else {"."})
    for mark in ".,":
        if marked[mark] and mark not in trusted:
            line, cell = min(marked[mark])
            raise DataError(
                f"line {line}: {quoted(cell)} is ambiguous, since {mark!r} may separate thousands; "
                "use one decimal mark and no thousands separator"
            )
