"""The meaning of a file in the plain form: which table holds the data, and what goes unused."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from toda.errors import DataError
from toda.initial.files import headers
from toda.initial.files.cells import are_sites, count_numbers
from toda.initial.files.columns import Told
from toda.initial.files.grids import table_of
from toda.initial.files.headers import DECORATED, LETTER, UNNAMED, VALUES, is_numbering, meaning
from toda.initial.files.plain import Array, Path, Plain
from toda.initial.files.table import NAME_THEM, Table
from toda.initial.refusal import MAX_LINE_LENGTH, listed, quoted

_ROW_NAMES = re.compile(r"|unnamed: 0|rows?|index|\.\.\.1", re.IGNORECASE)
_ORDER = re.compile(r"\bn?(?:qp|pq|xv|xp)\b")
_FACTOR = re.compile(r"10\^|10[⁻²³⁴-⁹]|[0-9]e[-+]?[0-9]|[x×*/] ?10|%")
_PARTNERS = {"a": "b", "b": "a", "q": "p", "stretch": "p", "p": "q or the stretch"}
_MAX_TEXTS = 200  # pieces of loose text that are searched for the names of columns


class _Standing(NamedTuple):
    """How good a claim a table has to be the data. Tuples compare by their fields, in order."""

    several_sites: bool  # a few parameters can look like a table of one row
    named: bool  # any matrix can look like a table without titles
    preference: int  # the earlier sheet, or the less deeply nested of named tables


def choose(plain: Plain, told: Told | None) -> Table:
    """The table of the data. Its warnings name all else that could have been a name or a value."""
    found = _candidates(plain, told)
    top = max(found.values())
    best, *equals = (table for table in found if found[table] == top)
    if equals:
        names = (_called(table.path) for table in (best, *equals))
        raise DataError(f"{listed(names)} could each be the data; keep one")
    others = plain.grids if plain.sheets else [x for x in found if found[x].several_sites]
    paths = dict.fromkeys(other.path for other in [best, *others])
    if rivals := [*map(_called, paths)][1:]:
        best.warnings.append(f"{_called(best.path)} was read, and not {listed(rivals)}")
    best.check_cells()
    best.warnings += [*plain.warnings, *_numbers_outside(best)]
    if not told:
        arrays = [array for array in plain.arrays if array.path not in paths]
        best.warnings += [
            *_unused_columns(best, arrays),
            *_unused_words(best),
            *_other_senses(best),
        ]
    best.warnings += _other_units(best)
    return best


def _candidates(plain: Plain, told: Told | None) -> dict[Table, _Standing]:
    """Every table that could be the data. If there is none, the largest one's fault is raised."""
    # Each fault is weighed by the count of its numbers. An unreadable array outweighs one number.
    faults = [(0, DataError("there is no table of numbers, with n, a and b (or n, q and p)"))]
    faults += [(2, DataError(array.fault)) for array in plain.arrays if array.fault]
    found: dict[Table, _Standing] = {}
    for path, size, make in _tables(plain, told):
        try:
            table = make()
            if plain.sheets:
                table.check_cells()
                found[table] = _Standing(True, True, -len(found))
            else:
                several = table.sites.size > 1 and (table.named or are_sites(table.sites))
                found[table] = _Standing(several, table.named, -len(path) if table.named else 0)
        except DataError as error:
            where = f"{'sheet' if plain.sheets else 'in'} {_called(path)}: " if path else ""
            faults.append((size, DataError(f"{where}{error}", error.field)))
    if not found:
        raise max(faults, key=lambda fault: fault[0])[1]
    return found


def _called(path: Path) -> str:
    return quoted(".".join(path)) if path else "the top level"


def _tables(plain: Plain, told: Told | None) -> Iterator[tuple[Path, int, Callable[[], Table]]]:
    """Each grid, and each group of arrays in one container, with how many numbers it has."""
    texts, groups = plain.texts[:_MAX_TEXTS], dict[Path, list[Array]]()
    for grid in plain.grids:
        size = sum(len(row.cells) for row in grid.rows)
        yield grid.path, size, partial(table_of, replace(grid, told=told), texts)
    for array in plain.arrays:
        groups.setdefault(array.path[:-1], []).append(array)
    for path, arrays in groups.items():
        # A count N or an amplitude A may be saved beside the array n or a.
        long = {array.name for array in arrays if len(array.cells) > 1}
        twins = {name.upper() for name in long} - long
        arrays = [array for array in arrays if array.name not in twins]
        if size := sum(int(np.isfinite(x.numbers).sum()) for x in arrays):
            yield path, size, partial(Table, path, arrays, "the arrays", texts, told)


def _numbers_outside(table: Table) -> Iterator[str]:
    """A warning of the first note, beside or under the table, that holds a number."""
    for place, text, _ in table.aside:
        cells = re.findall(r"[^\s,;|]+", text)
        if count_numbers(cells) and not is_numbering(cells):
            yield f"{place}: {quoted(' '.join(cells))} is outside the table, and was not used"
            break


