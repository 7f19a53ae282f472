"""The one reader behind files, uploads and the command line.

A file is read in three steps:

1. One of `readers` turns it into the `plain` form: arrays, grids of cells and loose text.
2. `choice` picks the table that holds the data, and warns of anything that it left unused. It
   relies on `grids` to find a grid's header and rows, and on `table` to say which column is which,
   from their titles (`headers`) or from what the caller said (`columns`).
3. `lattice` checks the values, and builds the data.
"""

import os

import numpy as np

from toda.errors import DataError
from toda.initial.files.choice import choose
from toda.initial.files.columns import Told
from toda.initial.files.lattice import lattice
from toda.initial.files.readers import READERS
from toda.initial.files.source import Source
from toda.initial.refusal import MAX_FILE_BYTES
from toda.lattice import Lattice


def load(path: str | os.PathLike[str]) -> bytes:
    """The content of a file, up to one byte more than the limit."""
    try:
        with open(os.path.expanduser(path), "rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError, TypeError) as error:
        cause = getattr(error, "strerror", None) or "it is not a path"
        raise DataError(f"cannot read {_label(path)}: {cause}") from None


def read(
    content: bytes, name: object, columns: object = None
) -> tuple[Lattice, tuple[str, ...], dict[str, str]]:
    """The data, the warnings, and which column was taken for what.

    The content decides the format. The name is only for messages.
    """
    told = None if columns is None else Told.parse(columns)
    try:
        if not isinstance(content, bytes | bytearray | memoryview):
            raise DataError(f"the content must be bytes, not {type(content).__name__}")
        if len(content) > MAX_FILE_BYTES:
            raise DataError(f"the file is larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
        if not content:
            raise DataError("the file is empty, so there are no rows of numbers")
        source = Source(bytes(content))
        with np.errstate(all="ignore"):  # values are judged before they are checked
            reader = next(read for opens, read in READERS if opens(source))
            table = choose(reader(source), told)
            data = lattice(table)
            doubts = tuple(f"{_label(name)}: {x}" for x in table.warnings)
        return data, doubts, {name: x.name or "row labels" for name, x in table.chosen.items()}
    except DataError as error:
        raise DataError(f"{_label(name)}: {error}", error.field) from None


def _label(name: object) -> str:
    """A file's name for a message: printable, and cut to its end if it is long."""
    text = "".join(c if c.isprintable() else "?" for c in str(name)[-200:])
    return text or "''"
