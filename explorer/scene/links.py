"""Scenes as links and as files.

Both hold every setting and a version, so neither depends on defaults.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any
from urllib.parse import quote_plus

import toda

from . import fields, solitons
from .settings import AT_REST, OPENING, SETTINGS, Scene, Source, read_setting
from .spectrum import REST

VERSION = 1
_WITH_BACKGROUNDS = 2  # for a table that is not at rest: a reader of version 1 would misread it
FORMAT = "toda-explorer-scene"

Refused = dict[str, toda.TodaError]
_ONCE_UNBOUNDED = ("lens_angle", "lens_width", "radius")  # the first release allowed any value


def fingerprint(table: toda.InitialData) -> str:
    """What stands for a table of data in a link, which is too short to hold it."""
    content = b"%d:" % table.first + table.a.tobytes() + table.b.tobytes()
    if sides := _backgrounds(table):
        content += json.dumps(sides).encode()
    return hashlib.sha256(content).hexdigest()[:24]


def _backgrounds(table: toda.InitialData) -> dict[str, list[float]]:
    at_rest = table.left == table.right == REST
    return {} if at_rest else {"left": list(table.left), "right": list(table.right)}


def to_query(scene: Scene) -> str:
    settings = {"v": str(VERSION), **_write(scene)}
    return "&".join(f"{name}={_quoted(text)}" for name, text in settings.items())


@lru_cache(maxsize=256)  # a move changes one setting of fifty
def _quoted(text: str) -> str:
    return quote_plus(text, safe=",:")


def from_query(
    query: Mapping[str, str], table: Source | None = None, refused: Refused | None = None
) -> Scene:
    """The scene of a link, whose `table` the caller looks up. Without it the data is the default.

    Parameters that name no setting belong to others (a proxy, Bokeh) and are passed over.
    With `refused`, a bad override is left automatic, and its fault is noted there.
    """
    _check_version(query.get("v", "1"), VERSION)
    if query.keys().isdisjoint(("v", "preset", "table", "without", *AT_REST, *SETTINGS)):
        return OPENING
    return _read(query, table, refused)


def to_file(scene: Scene) -> str:
    content: dict[str, Any] = {"format": FORMAT, "version": VERSION, "settings": _write(scene)}
    if table := write_table(scene.source):
        del content["settings"]["table"]
        content |= {"table": table, "version": _WITH_BACKGROUNDS if "left" in table else VERSION}
    return json.dumps(content, indent=1) + "\n"


def from_file(content: bytes, refused: Refused | None = None) -> Scene:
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
    _check_version(str(stored.get("version")), VERSION, _WITH_BACKGROUNDS)
    source = read_table(stored["table"]) if "table" in stored else None
    texts = {name: str(value) for name, value in stored["settings"].items()}
    return _read(texts, source, refused)


def write_table(source: Source) -> dict[str, Any]:
    """The table of `source` as it is stored; empty if it has none."""
    if (table := source.table) is None:
        return {}
    arrays = {"first": table.first, "a": table.a.tolist(), "b": table.b.tolist()}
    return {"name": source.name, **arrays, **_backgrounds(table)}


def read_table(table: Any) -> Source:
    try:
        sides = (table.get(side, REST) for side in ("left", "right"))
        data = toda.InitialData(table["a"], table["b"], table["first"], *sides)
        return Source(table=data, name=str(table.get("name", "")))
    except (KeyError, TypeError, AttributeError):
        raise toda.TodaError("the table of the scene file needs first, a and b") from None


def _check_version(version: str, *known: int) -> None:
    if version not in (names := list(map(str, known))):
        raise toda.TodaError(
            f"its version is {fields.quoted(version)}, and this explorer reads version "
            + " or ".join(names)
        )


def _write(scene: Scene) -> dict[str, str]:
    source = scene.source
    if source.table is not None:
        data = {"table": fingerprint(source.table)}
    else:
        data = {"preset": source.preset} if source.preset else source.formulas
    if source.without:
        data = data | {"without": fields.write(source.without)}
    return data | {name: fields.write(getattr(scene, name)) for name in SETTINGS}


def _read(texts: Mapping[str, str], table: Source | None, refused: Refused | None) -> Scene:
    values: dict[str, Any] = {}
    source, without = Source(), set()
    for name, text in texts.items():
        try:
            if name in SETTINGS:
                values[name] = read_setting(name, text)
            elif name == "preset":
                source = Source(preset=fields.one_of(toda.PRESETS, text))
            elif name == "without":
                without = {fields.one_of(solitons.PARTS, part) for part in text.split(",")}
        except toda.TodaError as error:
            if refused is None or name not in _ONCE_UNBOUNDED:
                raise toda.TodaError(f"{name}: {error}") from None
            refused[name] = error
    if texts.keys() & {"a", "b"} and texts.keys() & {"q", "p"}:
        raise toda.TodaError("it has formulas for both a or b, and q or p")
    for name in texts.keys() & AT_REST.keys():
        source = source.with_formula(name, texts[name])
    if table is None and source == Source():
        if "table" in texts:  # the link was to a table that the server no longer has
            return Scene(**values)
        source = Scene.source
    values = {"variables": source.variables, **values}
    return Scene(replace(table or source, without=tuple(sorted(without))), **values)
