"""The values at the current point, and how far to trust them."""

from __future__ import annotations

from html import escape

import toda
from explorer.common.point import PointModel, has_digits
from explorer.figures.palette import METHOD_NAMES, REGION_NAMES, tint
from explorer.kit import markup
from explorer.kit.box import Box, part
from explorer.kit.glossary import tooltip
from explorer.kit.view import View
from explorer.scene import fields
from explorer.scene.session import Session


class Readout(View):
    """a and b with their error estimate, region and method, and the reason for any miss."""

    def __init__(self, session: Session, tab: str | None = None) -> None:
        super().__init__(session, tab)
        self._answer = PointModel.of(session).answer
        self.box = Box(
            "readout",
            part("values", tag="dl")
            + part("why", "why alarm scroll")
            + f'<div class="spoken" aria-live="polite" aria-atomic="true">{part("spoken")}</div>',
        )
        self.follow(self._draw, self._answer)

    def stale_classes(self) -> str:
        return "stale busy"

    def _draw(self) -> None:
        point, problem = self._answer.result, self._answer.problem
        self.classify("doubtful" if point and point.warning else "")
        if point is None:
            self.box.write(values="" if problem else "Solving…", why=escape(problem), spoken="")
            return
        where = f'<span class="where">n = {point.n}, t = {fields.write(float(point.t))}</span>'
        a, b = (f"{x:z.12f}" if has_digits(point.error) else "—" for x in (point.a, point.b))
        region = markup.key(REGION_NAMES[point.region], tint(point.region), "area")
        stepped = "alarm" if point.method == "time-stepping" else ""
        entries = [
            ("a", f"<i>a</i> at {where}", "value", a),
            ("b", "<i>b</i>", "value", b),
            ("error", "Error estimate", "alarm" if point.warning else "", markup.size(point.error)),
            ("region", self.geometry.region_noun.title(), "", region),
            ("method", "Method", stepped, METHOD_NAMES[point.method]),
        ]
        values = "".join(
            f"<div><dt{tooltip(name) or tooltip(label)}>{label}</dt>"
            f'<dd id="{name}" class="{classes}">{text}</dd></div>'
            for name, label, classes, text in entries
        )
        cost = (
            f'<div class="cost"><dt{tooltip("Solve time")}>Solve time</dt>'
            f"<dd>{markup.duration(point.seconds)}</dd></div>"
        )
        why = escape(point.warning or "")
        self.box.write(values=values + cost, why=why, spoken=self._spoken(point))

    def _spoken(self, point: toda.Point) -> str:
        values = f"a is {point.a:z.6g} and b is {point.b:z.6g}"
        return (
            f"At site {point.n} and time {point.t:.15g}, "
            f"{values if has_digits(point.error) else 'the solve broke down'}: "
            f"{REGION_NAMES[point.region]} {self.geometry.region_noun}, "
            f"by {METHOD_NAMES[point.method]}."
        )
