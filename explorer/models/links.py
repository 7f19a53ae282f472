"""Scenes as links and as files.

Both hold every setting and a version, so neither depends on defaults.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import urlencode

import toda

from . import fields
from .scene import SETTINGS, Scene, Source

VERSION = 1
FORMAT = "toda-explorer-scene"


def fingerprint(table: toda.InitialData) -> str:
    """What stands for a table of data in a link, which is too short to hold it."""
    return hashlib.sha256(b"%d:" % table.first + table.a.tobytes() + table.b.tobytes()).hexdigest()[
        :24
    ]


def to_query(scene: Scene) -> str:
    return urlencode({"v": VERSION, **_write(scene)}, safe=",")


def from_query(
    query: Mapping[str, str], find_table: Callable[[str], Source | None] = lambda _: None
) -> Scene:
    """The scene of a link.

    Parameters that name no setting belong to others (a proxy, Bokeh) and are passed over.
    """
    _check_version(query.get("v", "1"))
    source = None
    if "table" in query and (source := find_table(query["table"])) is None:
        raise toda.TodaError(
            "it is of dragged or uploaded data, which this server does not hold; open its "
            "scene file"
        )
    return _read(query, source)


def to_file(scene: Scene) -> str:
    content: dict[str, Any] = {"format": FORMAT, "version": VERSION, "settings": _write(scene)}
    if (table := scene.source.table) is not None:
        del content["settings"]["table"]
        content["table"] = {
            "name": scene.source.name,
            "first": table.first,
            "a": table.a.tolist(),
            "b": table.b.tolist(),
        }
    return json.dumps(content, indent=1) + "\n"


def from_file(content: bytes) -> Scene:
    try:
        stored = json.loads(content)
    except (ValueError, RecursionError):
        stored = None
    if not (
        isinstance(stored, dict)
        and stored.get("format") == FORMAT
        and isinstance(stored.get("settings"), dict)
    ):
        raise toda.TodaError("this is not a scene file saved by the explorer")
    _check_version(str(stored.get("version")))
    source = _read_table(stored["table"]) if "table" in stored else None
    return _read({name: str(value) for name, value in stored["settings"].items()}, source)


def _read_table(table: Any) -> Source:
    try:
        data = toda.InitialData(table["a"], table["b"], table["first"])
        return Source(table=data, name=str(table.get("name", "")))
    except (KeyError, TypeError):
        raise toda.TodaError("the table of the scene file needs first, a and b") from None


def _check_version(version: str) -> None:
    if version != str(VERSION):
        raise toda.TodaError(
            f"its version is {fields.quoted(version)}, and this explorer reads version {VERSION}"
        )


def _write(scene: Scene) -> dict[str, str]:
    source = scene.source
    if source.table is not None:
        data = {"table": fingerprint(source.table)}
    else:
        data = {"preset": source.preset} if source.preset else {"a": source.a, "b": source.b}
    return data | {name: fields.write(getattr(scene, name)) for name in SETTINGS}


def _read(texts: Mapping[str, str], source: Source | None) -> Scene:
    values: dict[str, Any] = {}
    for name, text in texts.items():
        try:
            if name in SETTINGS:
                values[name] = fields.read(name, text)
            elif name == "preset":
                values["source"] = Source(preset=fields.read_preset(text))
        except toda.TodaError as error:
            raise toda.TodaError(f"{name}: {error}") from None
    if "a" in texts or "b" in texts:
        a, b = values["source"].formulas if "source" in values else ("1/2", "0")
        values["source"] = Source(a=texts.get("a", a), b=texts.get("b", b))
    if source is not None:
        values["source"] = source
    return Scene(**values)
