"""The values at the current point, and how far to trust them."""

from __future__ import annotations

from html import escape
from typing import Any

import toda

from ..models import fields
from ..models.point import PointModel
from . import markup
from .box import Box, part
from .card import View
from .palette import PALETTES


class Readout(View):
    def __init__(self, point: PointModel) -> None:
        super().__init__(point.session)
        self._point = point
        self.box = Box(
            "readout",
            part("values", tag="dl") + part("why", "why alarm scroll"),
            sizing_mode="stretch_width",
        )
        point.param.watch(self._draw, ["result", "problem"], precedence=0)
        self.session.param.watch(self._draw, ["scene", "draft", "problems"], precedence=1)
        self._draw()

    def _draw(self, *_: Any) -> None:
        if (solved := self._point.result) is None:
            self.box.write(
                "",
                values="" if self._point.problem else "Solving…",
                why=escape(self._point.problem),
            )
            return
        point = solved.point
        region = toda.Region(point.region)
        where = f'<span class="where">n = {point.n}, t = {fields.write(float(point.t))}</span>'
        entries = [
            (f"<i>a</i> at {where}", "a", "value", f"{point.a:.12f}"),
            ("<i>b</i>", "b", "value", f"{point.b:.12f}"),
            ("Error estimate", "error", "alarm" if point.warning else "", markup.size(point.error)),
            (
                "Region",
                "region",
                "",
                markup.key(markup.REGION_NAMES[region], PALETTES["light"][region], "area"),
            ),
        ]
        values = "".join(
            f'<div><dt>{label}</dt><dd id="{name}" class="{classes}">{text}</dd></div>'
            for label, name, classes, text in entries
        )
        values += (
            f'<div class="cost"><dt>Solve time</dt><dd>{markup.duration(solved.seconds)}</dd></div>'
        )
        flags = "doubtful " * bool(point.warning) + "busy" * (
            self._point.busy or self.session.loading
        )
        self.box.write(flags, values=values, why=escape(point.warning or ""))
