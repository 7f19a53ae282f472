"""NumPy's .npy and .npz. Sizes are checked before unpacking, and nothing is unpickled."""

import io
import zipfile
from typing import IO, Any

import numpy as np

from toda.errors import DataError
from toda.initial.files.plain import TOO_LONG, Plain, Unread
from toda.initial.files.source import TOO_LARGE, Source, blaming
from toda.initial.refusal import MAX_FILE_BYTES


def is_npy(source: Source) -> bool:
    return source.content.startswith(b"\x93NUMPY")


def read_npy(source: Source) -> Plain:
    return Plain().add(_array(io.BytesIO(source.content)))


def is_archive(source: Source) -> bool:
    return source.content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def archive(source: Source) -> zipfile.ZipFile:
    with blaming("the .npz file or workbook is damaged"):
        return zipfile.ZipFile(io.BytesIO(source.content))


def read_npz(source: Source) -> Plain:
    files, room = archive(source), 3 * MAX_FILE_BYTES  # for n, a and b, each at the limit
    if not any(name.endswith(".npy") for name in files.namelist()):
        raise DataError("this archive holds neither arrays nor an .xlsx workbook; save it as CSV")
    values = dict.fromkeys(files.namelist(), Unread(f"{TOO_LARGE}, or {TOO_LONG}"))
    for member in sorted(files.infolist(), key=lambda member: member.file_size):
        if member.file_size <= min(MAX_FILE_BYTES, room):
            room -= member.file_size
            with blaming("the .npz file is damaged"), files.open(member) as file:
                values[member.filename] = _array(file)
    return Plain().add({name.removesuffix(".npy"): x for name, x in values.items()})


def _array(file: IO[bytes]) -> Any:
    try:
        return np.lib.format.read_array(file, allow_pickle=False)
    except Exception:  # its parser and the archive's codecs each have errors of their own
        return Unread("is damaged, or holds objects rather than numbers")
