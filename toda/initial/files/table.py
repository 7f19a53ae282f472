"""Columns under their titles, and which of them are the sites and the values."""

import re
from dataclasses import dataclass, field

import numpy as np

from toda.arrays import Mask, Real
from toda.errors import DataError
from toda.export import FORMAT_COLUMN
from toda.initial.files import headers
from toda.initial.files.cells import UNCALCULATED, ambiguous, counts, number, rounded
from toda.initial.files.columns import Told
from toda.initial.files.headers import meaning
from toda.initial.files.plain import Array, Path, Text
from toda.initial.refusal import REST, quoted

NAME_THEM = "name them in a header, or with columns="
_TIME = re.compile(r"(?:t|[Tt]ime|TIME)(?: ?[(\[].*)?")


@dataclass(eq=False)
class Table:
    """Columns side by side. Making one raises DataError unless they hold n and a value.

    `chosen` maps "n", "a" and so on to their columns. `titles` has the title that each column was
    judged by, and `named` is False if those are only the default n, a, b. `records` has the
    columns that describe the rows: their time, their error and their format.
    """

    path: Path
    arrays: list[Array]
    place: str  # of the titles, for messages
    texts: list[Text]  # the words around it
    told: Told | None = None  # what the caller said the columns are
    unit: str = "entry"  # what a row is called
    rows: list[int] | None = None  # their numbers, if they do not count from 0
    decimal_comma: bool = False  # whether that is likely
    aside: list[Text] = field(default_factory=list)  # units, and notes beside the columns
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.titles, self.named = {array: array.name for array in self.arrays}, True
        self.records = self._records()
        if self.told:
            self.chosen = self._as_told(self.told)
            self.records = {k: x for k, x in self.records.items() if x not in self.chosen.values()}
        else:
            self._name_numbered_columns()
            self.chosen = self._by_titles()
        self.sites = rounded(self.chosen["n"].numbers)

    def refuse(self, bad: Mask, name: str, rule: str) -> None:
        """Name the first row, if any, in which a column breaks a rule."""
        if bad.any():
            k, values = int(bad.argmax()), self.column(name)
            found = f"{name} = {str(values[k]).removesuffix('.0')}, but {rule}"
            raise DataError(f"{self.row(k)}: {found}", name if name in REST else None)

    def row(self, k: int) -> str:
        return f"{self.unit} {self.rows[k] if self.rows else k}"

    def column(self, name: str) -> Real:
        """The numbers of a chosen column or a record. JSON's null in a record means infinity."""
        if name in self.chosen:
            return self.sites if name == "n" else self.chosen[name].numbers
        values = np.broadcast_to(self.records[name].numbers, self.sites.shape)
        return np.where(np.isnan(values), np.inf, values)

    def check_cells(self) -> None:
        """Refuse the first of the chosen cells that is not plainly a number."""
        for array in self.chosen.values():
            if array.fault:
                raise DataError(array.fault)
        if len({len(array.cells) for array in self.chosen.values()}) > 1:
            sizes = ", ".join(f"{name} has {len(x.cells)}" for name, x in self.chosen.items())
            raise DataError(f"the arrays must have equally many entries, but {sizes}")
        if not self.sites.size:
            raise DataError("there are no rows of data")
        texts = {name: x.cells for name, x in self.chosen.items() if isinstance(x.cells, list)}
        flat = [cell for row in zip(*texts.values(), strict=True) for cell in row]
        for k in np.flatnonzero(np.isnan([self.column(name) for name in texts]).T).tolist():
            if number(cell := flat[k]) is None:
                name, row = list(texts)[k % len(texts)], self.row(k // len(texts))
                cause = f"{quoted(cell)}, which is text, not a number" if cell else "an empty cell"
                if cell == UNCALCULATED:
                    cause = f"{cell!r}, without a value; open the workbook and save it"
                raise DataError(f"{row}: {name} is {cause}", name if name in REST else None)
        if doubt := ambiguous(flat, self.decimal_comma):
            raise DataError(
                f"{self.row(flat.index(doubt[0]) // len(texts))}: {quoted(doubt[0])} is "
                f"ambiguous, since {doubt[1]!r} may separate thousands; "
                "use one decimal mark and no thousands separator"
            )

    def _records(self) -> dict[str, Array]:
        """The columns that say when the rows hold, and, in this package's output, how well."""
        words = {array.name.lower(): array for array in self.arrays[::-1]}
        own = {x: words[x] for x in ("error", FORMAT_COLUMN) if x in words}
        foreign = own.keys() == {"error"} and "region" not in words
        if foreign and not np.isinf(own["error"].numbers).any():
            own = {}  # someone else's error bars
        times = [array for array in self.arrays if _TIME.fullmatch(array.name)]
        return own | ({"t": times[0]} if times else {})

    def _as_told(self, told: Told) -> dict[str, Array]:
        columns, ordered = self.arrays, self.rows is not None
        if not ordered:  # among named arrays, leave out text and single parameters
            numeric = [array for array in columns if np.isfinite(array.numbers).any()]
            columns = [array for array in numeric if array.numbers.size > 1] or numeric
        try:
            places = told.places([array.name for array in columns], ordered)
        except DataError as error:
            raise DataError(f"{self.place}: {error}") from None
        chosen = {name: columns[k] for name, k in places.items()}
        titles = [array.name for array in chosen.values()]
        if not told.titles and titles != list(chosen) and sorted(titles) == sorted(chosen):
            self.warnings.append(
                f"the header says {','.join(titles)}, but the columns were read by their places, "
                f"as {','.join(chosen)}"
            )
        return chosen

    def _name_numbered_columns(self) -> None:
        """Three columns that are only numbered get the names in a remark, or else n, a and b."""
        columns = [x for x in self.arrays if x.name and (self.rows or np.isfinite(x.numbers).any())]
        if len(columns) == 3 and headers.is_numbering([array.name for array in columns]):
            remarks = (headers.names_in(x.text, 3) for x in self.texts if x.height >= 0)
            names = next(filter(None, remarks), [])
            self.titles, self.named = dict(zip(columns, names or "nab", strict=True)), bool(names)

    @property
    def is_own(self) -> bool:
        """Whether this package wrote the table."""
        return "error" in self.records or FORMAT_COLUMN in self.records

    def _by_titles(self) -> dict[str, Array]:
        def title(array: Array, text: str) -> str:
            if text == "displacement" and self.is_own:
                return "stretch"  # the older name under which this package writes it
            name, rank = meaning(text)
            loose = name == "q" and rank > headers.DECORATED
            if loose and len(array.cells) > 2 and counts(array.numbers):
                return "?"  # R writes its row numbers under the title X
            return text

        found = headers.assigned([title(*x) for x in self.titles.items()])
        if "n" not in found or len(found) == 1:
            raise DataError(
                f"{self.place}: the columns must include n, and a and b (or q and p), "
                f"but they are {quoted(', '.join(self.titles.values()))}; {NAME_THEM}"
            )
        if found.keys() & headers.FLASCHKA and found.keys() & headers.PHYSICAL:
            raise DataError(f"{self.place}: the columns mix a, b with q, p; keep one pair")
        for name, where in found.items():
            if len(where) > 1:
                raise DataError(f"{self.place}: {len(where)} columns are named {name}; keep one")
        return {name: list(self.titles)[k] for name, (k,) in found.items()}
