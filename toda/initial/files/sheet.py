"""A file's columns, whatever its format, and the choice among them. No doubt is left unsaid."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from toda.arrays import Real
from toda.initial.files.cells import ambiguous, number
from toda.initial.files.table import Table
from toda.initial.files.titles import (
    DECORATED,
    FLASCHKA,
    FORMAT_COLUMN,
    PHYSICAL,
    VALUES,
    is_numbering,
    meaning,
)
from toda.initial.refusal import REST, DataError, listed, quoted

Column = list[str] | Real

UNTITLED = ["n", "a", "b"]  # what three columns without names are

_MAX_INSPECTED = 50  # columns; any beyond are presumed to hold data
_TIME = re.compile(r"(?:t|[Tt]ime|TIME)(?: ?[(\[].*)?")
_ROW_NAMES = re.compile(r"|unnamed: 0|rows?|index|\.\.\.1", re.IGNORECASE)
_SCALE = re.compile(r"10\^|10[⁻²³⁴-⁹]|[0-9]e[-+]?[0-9]|[x×*/] ?10|%")


@dataclass
class Sheet:
    """Titled columns of text or of numbers. A column is fetched only when it is needed."""

    titles: list[str]
    column: Callable[[int], Column]
    place: str  # of the titles, for messages
    unit: str = "entry"  # what a row is called
    rows: Sequence[int] | None = None  # their numbers, if they do not count from 0
    labels: list[str] | None = None  # what to call the columns, if the titles were supplied
    comma_is_likely: bool = False  # as the decimal mark
    warnings: list[str] = field(default_factory=list)

    def label(self, k: int) -> str:
        return (self.labels or self.titles)[k]

    def numbers(self, k: int) -> Real:
        """A column that may hold anything: NaN stands for what is not a number."""
        try:
            cells = self.column(k)
        except DataError:
            return np.empty(0)
        return np.array([*map(number, cells)], dtype=float) if isinstance(cells, list) else cells


def are_sites(values: Real) -> bool:
    """Whether these could be the sites: whole numbers, each once."""
    return bool((values == np.rint(values)).all()) and np.unique(values).size == values.size


def counts(values: Real) -> bool:
    """Whether these are consecutive whole numbers."""
    return values.size > 1 and are_sites(values) and bool((values[1:] - 1 == values[:-1]).all())


def runs_across(first_row: Real, first_column: Real, warnings: list[str]) -> bool:
    """Whether a table without names holds n, a and b as its three rows, and not as columns."""
    if first_column.size != 3 or first_row.size < 2 or not are_sites(first_row):
        return False
    if not are_sites(first_column):
        return True
    across = first_row.size != 3
    if across or counts(first_row) or not counts(first_column):
        warnings.append(
            "both the first row and the first column could be the sites; the "
            f"{'rows' if across else 'columns'} were taken for n, a and b. Name them to be sure"
        )
    return across


def scale_warning(text: str, place: str) -> list[str]:
    """A warning if a title or a unit seems to carry a factor."""
    found = _SCALE.search(text)
    return [f"{place}: {quoted(text)} suggests a factor, which was not applied"] if found else []


def table(sheet: Sheet) -> tuple[Table, dict[str, str]]:
    """The columns to read, and what the file calls them. Doubts join the sheet's warnings."""
    if len(sheet.titles) == 3 and is_numbering(sheet.titles):
        sheet.titles, sheet.labels = UNTITLED, sheet.titles
    records = _records(sheet)
    chosen = _choose(sheet, own=bool(records.keys() - {"t"}))
    result = _parse(sheet, chosen)
    for name, k in records.items():
        if (values := sheet.numbers(k)).size in (1, result.rows.size):
            result.columns[name] = np.broadcast_to(values, result.rows.size)
    if len(chosen) < 3:
        _warn_of_unused(sheet, chosen, {*chosen.values(), *records.values()}, result.rows.size)
    _warn_of_meanings(sheet, chosen, result)
    return result, {name: sheet.label(k) for name, k in chosen.items()}


def _records(sheet: Sheet) -> dict[str, int]:
    """The columns that say when the rows hold, and, in this package's output, how well."""
    words = [title.strip().lower() for title in sheet.titles]
    times = [k for k, title in enumerate(sheet.titles) if _TIME.fullmatch(title)]
    found = {x: words.index(x) for x in ("error", FORMAT_COLUMN) if x in words}
    foreign = found.keys() == {"error"} and "region" not in words
    if foreign and not np.isinf(sheet.numbers(found["error"])).any():
        found = {}  # someone else's error bars
    return found | ({"t": times[0]} if times else {})


