"""Numbers in cells, as people and programs write them."""

import re
from collections.abc import Iterable

_NUMBER = re.compile(
    r"(?P<digits>[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+))"
    r"(?:`+[0-9.]*)?"  # Mathematica's mark of precision
    r"(?:(?:[eEdDf]|\*\^|[*×]10\^)(?P<power>[-+]?[0-9]+))?"
    r"|(?P<short>[-+]?[0-9]*\.[0-9]+|[-+]?[0-9]\.|[-+]?[0-9]*,[0-9]{3,})"
    r"(?P<bare>[-+][0-9]{3})"  # Fortran drops the E of E-100
    r"|(?P<top>[-+]?[0-9]{1,300})//?(?P<bottom>[1-9][0-9]{0,299})"
)
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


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


def ambiguous(cells: list[str], comma_is_likely: bool) -> tuple[str, str] | None:
    """The first cell like 1,234 or 1.234, and its mark, unless others show it to be decimal."""
    marked = {mark: [cell for cell in cells if mark in cell] for mark in ".,"}
    if not marked[","]:
        return None
    sure = {mark for mark in ".," if not all(map(_GROUPED.fullmatch, marked[mark]))}
    trusted = sure or {"," if comma_is_likely else "."}
    return next(((marked[x][0], x) for x in ".," if marked[x] and x not in trusted), None)
