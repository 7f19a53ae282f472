"""From a table's columns to a lattice, if their values are sound."""

import numpy as np

from toda.arrays import Real
from toda.checks import MAX_SITE
from toda.errors import DataError
from toda.export import FORMAT_COLUMN, FORMAT_VERSION
from toda.initial.backgrounds import from_stretch
from toda.initial.files.table import Table
from toda.initial.refusal import REST
from toda.initial.rows import from_rows
from toda.lattice import Lattice

_FAILED = 0.1  # an error above every tolerance that can be asked for
_ROUGH = 1e-6  # a greater error brings a warning


def lattice(table: Table) -> Lattice:
    """The data in a table. Any doubts are added to its warnings."""
    order = np.argsort(table.sites, kind="stable")
    back = np.argsort(order)  # from the order of the sites to that of the file, for messages
    error = _check_records(table)
    _check_values(table)
    columns = {name: table.column(name)[order] for name in table.chosen}
    n = columns["n"].astype(np.int64)
    steps = np.diff(n, prepend=n[0] - 1)
    earlier = table.row(order[(steps == 0).argmax() - 1])
    table.refuse((steps == 0)[back], "n", f"that site is repeated from {earlier}")
    if "q" in columns or table.is_own:
        need = ", and q is needed at every site" if "q" in columns else " from this profile"
        table.refuse((steps > 1)[back], "n", f"the site before it is missing{need}")
    a = columns.get("a", np.full(n.size, REST["a"]))
    b = columns.get("b", -columns.get("p", np.zeros(n.size)) / 2)
    if "q" in columns:
        a = from_stretch(np.diff(columns["q"]))
        large = np.append(np.isinf(a) | (a == 0), False)
        table.refuse(large[back], "q", "the step to the next q is too large")
    elif "stretch" in columns:
        a = from_stretch(columns["stretch"])
        table.refuse((np.isinf(a) | (a == 0))[back], "stretch", "that is too large")
    return from_rows(n, a, b, None if error is None else error[order], table.warnings)


def _check_records(table: Table) -> Real | None:
    """The error of this package's own rows. Failed ones are refused, and so are several times."""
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
    return error


def _check_values(table: Table) -> None:
    for name in table.chosen:
        table.refuse(np.isnan(table.column(name)), name, "NaN is not a value")
        table.refuse(np.isinf(table.column(name)), name, "values must be finite")
    table.refuse(table.sites != np.rint(table.sites), "n", "a site cannot be fractional")
    table.refuse(np.abs(table.sites) > MAX_SITE, "n", "the limit is |n| ≤ 1e12")
    if "a" in table.chosen:
        table.refuse(table.column("a") <= 0, "a", "a must be positive")
