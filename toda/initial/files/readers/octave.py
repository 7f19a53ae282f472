"""Octave's own text format, in which each variable follows its name and type."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from toda.initial.files.cells import values_of
from toda.initial.files.headers import VALUES, meaning
from toda.initial.files.plain import TOO_LONG, Plain, Unread
from toda.initial.files.readers.matlab import OBJECT, arranged
from toda.initial.files.source import Source, blaming
from toda.initial.refusal import MAX_FILE_LINES, quoted

_VARIABLE = re.compile(r"(?m)^# name: (\S*).*\n# type: (?:global )?(.*\S) *((?:\n(?!# name: ).*)*)")


def is_octave(source: Source) -> bool:
    return bool(_VARIABLE.search(source.text))


def read(source: Source) -> Plain:
    found = _VARIABLE.findall(source.text)
    blocks = iter(found)
    with blaming("the Octave file is damaged"):
        plain = Plain().add({name: _value(kind, body, blocks) for name, kind, body in blocks})
    name, kind, body = found[-1]
    if kind == "object" and not body.strip():
        _note_loss(plain, name)
    return plain.remark(re.findall(r"^[#%] ?(?! |\w+: |base, |Created by)(.*)", source.text, re.M))


def _note_loss(plain: Plain, culprit: str) -> None:
    """Octave stops writing at an object, such as a containers.Map, and the rest is never saved.

    If the sites were among the rest, the values are still good, and only their place is unknown.
    """
    warning = f"Octave could not save the object {quoted(culprit)}, or any variable after it"
    names = {meaning(array.name).name: array for array in plain.arrays if len(array.path) == 1}
    sizes = {array.numbers.size for name, array in names.items() if name in VALUES} - {0}
    if "n" not in names and len(sizes) == 1:
        sites = np.arange(size := sizes.pop()) - size // 2
        plain.add({"n": sites})
        warning += f"; the file has no n, so its values were centred on n = 0, from {sites[0]} on"
    plain.warnings.append(f"{warning}. Save it again without that object")


def _value(kind: str, body: str, blocks: Iterator[tuple[str, str, str]]) -> Any:
    """A variable. The items of a cell or a struct are the blocks that follow it."""
    sizes = {key: int(size) for key, size in re.findall(r"^# (\w+): (\d+)", body, re.M)}
    lines = [x for x in body.split("\n") if x.strip() and x[0] not in "#%"]
    if kind.endswith("string"):
        return lines[0] if len(lines) == 1 else lines
    shape = [sizes.get("rows", 1), sizes.get("columns", 1)]
    shape = [*map(int, lines.pop(0).split())] if "ndims" in sizes else shape
    if kind == "cell" or "length" in sizes:
        inner = (next(blocks) for _ in range(sizes.get("length", math.prod(shape))))
        items = [(name, _value(kind, body, blocks)) for name, kind, body in inner]
        return arranged([x for _, x in items], shape) if kind == "cell" else dict(items)
    values = values_of(" ".join(lines).split())
    if kind in ("range", "double_range"):
        base, limit, step = values
        count = math.floor((limit - base) / step + 1e-9) + 1  # rounding must not lose the last
        return Unread(TOO_LONG) if count > MAX_FILE_LINES else base + step * np.arange(count)
    if kind == "sparse matrix" and 1 in shape and max(shape) <= MAX_FILE_LINES:
        rows, columns, entries = values.reshape(-1, 3).T
        return np.bincount(
            (rows * columns - 1).clip(max=max(shape)).astype(int), entries, max(shape)
        )
    if not re.fullmatch(r"(?:float |u?int\d+ |null_)?(?:scalar|matrix)", kind):
        return OBJECT
    values = values.reshape(shape, order="F" if "ndims" in sizes else "C")
    return values.item() if values.size == 1 else values
