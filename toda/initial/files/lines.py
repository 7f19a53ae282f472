"""From the bytes of a text file to its lines, and from a line to its cells."""

import codecs
import csv
import re
from typing import NamedTuple

from toda.initial.files.cells import count_numbers
from toda.initial.refusal import MAX_FILE_LINES, MAX_LINE_LENGTH, DataError

DELIMITERS = (";", "\t", ",", "|", " ")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN: dict[str, str] = {
    **dict.fromkeys("\ufeff\u200b\u200e\u200f\x1a", ""),
    **dict.fromkeys("\xa0\u2009\u202f\u3000│", " "),
    **dict.fromkeys("−–‐‑", "-"),
    **{chr(ord(c) + 0xFEE0): c for c in "0123456789.,;+-"},  # full-width forms
    **dict.fromkeys(["\r\n", "\r", "\x85", "\u2028", "\u2029"], "\n"),
}
_SPREADSHEET_ERROR = r"#(?:N/A|[A-Z/0]+[!?]|#+)[,;\t] ?[-+.0-9#]"  # #REF! as a site is no comment
_COMMENT = re.compile(rf'"?(?!{_SPREADSHEET_ERROR})(?:[#%!]+|//|\(\*(?=.*\*\)\s*$))')
_BLANK = re.compile(r'[\s,;|"]*|[-=+|:_─┼ ]{3,}|```\w*')  # an empty row, a rule or a fence
_WORDS = re.compile(r'"[^"]*"|\S+')


class Line(NamedTuple):
    number: int
    text: str
    comment: bool


def decode(content: bytes) -> str:
    """The text, with plain signs, spaces and line endings."""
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
        raise DataError("this is not a text table, JSON, .npy, .npz, .mat or .xlsx; save it as CSV")
    for sign, plain in _PLAIN.items():
        text = text.replace(sign, plain)
    return text


def lines_of(text: str) -> list[Line]:
    """The lines that hold anything, with their numbers. A comment loses its mark."""
    if text.count("\n") > MAX_FILE_LINES:
        raise DataError(f"the file has more than {MAX_FILE_LINES:,} lines, which is the limit")
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if mark := _COMMENT.match(line.lstrip(" ")):
            lines.append(Line(number, line.lstrip(" ")[mark.end() :].removesuffix("*)"), True))
        elif not _BLANK.fullmatch(line):
            lines.append(Line(number, line, False))
    return lines


def split(text: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [word.strip('"') for word in _WORDS.findall(text.partition("#")[0])]
    try:
        return trimmed(next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), []))
    except csv.Error:
        return []


def trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def opening(text: str) -> str:
    """Enough of a line to judge it by, in whole cells."""
    return text if len(text) <= MAX_LINE_LENGTH else text[:1000].rstrip("0123456789.+-eEdD*^/")


def row_delimiter(text: str) -> str:
    """The delimiter that finds most numbers in a row. Decimal commas do not count as one."""
    text = opening(text)
    for delimiter in (";", "\t", " "):
        cells = split(text, delimiter)
        if len(cells) > 1 and count_numbers(cells) == len(cells) and not re.search(", | ,", text):
            return delimiter
    return max(DELIMITERS, key=lambda delimiter: count_numbers(split(text, delimiter)))


def is_row(text: str) -> bool:
    """Whether a line has several cells, at least half of them numbers."""
    if not re.search("[0-9]", text):
        return False
    cells = split(opening(text), row_delimiter(text))
    return len(cells) > 1 and 2 * count_numbers(cells) >= len(cells) - cells.count("")
