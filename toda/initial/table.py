"""From a file's named columns to a and b on consecutive sites."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from toda.arrays import Index, Mask, Real
from toda.checks import MAX_SITE
from toda.initial.refusal import NEGLIGIBLE, REST, DataError, background, check_support, quoted

FORMAT_COLUMN = "toda_format"  # marks the files that this package writes
FORMAT_VERSION = 1

_NAMES = ("n", "a", "b", "q", "p", FORMAT_COLUMN)
_DECORATED = re.compile(r"([nabqp])_?\{?[n0ₙ]?\}?(?:\(.*\)|\[.*\])?")  # a_n, b(0), q [m]
_SYNONYMS = {"site": "n", "sites": "n"}
_SETTLED = 5  # this many equal rows at the end of a file are a background


@dataclass(frozen=True)
class Table:
    """Columns by name, and for messages the number of each row: a "line" or an "entry"."""

    columns: dict[str, Real]
    rows: Index
    unit: str

    def refuse(self, bad: Mask, name: str, rule: str) -> None:
        """Name the first row, if any, in which a column breaks a rule."""
        if bad.any():
            k = int(bad.argmax())
            raise DataError(
                f"{self.unit} {self.rows[k]}: {name} = {self.columns[name][k]:.15g}, but {rule}",
                name if name in REST else None,
            )


def column_name(title: str) -> tuple[str | None, bool]:
    """The column that a title stands for, if any, and whether it is spelled plainly."""
    word = "".join(title.split()).strip("\"'$").lower()
    if word in _NAMES:
        return word, True
    match = _DECORATED.fullmatch(word)
    return (match[1] if match else _SYNONYMS.get(word)), False


def choose_columns(titles: Sequence[str], place: str) -> dict[str, int]:
    """The positions among the titles of the columns to read."""
    found = [column_name(title) for title in titles]
    positions = {
        name: [k for k, entry in enumerate(found) if entry == (name, True)]
        or [k for k, entry in enumerate(found) if entry[0] == name]
        for name in _NAMES
    }
    positions = {name: where for name, where in positions.items() if where}
    if {"a", "b"} <= positions.keys():
        positions = {name: where for name, where in positions.items() if name not in ("q", "p")}
    flaschka, physical = positions.keys() & {"a", "b"}, positions.keys() & {"q", "p"}
    if "n" not in positions or not (flaschka or physical):
        raise DataError(
            f"{place}: the columns must include n, and a and b (or q and p), "
            f"but they are {quoted(', '.join(titles))}"
        )
    if flaschka and physical:
        raise DataError(f"{place}: the columns mix a, b with q, p; keep one pair")
    for name, where in positions.items():
        if len(where) > 1:
            raise DataError(f"{place}: {len(where)} columns are named {name}; keep one")
    return {name: where[0] for name, where in positions.items()}


def from_displacement(r: Real) -> Real:
    """aₙ = exp(−rₙ/2)/2 for rₙ = qₙ₊₁ − qₙ. It is 0 or infinite where rₙ is too large."""
    with np.errstate(over="ignore"):
        return np.exp(-r / 2) / 2


def lattice(table: Table) -> tuple[Real, Real, int]:
    """a, b and the first site. Sites without a row are at rest."""
    _check_values(table)
    order = np.argsort(table.columns["n"], kind="stable")
    columns = {name: values[order] for name, values in table.columns.items()}
    table = Table(columns, table.rows[order], table.unit)
    n = columns["n"].astype(np.int64)
    _check_sites(table, n)
    a = columns.get("a", np.full(n.size, REST["a"]))
    b = columns.get("b", -columns.get("p", np.zeros(n.size)) / 2)
    if "q" in columns:
        with np.errstate(over="ignore"):
            a[:-1] = np.exp(-np.diff(columns["q"]) / 2) / 2
        table.refuse(np.isinf(a) | (a == 0), "q", "the step to the next q is too large")
    _check_ends(n[:-1] if "q" in columns else n, a, b)

    active = (a != REST["a"]) | (np.abs(b) >= NEGLIGIBLE)
    if not active.any():
        return a[:0], b[:0], 0
    first, last = int(n[active][0]), int(n[active][-1])
    check_support(first, last)
    full_a, full_b = np.full(last - first + 1, REST["a"]), np.zeros(last - first + 1)
    full_a[n[active] - first], full_b[n[active] - first] = a[active], b[active]
    return full_a, full_b, first


def _check_values(table: Table) -> None:
    columns = table.columns
    if not table.rows.size:
        raise DataError("there are no rows of data")
    if FORMAT_COLUMN in columns:
        unknown = columns[FORMAT_COLUMN] != FORMAT_VERSION
        table.refuse(unknown, FORMAT_COLUMN, f"this version of toda reads only {FORMAT_VERSION}")
    for name, values in columns.items():
        table.refuse(np.isnan(values), name, "NaN is not a value")
        table.refuse(np.isinf(values), name, "values must be finite")
    table.refuse(columns["n"] != np.rint(columns["n"]), "n", "a site cannot be fractional")
    table.refuse(np.abs(columns["n"]) > MAX_SITE, "n", "the limit is |n| ≤ 1e12")
    if "a" in columns:
        table.refuse(columns["a"] <= 0, "a", "a must be positive")


def _check_sites(table: Table, n: Index) -> None:
    steps = np.diff(n, prepend=n[0] - 1)
    if (steps == 0).any():
        earlier = table.rows[(steps == 0).argmax() - 1]
        table.refuse(steps == 0, "n", f"that site is repeated from {table.unit} {earlier}")
    if "q" in table.columns:
        table.refuse(steps > 1, "n", "the site before it is missing, and q is needed at every site")
    if FORMAT_COLUMN in table.columns:
        table.refuse(steps > 1, "n", "the site before it is missing from this profile")


def _check_ends(n: Index, a: Real, b: Real) -> None:
    """Refuse rows that settle to something other than rest. A plain box is taken as a box."""
    a, b = a[: n.size], b[: n.size]
    if n.size < _SETTLED or (np.ptp(a) == 0 and np.ptp(b) == 0 and a[0] != 1):
        return
    for field, values in (("a", a), ("b", b)):
        left, right = (
            _settled_value(field, values[end]) if np.ptp(n[end]) < _SETTLED else None
            for end in (slice(_SETTLED), slice(-_SETTLED, None))
        )
        if left or right:
            rest = f"{REST[field]:g}"
            error = background(field, left or rest, right or rest)
            raise DataError(f"{error} (if it drops to rest there, add a row at rest)", field)


def _settled_value(field: str, values: Real) -> str | None:
    """The value, as text, if these are all but equal and clearly not at rest."""
    with np.errstate(over="ignore"):
        size = np.abs(values - REST[field]).min()
        return f"{values[0]:.3g}" if size > 1e-3 and np.ptp(values) < 1e-3 * size else None
