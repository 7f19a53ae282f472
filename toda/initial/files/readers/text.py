"""Text: delimited tables, Mathematica's nested lists, and assignments such as a = [0.4 0.5]."""

import re
from collections.abc import Iterator
from itertools import islice

from toda.cancel import checkpoint
from toda.errors import DataError
from toda.initial.files import headers
from toda.initial.files.cells import DELIMITERS, count_numbers, split
from toda.initial.files.plain import Grid, Path, Plain, Row
from toda.initial.files.source import Source
from toda.initial.refusal import MAX_FILE_LINES, MAX_LINE_LENGTH

_MAX_ACROSS = 30  # lines in a table that runs across the page, and so may have long ones
_HEAD, _TAIL = 500, 50  # lines searched for a header, and for rows that show the delimiter
_SPREADSHEET_ERROR = r"#(?:N/A|[A-Z/0]+[!?]|#+)[,;\t] ?[-+.0-9#]"  # #REF! as a site is no comment
_COMMENT = re.compile(rf' *"?(?!{_SPREADSHEET_ERROR})(?:[#%!]+|//|\(\*(?=.*\*\)\s*$))(.*)')
_BLANK = re.compile(r'[\s,;|"]*|[-=+|:_─┼ ]{3,}|```\w*')  # an empty row, a rule or a fence
_NESTED = re.compile(r"((?:\s|\(\*[^*]*\*\))*(?:\w+\s*=\s*)?)(\{\s*\{.*\}\s*\});?\s*", re.DOTALL)
_ASSIGNMENT = re.compile(r"(?m)^ *([^\W\d][^,;\t\n=:]{0,39})[=:] *[\[{]? *([-+.\d].*?)[\]}]?;? ?$")


def read(source: Source) -> Plain:
    def row(match: re.Match[str]) -> str:
        return "\t".join([match[1], *split(match[2], _best_split(match[2])[0])])

    text = source.text
    if _ASSIGNMENT.fullmatch(text.rstrip().rpartition("\n")[2]):
        text = _ASSIGNMENT.sub(row, text)
    return Plain(grids=[grid_of(_lines(text))])


def is_nested_list(source: Source) -> bool:
    return bool(_NESTED.fullmatch(source.text))


def read_nested_list(source: Source) -> Plain:
    ((title, lists),) = _NESTED.findall(source.text)
    rows = re.sub(r"\}\s*,\s*\{", "\n", " ".join(lists.replace("\\\n", "").split()))
    return Plain(grids=[grid_of(_lines(rows.strip("{} ")))]).remark(re.split(r"\(\*|\*\)", title))


def grid_of(lines: dict[int, str], path: Path = (), ruled: bool = False) -> Grid:
    """Numbered lines as cells and comments. In `ruled` ones, a tab ends each cell for certain."""
    body, comments = {}, []
    for number, line in lines.items():
        if comment := _COMMENT.match(line):
            comments.append(Row(number, comment[1].removesuffix("*)"), []))
        elif not _BLANK.fullmatch(line):
            body[number] = line
    for number, line in lines.items():
        if len(line) > MAX_LINE_LENGTH and not 1 < len(body) <= _MAX_ACROSS:
            raise DataError(
                f"line {number} is longer than the limit of {MAX_LINE_LENGTH:,} characters; "
                "give each site a line of its own"
            )
    delimiter = "\t" if ruled else _delimiter(list(body.values()))
    return Grid(path, list(_rows(body, delimiter)), "line", comments, "" if ruled else delimiter)


def _lines(text: str) -> dict[int, str]:
    if text.count("\n") > MAX_FILE_LINES:
        raise DataError(f"the file has more than {MAX_FILE_LINES:,} lines, which is the limit")
    return dict(enumerate(text.split("\n"), 1))


def _delimiter(lines: list[str]) -> str:
    """The header's delimiter if it splits the last rows too, and otherwise the one that does."""
    splits = ((line, _best_split(line)) for line in lines[:-_TAIL:-1])
    rows = dict(islice(((line, best) for line, best in splits if best[1] > 1), 3))
    for delimiter in (way[1] for line in lines[:_HEAD] for way in headers.ways(line)[:1]):
        if delimiter != " " and any(count_numbers(split(x, delimiter)) > 1 for x in rows):
            return delimiter
    votes = [*rows.values()] or [_best_split("".join(lines[-1:]))]
    return max(votes, key=lambda vote: sum(count for x, count in votes if x == vote[0]))[0]


def _best_split(line: str) -> tuple[str, int]:
    """The delimiter that finds most numbers, and how many. Decimal commas do not count as one."""
    ways = {x: split(line[:MAX_LINE_LENGTH], x) if x in f"{line} " else [] for x in DELIMITERS}
    found = {delimiter: count_numbers(cells) for delimiter, cells in ways.items()}
    clean = [x for x in ";\t " if 1 < found[x] == len(ways[x]) and not re.search(", | ,", line)]
    best = clean[0] if clean else max(found, key=lambda x: (found[x], len(ways[x]) > 1))
    return best, found[best]


def _rows(lines: dict[int, str], delimiter: str) -> Iterator[Row]:
    """Split the lines. A quoted cell may span several, unless that would swallow a row of data."""
    rest, opened = iter(lines.items()), re.compile(f'(?:^|[{delimiter}]) *"[^"]*$')
    for number, text in rest:
        checkpoint()
        spans = delimiter != " " and text.count('"') % 2 == 1 and bool(opened.search(text))
        while spans and count_numbers(split(text, delimiter)) and (more := next(rest, None)):
            swallowed = count_numbers(split(more[1].partition('"')[0], delimiter)) > 1
            if swallowed or len(text := text + more[1]) > MAX_LINE_LENGTH:
                raise DataError(f"line {number}: a quotation mark is never closed")
            spans = text.count('"') % 2 == 1
        yield Row(number, text, split(text, delimiter))
