"""Reports as a table, CSV or JSON, and files that are replaced whole or not at all."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from toda.errors import TodaError
from toda.export import Columns, csv_lines, json_lines, rows

# column -> (width, format) in a table
_STYLES = {
    "n": (14, "d"),
    "t": (10, ".12g"),
    "a": (16, "z.12f"),
    "b": (16, "z.12f"),
    "error": (8, ".1e"),
    "region": (19, "s"),
    "nodes": (6, "d"),
    "method": (15, "s"),
    "displacement": (16, "z.12f"),
    "momentum": (16, "z.12f"),
}
_PLAIN = (19, "z.12g")


@dataclass(frozen=True)
class Report:
    """What a command found. JSON holds the fields and every table; CSV holds the last table."""

    fields: Mapping[str, Any]
    tables: Mapping[str, Columns]
    warning: str | None = None
    interruption: str | None = None
    note: str | None = None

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


def check_writable(path: Path) -> None:
    """Refuse now a file that could not be written when the work is done."""
    folder = path.resolve().parent
    if path.is_dir():
        raise TodaError(f"cannot write {path}: it is a folder")
    if _is_stream(path):
        return
    if not folder.is_dir():
        raise TodaError(f"cannot write {path}: its folder does not exist")
    if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise TodaError(f"cannot write {path}: permission denied")


def unused(path: Path) -> Path:
    """A name for unfinished work that harms no file: `path`, or a free name beside it."""
    if not path.is_file():
        return path
    names = (f"{path.stem}.partial{f'-{k}' * (k > 1)}{path.suffix}" for k in count(1))
    return next(free for free in map(path.with_name, names) if not free.exists())


def write(lines: Iterable[str], path: Path | None) -> None:
    if path is None:
        sys.stdout.writelines(lines)
        sys.stdout.flush()
    elif _is_stream(path):
        with path.open("w", encoding="utf-8") as file:
            file.writelines(lines)
    else:
        target = path.resolve()
        draft = target.with_name(f".toda-{secrets.token_hex(6)}.tmp")
        try:
            with draft.open("x", encoding="utf-8") as file:
                file.writelines(lines)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """Whether this is a pipe or a device, which must be written to and not replaced."""
    return path.exists() and not path.is_file()
