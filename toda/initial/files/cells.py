"""Cells in lines, and numbers in cells, as people and programs write them."""

import csv
import re
from collections.abc import Iterable

import numpy as np

from toda.arrays import Real

DELIMITERS = (";", "\t", ",", "|", " ")
UNCALCULATED = "=formula"  # a cell of a workbook that has a formula and no value
FAULTY = re.compile(  # a cell that is meant as a number
    rf"[-+]?(?:nan?|n/a|inf\w*|null|none|missing)|#.*|{UNCALCULATED}|(?!1/\D)[-+.]*\d.*", re.I
)

# Between spaces, a title keeps its unit, as "q (m)" does, and the commonest second words.
_WORDS = re.compile(
    r'"[^"]*"|(?:site (?:number|no\.?)(?!\S)|(?:initial )?[^\W\d]\S*)'
    r"(?:\s{1,2}[(\[][^)\]]{0,40}[)\]])*|\S+",
    re.IGNORECASE,
)
_NUMBER = re.compile(
    r"(?P<digits>[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+))"
    r"(?:`+[0-9.]*)?"  # Mathematica's mark of precision
    r"(?:(?:[eEdDf]|\*\^|[*×]10\^)(?P<power>[-+]?[0-9]+))?"
    r"|(?P<short>[-+]?[0-9]*\.[0-9]+|[-+]?[0-9]\.|[-+]?[0-9]*,[0-9]{3,})"
    r"(?P<bare>[-+][0-9]{3})"  # Fortran drops the E of E-100
    r"|(?P<top>[-+]?[0-9]{1,300})//?(?P<bottom>[1-9][0-9]{0,299})"
)
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def split(text: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [word.strip('"') for word in _WORDS.findall(text.partition("#")[0])]
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    while cells and not cells[-1].strip():
        cells.pop()
    return [cell.strip() for cell in cells]


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def count_numbers(cells: Iterable[str]) -> int:
    return sum(map(is_number, cells))


def number(cell: str) -> float | None:
    """The value of a cell, which may be NaN or infinite, or None if it is not a number."""
    if "_" not in cell:
        try:
            return float(cell)
        except ValueError:
            pass
    match = _NUMBER.fullmatch(cell) or _NUMBER.fullmatch(cell.partition(" #")[0].strip(" '"))
    if not match:
        return None
    if match["top"]:
        return int(match["top"]) / int(match["bottom"])
    digits = (match["digits"] or match["short"]).replace(",", ".")
    return float(f"{digits}e{match['power'] or match['bare'] or 0}")


def is_data(row: list[str]) -> bool:
    """Whether a row is too like data, even if it is faulty, to be passed over as words."""
    values = [cell == UNCALCULATED or number(cell) is not None for cell in row]
    return len(row) > 1 and (values[0] or sum(values) > 1)


def values_of(cells: Iterable[str]) -> Real:
    """NaN stands for what is not a number."""
    return np.array([*map(number, cells)], dtype=float)


def rounded(n: Real) -> Real:
    """Sites without the rounding error of the arithmetic that made them, as in a linspace."""
    slack = 1e-9 + 1e-15 * np.abs(n[np.isfinite(n)]).max(initial=0)  # a few ulps of the largest
    return np.where(np.abs(n - np.rint(n)) <= min(slack, 1e-3), np.rint(n), n)


def are_sites(values: Real) -> bool:
    """Whether these could be the sites: whole numbers, each once."""
    whole = np.rint(values)
    return bool((rounded(values) == whole).all()) and np.unique(whole).size == whole.size


def counts(values: Real) -> bool:
    """Whether these are consecutive whole numbers."""
    return values.size > 1 and are_sites(values) and bool((np.diff(np.rint(values)) == 1).all())


def ambiguous(cells: list[str], comma_is_likely: bool) -> tuple[str, str] | None:
    """The first cell like 1,234 or 1.234, and its mark, unless others show it to be decimal."""
    marked = {mark: [cell for cell in cells if mark in cell] for mark in ".,"}
    if not marked[","]:
        return None
    sure = {mark for mark in ".," if not all(map(_GROUPED.fullmatch, marked[mark]))}
    trusted = sure or {"," if comma_is_likely else "."}
    return next(((marked[x][0], x) for x in ".," if marked[x] and x not in trusted), None)
