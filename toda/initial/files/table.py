"""From a file's named columns to a and b on consecutive sites."""

from dataclasses import dataclass

import numpy as np

from toda.arrays import Index, Mask, Real
from toda.checks import MAX_SITE
from toda.initial.files.titles import FORMAT_COLUMN, FORMAT_VERSION
from toda.initial.refusal import NEGLIGIBLE, REST, DataError, background, check_support

_FAILED = 0.1  # an error above every tolerance that can be asked for
_ROUGH = 1e-6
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


def from_displacement(r: Real) -> Real:
    """aₙ = exp(−rₙ/2)/2 for rₙ = qₙ₊₁ − qₙ. It is 0 or infinite where rₙ is too large."""
    with np.errstate(over="ignore"):
        return np.exp(-r / 2) / 2


def lattice(table: Table, warnings: list[str]) -> tuple[Real, Real, int]:
    """a, b and the first site. Sites without a row are at rest."""
    _check_records(table, warnings)
    _check_values(table)
    order = np.argsort(table.columns["n"], kind="stable")
    columns = {name: values[order] for name, values in table.columns.items()}
    table = Table(columns, table.rows[order], table.unit)
    n = columns["n"].astype(np.int64)
    _check_sites(table, n)
    a = columns.get("a", np.full(n.size, REST["a"]))
    b = columns.get("b", -columns.get("p", np.zeros(n.size)) / 2)
    if "q" in columns:
        a[:-1] = from_displacement(np.diff(columns["q"]))
        table.refuse(np.isinf(a) | (a == 0), "q", "the step to the next q is too large")
    _check_ends(n, a[:-1] if "q" in columns else a, b)

    active = (a != REST["a"]) | (np.abs(b) >= NEGLIGIBLE)
    if not active.any():
        return a[:0], b[:0], 0
    first, last = int(n[active][0]), int(n[active][-1])
    check_support(first, last)
    full_a, full_b = np.full(last - first + 1, REST["a"]), np.zeros(last - first + 1)
    full_a[n[active] - first], full_b[n[active] - first] = a[active], b[active]
    return full_a, full_b, first


def _check_records(table: Table, warnings: list[str]) -> None:
    """Refuse rows of several times, and this package's own rows if they failed."""
    columns = table.columns
    if not table.rows.size:
        raise DataError("there are no rows of data")
    if FORMAT_COLUMN in columns:
        unknown = columns[FORMAT_COLUMN] != FORMAT_VERSION
        table.refuse(unknown, FORMAT_COLUMN, f"this version of toda reads only {FORMAT_VERSION}")
    if "t" in columns and (times := np.unique(columns["t"][np.isfinite(columns["t"])])).size > 1:
        raise DataError(
            f"the table holds {times.size:,} times, from t = {times[0]:g} to {times[-1]:g}, "
            "but initial data is the lattice at one time; keep the rows of one"
        )
    if "error" in columns:
        error = np.where(np.isnan(columns["error"]), np.inf, columns["error"])  # null, in JSON
        columns["error"] = error
        table.refuse(error > _FAILED, "error", "a row whose solve failed is not data")
        if error.max() > _ROUGH:
            warnings.append(
                f"{table.unit} {table.rows[error.argmax()]}: "
                f"the values have an estimated error of {error.max():.1e}"
            )


def _check_values(table: Table) -> None:
    columns = table.columns
    for name in ("n", *REST):
        if name in columns:
            table.refuse(np.isnan(columns[name]), name, "NaN is not a value")
            table.refuse(np.isinf(columns[name]), name, "values must be finite")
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
    if table.columns.keys() & {FORMAT_COLUMN, "error"}:
        table.refuse(steps > 1, "n", "the site before it is missing from this profile")


def _check_ends(n: Index, a: Real, b: Real) -> None:
    """Refuse rows that settle to something other than rest. A plain box is taken as a box.

    From positions there is no a for the last row, but its b can still show a return to rest.
    """
    if a.size < _SETTLED or (np.ptp(a) == 0 and np.ptp(b[: a.size]) == 0 and a[0] != 1):
        return
    for field, values in (("a", a), ("b", b)):
        left, right = (
            _settled_value(field, values[end]) if np.ptp(n[end]) < n[end].size else None
            for end in (slice(_SETTLED), slice(a.size - _SETTLED, values.size))
        )
        if left or right:
            rest = f"{REST[field]:g}"
            error = background(field, left or rest, right or rest)
            raise DataError(f"{error} (if it drops to rest there, add a row at rest)", field)


def _settled_value(field: str, values: Real) -> str | None:
    """The value, as text, if these are all but equal and clearly not at rest."""
    size = np.abs(values - REST[field]).min()
    return f"{values[0]:.3g}" if size > 1e-3 and np.ptp(values) < 1e-3 * size else None
