"""The debugging tab: the choices to override, one piece of contour, and the problem as a whole."""

from __future__ import annotations

from html import escape
from typing import Any

import numpy as np
from bokeh import models as bk

import toda

from ..models.jumps import Piece
from ..models.point import Inspection, PointModel
from ..models.scene import CONSTANTS
from ..models.session import Session
from ..models.studies import diagnose
from . import markup
from .box import part, slot, tex
from .card import Card
from .plot import Plot
from .widgets import Form, problem

_CHOICES = ("lens_angle", "lens_width", "radius", "nodes_per_piece")
_TINY = 1e-20


class ChoicesView(Card):
    def __init__(self, point: PointModel, tab: str) -> None:
        self._point, session = point, point.session
        form = Form(session)
        body = (
            f'<div class="stack grow scroll"><div class="row">{form.field("region")}</div>'
            f'<div class="fields">{"".join(map(form.field, _CHOICES))}</div>'
            f"{''.join(map(problem, _CHOICES))}"
            f'<div class="fields four">{"".join(map(form.field, CONSTANTS))}</div>'
            f"{''.join(map(problem, CONSTANTS))}{part('settings', 'muted small')}</div>"
        )
        super().__init__(session, tab, "choices", "Overrides", [], body)
        form.attach(self.box)
        self.box.write(tools=markup.button("Reset all", command="reset"))
        self.follow(self._draw, point)

    def _draw(self) -> None:
        if (solved := self._point.result) is not None:
            text = (
                "In force: angle {lens_angle:.3g}°, width {lens_width:.3g}, radii × "
                "{radius:.3g}, truncation {truncation:.2g}."
            )
            self.box.write(
                settings=text.format(**solved.examination.settings)
                + " An empty field is automatic."
            )


class WholeView(Card):
    """The diagnostics of the solve, and its error and cost beside those of the automatic choice."""

    def __init__(self, point: PointModel, tab: str) -> None:
        self._point, self._automatic = point, PointModel(point.session, (tab,), automatic=True)
        self._model: Inspection[toda.Diagnostics] = Inspection(point, tab, diagnose)
        body = (
            f'<div class="grow scroll">{part("comparison")}{part("diagnostics", "columns")}</div>'
        )
        super().__init__(point.session, tab, "whole", "The whole problem", [], body)
        self.follow(self._compare, point, self._automatic)
        self.follow(self._diagnose, self._model)

    def _compare(self) -> None:
        overridden = bool(self.session.scene.overrides)
        models = (
            {"Yours": self._point, "Automatic": self._automatic}
            if overridden
            else {"Automatic": self._point}
        )
        solves = {name: model.result for name, model in models.items() if model.result is not None}
        points = {name: solved.point for name, solved in solves.items()}
        rows = [
            (
                name,
                markup.size(point.error),
                f"{point.pieces}",
                f"{point.nodes}",
                markup.duration(solves[name].seconds),
            )
            for name, point in points.items()
        ]
        text = markup.table(("", "error estimate", "pieces", "nodes", "time"), rows, named=True)
        if len(points) == 2 and len({(point.n, point.t) for point in points.values()}) == 1:
            yours, automatic = points.values()
            gap = max(abs(yours.a - automatic.a), abs(yours.b - automatic.b))
            text += (
                '<p class="muted small">The two answers differ by <span id="gap">'
                f"{markup.size(gap)}</span>.</p>"
            )
        self.box.write(comparison=text)

    def _diagnose(self) -> None:
        if (found := self._model.result) is None:
            self.box.write(diagnostics=self.waiting(self._model), note="")
            return
        defects = found.junction_defects
        operator = {
            "Junction products − I": max(defects, default=0.0),
            "Residual between nodes": found.residual,
            "Condition number": found.condition,
            "Smallest singular value": found.smallest_singular_value,
        }
        budget = {
            "Discretisation": found.discretisation,
            "Truncation": found.truncation,
            "Rounding": found.rounding,
        }
        worst = (
            f"; the worst is at {markup.complex_number(found.junctions[np.argmax(defects)], 5)}"
            if len(defects)
            else ""
        )
        self.box.write(
            diagnostics="".join(
                markup.table(
                    (), [(name, markup.size(value)) for name, value in rows.items()], named=True
                )
                for rows in (operator, budget)
            ),
            note=f"{markup.plural(len(defects), 'junction')}{worst}.",
        )


class PieceView(Card):
    def __init__(self, session: Session, tab: str, model: Inspection[Piece | None]) -> None:
        self._model = model
        self._sizes = sizes = Plot(
            "piece-size",
            "fraction along the piece",
            "|J − I|",
            "y",
            x_range=bk.Range1d(start=0, end=1),
        )
        self._size, self._threshold = (
            sizes.line("first"),
            sizes.rules("y", "muted", line_dash=[4, 3]),
        )
        self._decay = decay = Plot("piece-decay", "degree", "|coefficient|", "y")
        self._coefficients = decay.layer(
            bk.MultiLine, "xs ys", line_color="first", line_width=1.4, line_alpha=0.8
        )
        body = (
            f"{part('about', 'small')}{part('formula', 'formula scroll')}"
            f"{part('jump', 'small scroll fixed')}"
            f"{slot('fill')}{part('no-nodes', 'muted small')}{slot('fill')}"
        )
        super().__init__(session, tab, "piece", "One piece", [sizes, decay], body)
        self.follow(self._draw, model, "theme")

    def _draw(self) -> None:
        if (piece := self._model.result) is None:
            solved = self._model.point.result
            nothing = solved is not None and not solved.point.pieces and not self._model.busy
            self.box.write(
                empty="There is no contour here." if nothing else self.waiting(self._model)
            )
            return
        curve = piece.curve
        self.box.write(formula=tex(piece.formula) if piece.formula else "")
        self._size.show(x=piece.fractions, y=piece.size.clip(_TINY))
        threshold = [piece.threshold] if piece.threshold else []
        self._threshold.show(y=threshold)
        self._sizes.fit(piece.size.clip(_TINY), threshold, least=2)
        panels: Any = curve.coefficients if np.size(curve.coefficients) else np.empty((0, 2))
        panels = np.nan_to_num(panels).clip(_TINY)
        self._coefficients.show(
            xs=[np.arange(len(row), dtype=float) for row in panels], ys=list(panels)
        )
        self._decay.fit(panels.ravel(), least=2)
        self._decay.aim(panels.shape[1], (0, panels.shape[1] - 1))
        self._decay.figure.visible = bool(len(panels))
        state = markup.plural(len(curve.nodes), "node")
        flag = markup.alarm(
            {"grows": " The jump grows here.", "unresolved": " It is not resolved."}.get(
                curve.flag, ""
            )
        )
        matrix = "".join(
            f"<tr>{''.join(f'<td>{markup.complex_number(entry)}</td>' for entry in row)}</tr>"
            for row in piece.jump
        )
        self.box.write(
            None,
            empty="",
            about=(
                f"<b>{self.key(curve.label, curve.label)} · {state}.</b> "
                f"{escape(curve.reason)}{flag}"
            ),
            jump=(
                '<span class="muted">Farthest from I, at z = '
                f'{markup.complex_number(piece.peak, 4)}:</span><table class="matrix">'
                f"{matrix}</table>"
            ),
            legend=self.key("truncation threshold", "muted", "dashed"),
            note="Click a contour to inspect it.",
            **{
                "no-nodes": ""
                if len(panels)
                else "With no nodes here, there are no coefficients to show."
            },
        )