def _choose(sheet: Sheet, own: bool) -> dict[str, int]:
    """The positions of n and of the values. A loose name only fills a place that is empty."""
    ranks: dict[str, int] = {}
    found: dict[str, list[int]] = {}
    for k, title in enumerate(sheet.titles):
        name, rank = meaning(title)
        if name is None or (own and title == "displacement"):  # which there is qₙ₊₁ − qₙ
            continue
        if (
            name == "q"
            and rank > DECORATED
            and k < _MAX_INSPECTED
            and _only_counts(sheet.numbers(k))
        ):
            continue  # such as the row names that R calls X
        if rank < ranks.get(name, rank + 1):
            ranks[name], found[name] = rank, []
        if rank == ranks[name]:
            found[name].append(k)
    found = {x: where for x, where in found.items() if len(where) == 1 or ranks[x] <= DECORATED}
    if "n" not in found or not found.keys() & set(VALUES):
        raise DataError(
            f"{sheet.place}: the columns must include n, and a and b (or q and p), "
            f"but they are {quoted(', '.join(sheet.titles))}"
        )
    sure = {name for name in found if ranks[name] <= DECORATED}
    if not sure >= set(FLASCHKA) and sure & set(FLASCHKA) and sure & set(PHYSICAL):
        raise DataError(f"{sheet.place}: the columns mix a, b with q, p; keep one pair")
    pair = max(FLASCHKA, PHYSICAL, key=lambda x: (len(sure & set(x)), len(found.keys() & set(x))))
    chosen = {name: found[name] for name in ("n", *pair) if name in found}
    for name, where in chosen.items():
        if len(where) > 1:
            raise DataError(f"{sheet.place}: {len(where)} columns are named {name}; keep one")
    return {name: where[0] for name, where in chosen.items()}


def _only_counts(values: Real) -> bool:
    return values.size > 2 and counts(values)


def _parse(sheet: Sheet, chosen: dict[str, int]) -> Table:
    """The chosen columns as numbers. The first cell that is not one is refused."""
    cells = {name: sheet.column(k) for name, k in chosen.items()}
    if len({len(column) for column in cells.values()}) > 1:
        sizes = ", ".join(f"{name} has {len(column)}" for name, column in cells.items())
        raise DataError(f"the arrays must have equally many entries, but {sizes}")
    rows = np.array(range(len(cells["n"])) if sheet.rows is None else sheet.rows, dtype=np.int64)
    texts = {name: column for name, column in cells.items() if isinstance(column, list)}
    values = {name: [*map(number, column)] for name, column in texts.items()}
    faults = [(column.index(None), name) for name, column in values.items() if None in column]
    if faults:
        row, name = min(faults, key=lambda fault: fault[0])
        cell = texts[name][row]
        cause = f"is {quoted(cell)}, which is text, not a number" if cell else "is an empty cell"
        raise DataError(f"{sheet.unit} {rows[row]}: {name} {cause}", name if name in REST else None)
    flat = [cell for row in zip(*texts.values(), strict=True) for cell in row]
    if doubt := ambiguous(flat, sheet.comma_is_likely):
        raise DataError(
            f"{sheet.unit} {rows[flat.index(doubt[0]) // len(texts)]}: {quoted(doubt[0])} is "
            f"ambiguous, since {doubt[1]!r} may separate thousands; "
            "use one decimal mark and no thousands separator"
        )
    columns = {name: np.array(values.get(name, x), dtype=float) for name, x in cells.items()}
    return Table(columns, rows, sheet.unit)


def _warn_of_unused(sheet: Sheet, chosen: dict[str, int], used: set[int], length: int) -> None:
    """Warn that a column is missing, if numbers that might have been it were passed over."""
    unused = []
    for k, title in enumerate(sheet.titles):
        if k in used:
            continue
        values = sheet.numbers(k) if k < _MAX_INSPECTED else np.zeros(length + 1)
        if values.size == 1 < length or (_ROW_NAMES.fullmatch(title) and are_sites(values)):
            continue  # a parameter, or the names of the rows
        if np.isfinite(values).any():
            unused.append(quoted(title) if title else f"column {k + 1}")
    if unused:
        pair = FLASCHKA if chosen.keys() & set(FLASCHKA) else PHYSICAL
        (missing,) = set(pair) - chosen.keys()
        sheet.warnings.append(
            f"no column was taken for {missing}, which is left at rest, and the numbers under "
            f"{listed(unused)} were not used; if they are {missing}, name them so"
        )


def _warn_of_meanings(sheet: Sheet, chosen: dict[str, int], result: Table) -> None:
    """Warn of titles that others use in another sense."""
    titles = {name: sheet.titles[k] for name, k in chosen.items()}
    for title in titles.values():
        sheet.warnings += scale_warning(title, sheet.place)
    if (titles.get("q", "").lower(), titles.get("p", "").lower()) == ("u", "v"):
        sheet.warnings.append(
            "u and v were taken for the position q and the momentum p; "
            "if they are Flaschka's variables, name them a and b"
        )
    for k, title in enumerate(sheet.titles[:_MAX_INSPECTED]):
        if "p" in titles and title.lower() in ("m", "mass") and (sheet.numbers(k) != 1).any():
            sheet.warnings.append(f"{quoted(title)} was not used: every mass is taken to be 1")
    if "q" in titles and meaning(titles["q"]).rank > DECORATED:
        steps = np.diff(result.columns["q"][np.argsort(result.columns["n"])])
        if steps.size > 2 and steps.min() > 0 and min(steps[0], steps[-1]) > steps.max() / 4:
            sheet.warnings.append(
                f"{quoted(titles['q'])} rises from each site to the next, but was taken for q, the "
                "distance from the place of rest; subtract the lattice's spacing if it is included"
            )
