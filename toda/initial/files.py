"""The one reader behind files, uploads and the command line."""

import io
import os
import zipfile

import numpy as np

from toda.arrays import Real
from toda.initial.refusal import MAX_FILE_BYTES, MAX_FILE_LINES, DataError, quoted
from toda.initial.table import Table, choose_columns, lattice
from toda.initial.text import read_text


def load(path: str | os.PathLike[str]) -> bytes:
    """The content of a file, up to one byte more than the limit."""
    try:
        with open(os.path.expanduser(path), "rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError, TypeError) as error:
        cause = getattr(error, "strerror", None) or "it is not a path"
        raise DataError(f"cannot read {_label(path)}: {cause}") from None


def read(
    content: bytes, name: object
) -> tuple[tuple[Real, Real, int], tuple[str, ...], dict[str, str]]:
    """a, b and the first site. The content decides the format; the name is only for messages."""
    try:
        if not isinstance(content, bytes | bytearray | memoryview):
            raise DataError(f"the content must be bytes, not {type(content).__name__}")
        if len(content) > MAX_FILE_BYTES:
            raise DataError(f"the file is larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
        content = bytes(content)
        zipped = content.startswith((b"PK\x03\x04", b"PK\x05\x06"))
        table = _read_npz(content) if zipped else read_text(content)
        return lattice(table), (), {name: name for name in table.columns}
    except DataError as error:
        raise DataError(f"{_label(name)}: {error}", error.field) from None


def _label(name: object) -> str:
    text = "".join(c if c.isprintable() else "?" for c in str(name)[-200:])
    return text or "''"


def _read_npz(content: bytes) -> Table:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [m for m in archive.infolist() if m.filename.endswith(".npy")]
            if not members:
                raise DataError("this is a workbook or an archive without arrays; save it as CSV")
            positions = choose_columns([m.filename[:-4] for m in members], "the arrays")
            columns = {name: _read_array(archive, members[k]) for name, k in positions.items()}
    except DataError:
        raise
    except Exception:  # zipfile, its codecs and NumPy's header parser each have errors of their own
        raise DataError("the .npz file is damaged, or holds objects rather than numbers") from None
    if len({values.size for values in columns.values()}) > 1:
        sizes = ", ".join(f"{name} has {values.size}" for name, values in columns.items())
        raise DataError(f"the arrays must have equally many entries, but {sizes}")
    return Table(columns, np.arange(columns["n"].size), "entry")


def _read_array(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Real:
    name = quoted(member.filename[:-4])
    too_long = DataError(f"the array {name} is longer than the limit of {MAX_FILE_LINES:,} entries")
    if member.file_size > MAX_FILE_BYTES:
        raise too_long
    with archive.open(member) as file:
        array = np.lib.format.read_array(file, allow_pickle=False)
    if array.size > MAX_FILE_LINES:
        raise too_long
    if array.dtype.kind not in "iuf" or array.squeeze().ndim > 1:
        raise DataError(
            f"the array {name} must be one row of real numbers, "
            f"not {array.dtype.name} of shape {array.shape}"
        )
    return array.astype(float).ravel()
