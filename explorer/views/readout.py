"""The values at the current point, and how far to trust them."""

from __future__ import annotations

from html import escape

from ..models import fields
from ..models.point import PointModel, has_digits
from ..plots.palette import METHOD_NAMES, REGION_NAMES, tint
from . import markup
from .box import Box, part
from .card import View


class Readout(View):
    stale_classes = " stale busy"

    def __init__(self, point: PointModel) -> None:
        super().__init__(point.session)
        self._answer = point.answer
        self.box = Box(
            "readout",
            part("values", tag="dl") + part("why", "why alarm scroll"),
            sizing_mode="stretch_width",
        )
        self.follow(self._draw, self._answer)

    def _draw(self) -> None:
        point, problem = self._answer.result, self._answer.problem
        self.classify("doubtful" * bool(point and point.warning))
        if point is None:
            self.box.write(values="" if problem else "Solving…", why=escape(problem))
            return
        where = f'<span class="where">n = {point.n}, t = {fields.write(float(point.t))}</span>'
        a, b = (f"{x:z.12f}" if has_digits(point.error) else "—" for x in (point.a, point.b))
        region = markup.key(REGION_NAMES[point.region], tint(point.region), "area")
        stepped = "alarm" * (point.method == "time-stepping")
        entries = [
            (f"<i>a</i> at {where}", "a", "value", a),
            ("<i>b</i>", "b", "value", b),
            ("Error estimate", "error", "alarm" if point.warning else "", markup.size(point.error)),
            ("Region", "region", "", region),
            ("Method", "method", stepped, METHOD_NAMES[point.method]),
        ]
        values = "".join(
            f'<div><dt>{label}</dt><dd id="{name}" class="{classes}">{text}</dd></div>'
            for label, name, classes, text in entries
        )
        cost = (
            f'<div class="cost"><dt>Solve time</dt><dd>{markup.duration(point.seconds)}</dd></div>'
        )
        self.box.write(values=values + cost, why=escape(point.warning or ""))
