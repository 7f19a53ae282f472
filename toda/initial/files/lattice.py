"""From a table's columns to a and b on consecutive sites."""

import numpy as np

from toda.arrays import Index, Real
from toda.checks import MAX_SITE
from toda.errors import DataError
from toda.export import FORMAT_COLUMN, FORMAT_VERSION
from toda.initial.files.table import Table
from toda.initial.refusal import REST, background
from toda.lattice import NEGLIGIBLE, check_support

_FAILED = 0.1  # an error above every tolerance that can be asked for
_ROUGH = 1e-6
_SETTLED = 5  # this many equal rows at the end of a file are a background


def from_displacement(r: Real) -> Real:
    """aₙ = exp(−rₙ/2)/2 for rₙ = qₙ₊₁ − qₙ. It is 0 or infinite where rₙ is too large."""
    with np.errstate(over="ignore"):
        return np.exp(-r / 2) / 2


def lattice(table: Table) -> tuple[Real, Real, int]:
    """a, b and the first site. Sites without a row are at rest."""
    order = np.argsort(table.sites, kind="stable")
    back = np.argsort(order)
    _check_records(table)
    _check_values(table)
    columns = {name: table.column(name)[order] for name in table.chosen}
    n = columns["n"].astype(np.int64)
    steps = np.diff(n, prepend=n[0] - 1)
    earlier = table.row(order[(steps == 0).argmax() - 1])
    table.refuse((steps == 0)[back], "n", f"that site is repeated from {earlier}")
    if "q" in columns or table.records.keys() - {"t"}:
        need = ", and q is needed at every site" if "q" in columns else " from this profile"
        table.refuse((steps > 1)[back], "n", f"the site before it is missing{need}")
    a = columns.get("a", np.full(n.size, REST["a"]))
    b = columns.get("b", -columns.get("p", np.zeros(n.size)) / 2)
    if "q" in columns:
        a[:-1] = from_displacement(np.diff(columns["q"]))
        table.refuse((np.isinf(a) | (a == 0))[back], "q", "the step to the next q is too large")
    _check_ends(n, a[:-1] if "q" in columns else a, b)

    active = (a != REST["a"]) | (np.abs(b) >= NEGLIGIBLE)
    if not active.any():
        return a[:0], b[:0], 0
    first, last = int(n[active][0]), int(n[active][-1])
    check_support(first, last)
    full_a, full_b = np.full(last - first + 1, REST["a"]), np.zeros(last - first + 1)
    full_a[n[active] - first], full_b[n[active] - first] = a[active], b[active]
    return full_a, full_b, first


def _check_records(table: Table) -> None:
    """Refuse rows of several times, and this package's own rows if they failed."""
    sizes = (1, table.sites.size)
    found = {x: table.column(x) for x, array in table.records.items() if len(array.cells) in sizes}
    if FORMAT_COLUMN in found:
        unknown = found[FORMAT_COLUMN] != FORMAT_VERSION
        table.refuse(unknown, FORMAT_COLUMN, f"this version of toda reads only {FORMAT_VERSION}")
    if "t" in found and (times := np.unique(found["t"][np.isfinite(found["t"])])).size > 1:
        raise DataError(
            f"the table holds {times.size:,} times, from t = {times[0]:g} to {times[-1]:g}, "
            "but initial data is the lattice at one time; keep the rows of one"
        )
    if (error := found.get("error")) is not None and error.max() > _ROUGH:
        table.refuse(error > _FAILED, "error", "a row whose solve failed is not data")
        worst = table.row(int(error.argmax()))
        table.warnings.append(f"{worst}: the values have an estimated error of {error.max():.1e}")


def _check_values(table: Table) -> None:
    for name in table.chosen:
        table.refuse(np.isnan(table.column(name)), name, "NaN is not a value")
        table.refuse(np.isinf(table.column(name)), name, "values must be finite")
    table.refuse(table.sites != np.rint(table.sites), "n", "a site cannot be fractional")
    table.refuse(np.abs(table.sites) > MAX_SITE, "n", "the limit is |n| ≤ 1e12")
    if "a" in table.chosen:
        table.refuse(table.column("a") <= 0, "a", "a must be positive")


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
