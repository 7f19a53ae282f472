"""Reports as a table, CSV or JSON."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from toda.export import Columns, csv_lines, json_lines, rows

# column -> (width, format) in a table
_STYLES = {
    "n": (14, "d"),
    "t": (10, ".12g"),
    "a": (16, "z.12f"),
    "b": (16, "z.12f"),
    "error": (8, ".1e"),
    "region": (19, "s"),
    "side": (5, "s"),
    "name": (10, "s"),
    "nodes": (6, "d"),
    "track": (5, "d"),
    "newborn": (7, ""),
    "method": (15, "s"),
    "displacement": (16, "z.12f"),
    "momentum": (16, "z.12f"),
    "shift": (18, "z.12g"),
}
_PLAIN = (19, "z.12g")


@dataclass(frozen=True)
class Report:
    """What a command found. JSON holds the fields and every table; CSV holds the last table."""

    fields: Mapping[str, Any]
    tables: Mapping[str, Columns]
    warning: str | None = None  # that the tolerance was missed
    interruption: str | None = None  # how much was done before Ctrl-C
    note: str | None = None  # that time stepping was used
    failure: str | None = None  # why the rows end early
    figures: tuple[str, ...] = ()  # the fields that a printed table shows too, if they are there

    def lines(self, form: str) -> Iterator[str]:
        if form == "json":
            return json_lines(self.fields, self.tables)
        if form == "csv":
            return csv_lines(list(self.tables.values())[-1])
        return self._table_lines()

    def _table_lines(self) -> Iterator[str]:
        for index, (name, columns) in enumerate(self.tables.items()):
            if index:
                yield "\n"
            if next(rows(columns), None) is None:
                yield f"no {name.replace('_', ' ')}\n"
                continue
            styles = [_STYLES.get(title, _PLAIN) for title in columns]
            yield " ".join(f"{x:>{w}}" for x, (w, _) in zip(columns, styles, strict=True)) + "\n"
            for row in rows(columns):
                cells = (format(x, f).rjust(w) for x, (w, f) in zip(row, styles, strict=True))
                yield " ".join(cells) + "\n"
        for name in self.figures:
            if name in self.fields:
                yield f"\n{name} = {self.fields[name]:z.12g}\n"


def unused(path: Path) -> Path:
    """A name for unfinished work that harms no file: `path`, or a free name beside it."""
    if not path.is_file():
        return path
    free, number = path.with_stem(f"{path.stem}.partial"), 1
    while free.exists():
        number += 1
        free = path.with_stem(f"{path.stem}.partial-{number}")
    return free