def _unused_columns(table: Table, others: list[Array]) -> Iterator[str]:
    """Other columns are passed over in silence only if all three were found by their names."""
    chosen, used = table.chosen, {*table.chosen.values(), *table.records.values()}
    by_name = table.named and meaning(table.titles[chosen["n"]]).rank < UNNAMED
    complete, unused = by_name and len(chosen) == 3, []
    for k, array in enumerate(dict.fromkeys([*table.arrays, *others]), 1):
        if array in used or (complete and (table.sites.size > 1 or not array.fault)):
            continue
        single = array.numbers.size == 1 < table.sites.size
        parameter = single and meaning(array.name).name not in VALUES
        labels = _ROW_NAMES.fullmatch(array.name) and are_sites(array.numbers)
        if array.fault or (np.isfinite(array.numbers).any() and not parameter and not labels):
            unused.append(quoted(array.name) if array.name else f"column {k}")
    if unused and len(chosen) == 3:
        taken = (f"{quoted(array.name)} for {name}" for name, array in chosen.items())
        yield f"{listed(unused)} went unused; the reader took {listed(taken)}"
    elif unused:
        (value,) = chosen.keys() - {"n"}
        missing = _PARTNERS[value]
        yield (
            f"no column was taken for {missing}, which is left at rest, and the numbers under "
            f"{listed(unused)} were not used; if they are {missing}, {NAME_THEM}"
        )


def _unused_words(table: Table) -> Iterator[str]:
    """Warnings that a name or a remark may give the columns another meaning."""
    taken, name = [meaning(title).name for title in table.titles.values()], ".".join(table.path)
    spoken = headers.mentioned(name.replace("_", " "))
    if not table.named and (re.search("qp|pq|xv|xp", name.lower()) or {"q", "p"} & set(spoken)):
        yield f"{quoted(name)} has no names for its columns, which were taken for n, a and b"
    for place, text, height in [*table.aside, *table.texts]:
        letters = {meaning(x).name for x in re.findall(r"\b[qpQP]\w?\w?\b", text)}
        if not table.named and height > 0 and {"q", "p"} <= letters:
            raise DataError(f"{place} speaks of q and p; add a header to name the columns")
        names = [meaning(title).name for title in headers.names_in(text, len(taken))]
        differs = any(x and y and x != y for x, y in zip(names, taken, strict=False))
        if differs or not table.named and _may_name(text[:MAX_LINE_LENGTH], 0 <= height <= 2):
            yield (
                f"{place}: {quoted(text.strip())} was not understood as a header, and the columns "
                f"were taken for {listed(filter(None, taken))}; give one header to be sure"
            )
            return


def _may_name(text: str, near: bool) -> bool:
    """Whether words speak of other columns than a and b, or stand where titles might."""
    if headers.mentioned(text) not in ([], ["a"], ["a", "b"]) or _ORDER.search(text):
        return True
    words = re.findall(r"[^\s,;|]+", text)
    letters = {meaning(word).name for word in words} & {"q", "p"}
    titles = not headers.is_prose(text) and not re.search(r"=|(?<![\w^(\[])[0-9]|^\s*-", text)
    return near and bool(letters or (len(words) > 2 and titles))


def _other_units(table: Table) -> Iterator[str]:
    """Warnings of a factor in a title or a unit, and of masses, since neither is applied."""
    titles = [(table.place, table.titles[array]) for array in table.chosen.values()]
    units = [(text.place, text.text) for text in table.aside if text.height > 0]
    for place, text in [*titles, *units]:
        if _FACTOR.search(text):
            yield f"{place}: {quoted(text.strip())} suggests a factor, which was not applied"
    for array, title in table.titles.items():
        if "p" in table.chosen and title.lower() in ("m", "mass") and (array.numbers != 1).any():
            yield f"{quoted(title)} was not used: every mass is taken to be 1"


def _other_senses(table: Table) -> Iterator[str]:
    """Warnings of titles that may not mean what they were taken for."""
    titles = {name: table.titles[array] for name, array in table.chosen.items()}
    if "disp" in titles.get("q", "").lower():
        yield (
            f"{quoted(titles['q'])} was taken for q, the position of each mass, but in this "
            "package's results the displacement is the stretch q(n+1) - q(n); call the column q "
            "or stretch, in the header or with columns="
        )
    if meaning(titles.get("stretch", "")) == ("stretch", LETTER):
        yield (
            f"{quoted(titles['stretch'])} was taken for the stretch q(n+1) - q(n); to be sure, "
            "call the column stretch, in the header or with columns="
        )
    if meaning(titles["n"]).rank == UNNAMED and table.sites[0] in (0, 1):
        yield "the rows' labels were taken for the sites, but may only count the rows"
    if (titles.get("q", "").lower(), titles.get("p", "").lower()) == ("u", "v"):
        yield "u and v were taken for q and p; if they are Flaschka's variables, name them a and b"
    if "q" in titles and meaning(titles["q"]).rank > DECORATED:
        steps = np.diff(table.column("q")[np.argsort(table.sites)])
        # A kink rises too, but its steps fade at the ends. A lattice's spacing does not.
        if steps.size > 2 and steps.min() > 0 and min(steps[0], steps[-1]) > steps.max() / 4:
            yield (
                f"{quoted(titles['q'])} rises from each site to the next, but was taken for q, the "
                "distance from the place of rest; subtract the lattice's spacing if it is included"
            )
