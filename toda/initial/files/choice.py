"""The meaning of a file in the plain form: which table holds the data, and what goes unused."""

import re
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from toda.errors import DataError
from toda.initial.files import headers
from toda.initial.files.cells import are_sites, count_numbers
from toda.initial.files.grids import table_of
from toda.initial.files.headers import DECORATED, UNNAMED, VALUES, is_numbering, meaning
from toda.initial.files.plain import Array, Path, Plain
from toda.initial.files.table import Table
from toda.initial.refusal import MAX_LINE_LENGTH, listed, quoted

_ROW_NAMES = re.compile(r"|unnamed: 0|rows?|index|\.\.\.1", re.IGNORECASE)
_ORDER = re.compile(r"\bn?(?:qp|pq|xv|xp)\b")
_FACTOR = re.compile(r"10\^|10[⁻²³⁴-⁹]|[0-9]e[-+]?[0-9]|[x×*/] ?10|%")


def choose(plain: Plain) -> Table:
    """The table of the data. Its warnings name all else that could have been a name or a value."""
    faults = [(0, DataError("there is no table of numbers, with n, a and b (or n, q and p)"))]
    faults += [(2, DataError(array.fault)) for array in plain.arrays if array.fault]
    found: dict[Table, tuple[bool, bool, int]] = {}
    for path, size, make in _tables(plain):
        try:
            table = make()
            # Parameters may pose as a table of one row, and any matrix as one without names.
            several = table.sites.size > 1 and (table.named or are_sites(table.sites))
            standing = several, table.named, -len(path) * table.named
            if plain.sheets:
                table.check_cells()
            found[table] = (True, True, -len(found)) if plain.sheets else standing
        except DataError as error:
            where = f"{'sheet' if plain.sheets else 'in'} {_called(path)}: " * bool(path)
            faults.append((size, DataError(f"{where}{error}", error.field)))
    if not found:
        raise max(faults, key=lambda fault: fault[0])[1]
    top = max(found.values())
    best, *equals = (table for table in found if found[table] == top)
    if equals:
        names = (_called(table.path) for table in (best, *equals))
        raise DataError(f"{listed(names)} could each be the data; keep one")
    others = plain.grids if plain.sheets else [table for table in found if found[table][0]]
    paths = dict.fromkeys(other.path for other in [best, *others])
    if rivals := [*map(_called, paths)][1:]:
        best.warnings.append(f"{_called(best.path)} was read, and not {listed(rivals)}")
    best.check_cells()
    arrays = [array for array in plain.arrays if array.path not in paths]
    best.warnings += [*plain.warnings, *_unused_numbers(best, arrays), *_unused_words(best)]
    best.warnings += _other_senses(best)
    return best


def _called(path: Path) -> str:
    return quoted(".".join(path)) if path else "the top level"


def _tables(plain: Plain) -> Iterator[tuple[Path, int, Callable[[], Table]]]:
    """Each grid, and each group of arrays in one container, with how many numbers it has."""
    texts, groups = plain.texts[:200], dict[Path, list[Array]]()
    for grid in plain.grids:
        yield grid.path, sum(len(row.cells) for row in grid.rows), partial(table_of, grid, texts)
    for array in plain.arrays:
        groups.setdefault(array.path[:-1], []).append(array)
    for path, arrays in groups.items():
        # A count N or an amplitude A may be saved beside the array n or a.
        long = {array.name for array in arrays if len(array.cells) > 1}
        twins = {name.upper() for name in long} - long
        arrays = [array for array in arrays if array.name not in twins]
        if size := sum(int(np.isfinite(x.numbers).sum()) for x in arrays):
            yield path, size, partial(Table, path, arrays, "the arrays", texts)


def _unused_numbers(table: Table, others: list[Array]) -> Iterator[str]:
    """Numbers are passed over in silence only if every column has been found by its name."""
    for place, text, _ in table.aside:
        cells = re.findall(r"[^\s,;|]+", text)
        if count_numbers(cells) and not is_numbering(cells):
            yield f"{place}: {quoted(' '.join(cells))} is outside the table, and was not used"
            break
    chosen, used = table.chosen, {*table.chosen.values(), *table.records.values()}
    by_name = table.named and meaning(table.titles[chosen["n"]]).rank < UNNAMED
    complete, unused = by_name and len(chosen) == 3, []
    for k, array in enumerate(dict.fromkeys([*table.arrays, *others]), 1):
        if array in used or complete and (table.sites.size > 1 or not array.fault):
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
        (missing,) = ({"a", "b"} if chosen.keys() & {"a", "b"} else {"q", "p"}) - chosen.keys()
        yield (
            f"no column was taken for {missing}, which is left at rest, and the numbers under "
            f"{listed(unused)} were not used; if they are {missing}, name them so"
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


def _other_senses(table: Table) -> Iterator[str]:
    """Warnings of titles and units that may not mean what they were taken for."""
    titles = {name: table.titles[array] for name, array in table.chosen.items()}
    units = [x[:2] for x in table.aside if x.height > 0]
    for place, text in [*((table.place, title) for title in titles.values()), *units]:
        if _FACTOR.search(text):
            yield f"{place}: {quoted(text.strip())} suggests a factor, which was not applied"
    if meaning(titles["n"]).rank == UNNAMED and table.sites[0] in (0, 1):
        yield "the rows' labels were taken for the sites, but may only count the rows"
    if (titles.get("q", "").lower(), titles.get("p", "").lower()) == ("u", "v"):
        yield "u and v were taken for q and p; if they are Flaschka's variables, name them a and b"
    for array, title in table.titles.items():
        if "p" in titles and title.lower() in ("m", "mass") and (array.numbers != 1).any():
            yield f"{quoted(title)} was not used: every mass is taken to be 1"
    if "q" in titles and meaning(titles["q"]).rank > DECORATED:
        steps = np.diff(table.column("q")[np.argsort(table.sites)])
        if steps.size > 2 and steps.min() > 0 and min(steps[0], steps[-1]) > steps.max() / 4:
            yield (
                f"{quoted(titles['q'])} rises from each site to the next, but was taken for q, the "
                "distance from the place of rest; subtract the lattice's spacing if it is included"
            )
