"""What a download is to hold, its name and caption, and its numbers as CSV."""

from __future__ import annotations

import csv
import io
import re
import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np

import toda
from explorer.scene import links
from explorer.scene.settings import Scene

TABLE_VERSION = 1


@dataclass(frozen=True, eq=False)
class Order:
    """A file to make of a view: `content` is its figure or, if `kind` is "csv", its numbers.

    `shows` is what they depend on besides the data: any of "n", "t", "tol" and "overrides".
    """

    view: str
    kind: str
    content: Any
    scene: Scene
    shows: tuple[str, ...]

    @property
    def stem(self) -> str:
        """The file's name, without its extension."""
        source = self.scene.source
        data = source.preset or ("table" if source.table is not None else "formulas")
        place = [f"{name}{getattr(self.scene, name):.15g}" for name in "nt" if name in self.shows]
        return re.sub(r"[^\w.-]", "", "-".join(["toda", self.view, "_".join([data, *place])]))

    @property
    def record(self) -> str:
        """The scene file that repeats it."""
        return links.to_file(self.scene)

    @property
    def caption(self) -> str:
        """The data, the point and the overrides, in words."""
        scene = self.scene
        names = {"n": "n =", "t": "t =", "tol": "tolerance"}
        place = [f"{names[k]} {getattr(scene, k):.15g}" for k in names if k in self.shows]
        sentences = [f"Data: {_described(scene)}", *([", ".join(place)] if place else [])]
        if "overrides" in self.shows:
            chosen = ", ".join(f"{name} = {value}" for name, value in scene.overrides)
            sentences.append(f"overrides: {chosen or 'none'}")
        return "; ".join(sentences) + "."


def _described(scene: Scene) -> str:
    source = scene.source
    if source.table is not None:
        text = f"{source.name or 'a table'} ({source.extent})"
    else:
        formulas = [
            f"{name} = {textwrap.shorten(text, 200, placeholder=' …')}"
            for name, text in source.formulas.items()
            if text
        ]
        text = ", ".join([f"the preset {source.preset}", *formulas] if source.preset else formulas)
    if scene.amplitude != 1:
        text += f", at amplitude {scene.amplitude:.15g}"
    if source.without:
        text += f", without its {' or '.join(source.without)}"
    return text


def table(order: Order) -> dict[str, bytes]:
    """The CSV of a profile or of named columns, and the scene file that repeats it, by name."""
    if isinstance(order.content, toda.Profile):
        text = order.content.to_csv()
    else:
        file = io.StringIO()
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*order.content, "table_version"])
        columns = [np.asarray(column, object).tolist() for column in order.content.values()]
        writer.writerows((*row, TABLE_VERSION) for row in zip(*columns, strict=True))
        text = file.getvalue()
    return {f"{order.stem}.csv": text.encode(), f"{order.stem}.json": order.record.encode()}
