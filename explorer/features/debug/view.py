"""The debugging tab: the choices to override, one piece of contour, and the problem as a whole."""

from __future__ import annotations

from html import escape

import numpy as np

import toda
from explorer.common.jumps import PieceModel
from explorer.common.point import (
    AutomaticModel,
    DebouncedInspection,
    Inspection,
    PointModel,
    Solved,
    has_digits,
)
from explorer.kit import markup
from explorer.kit.box import part, slot, tex
from explorer.kit.card import Card, FigureCard
from explorer.kit.widgets import Form, problem
from explorer.scene.session import Session
from explorer.scene.settings import CONSTANTS

from .figure import piece_figure
from .model import diagnose

_CHOICES = ("lens_angle", "lens_width", "radius", "nodes_per_piece")
_IN_FORCE = (
    "In force: angle {lens_angle:.3g}°, width {lens_width:.3g}, radii × {radius:.3g}, "
    "truncation {truncation:.2g}. "
)
_FLAGS = {"grows": " The jump grows here.", "unresolved": " It is not resolved."}


class ChoicesView(Card):
    """A field for each override, and the values that are in force."""

    def __init__(self, session: Session, tab: str) -> None:
        self._point = point = PointModel.of(session)
        form = Form(session)
        body = (
            '<div class="stack grow scroll controls-of-card">'
            f'<div class="fields">{"".join(map(form.field, ("region", "x", "shape")))}</div>'
            f"{problem('x')}{problem('shape')}"
            f'<div class="fields">{"".join(map(form.field, _CHOICES))}</div>'
            f"{''.join(map(problem, _CHOICES))}"
            f'<div class="fields four">{"".join(map(form.field, CONSTANTS))}</div>'
            f"{''.join(map(problem, CONSTANTS))}{part('settings', 'muted small result')}</div>"
        )
        super().__init__(session, tab, "choices", "Overrides", body)
        form.attach(self.box)
        sweep = markup.button(
            "Sweep", hint="Plot the error and cost against a choice.", set="tab=convergence"
        )
        reset = markup.button("Reset all", hint="Make every choice automatic.", command="reset")
        self.box.write(tools=sweep + reset)
        self.follow(self._draw, point)

    def _draw(self) -> None:
        solved = self._point.result
        settings = _IN_FORCE.format(**solved.examination.settings) if solved else ""
        if solved and "x" not in solved.geometry.unused_settings:
            settings += f"x is {solved.examination.settings['x']:.6g}. "
        self.box.write(settings=settings + "An empty field is automatic.")


class WholeView(Card):
    """The diagnostics of a solve, and its error and cost beside those of the automatic choice.

    It takes the solve from its own model, so that it never mixes the figures of two solves.
    """

    def __init__(self, session: Session, tab: str) -> None:
        self._automatic = AutomaticModel.of(session, tab)
        self._model: Inspection[tuple[Solved, toda.Diagnostics]]
        self._model = DebouncedInspection(PointModel.of(session), tab, diagnose)
        body = (
            f'<div class="grow scroll">{part("comparison")}{part("diagnostics", "columns")}</div>'
        )
        super().__init__(session, tab, "whole", "The whole problem", body)
        self.follow(self._draw, self._model, self._automatic)

    def _draw(self) -> None:
        if self._model.result is None:
            self.box.write(comparison="", diagnostics=self.waiting(self._model), note="")
            return
        solved, found = self._model.result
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
        note = markup.plural(len(defects), "junction")
        if len(defects):
            worst = found.junctions[np.argmax(defects)]
            note += f"; the worst is at {markup.complex_number(worst, 5)}"
        self.box.write(
            comparison=self._comparison(solved),
            diagnostics="".join(
                markup.table(
                    (), [(name, markup.size(value)) for name, value in rows.items()], named=True
                )
                for rows in (operator, budget)
            ),
            note=f"{note}.",
        )

    def _comparison(self, solved: Solved) -> str:
        solves, automatic = {"Yours" if solved.overrides else "Automatic": solved}, None
        if solved.overrides and (other := self._automatic.result) and other.place == solved.place:
            solves["Automatic"] = automatic = other
        rows = [
            (
                name,
                markup.size(one.point.error),
                f"{one.point.pieces}",
                f"{one.point.nodes}",
                markup.duration(one.seconds),
            )
            for name, one in solves.items()
        ]
        table = markup.table(("", "estimate", "pieces", "nodes", "time"), rows, named=True)
        verdict = _verdict(solved.point, automatic.point) if automatic else ""
        return f'{table}<p class="muted small">{verdict}</p>'


def _verdict(yours: toda.Point, automatic: toda.Point) -> str:
    if not (has_digits(yours.error) and has_digits(automatic.error)):
        return "A solve that broke down has no answer to compare."
    if gap := max(abs(yours.a - automatic.a), abs(yours.b - automatic.b)):
        return f'The two answers differ by <span id="gap">{markup.size(gap)}</span>.'
    return "These overrides leave the answer as it was."


class PieceView(FigureCard):
    """One piece of contour: why it was kept or cut, its jump, and the solution on it."""

    def __init__(self, session: Session, tab: str) -> None:
        self._model = model = PieceModel.of(session, tab)
        body = (
            f"{part('about', 'small')}{part('formula', 'formula')}"
            f"{part('jump', 'small scroll fixed')}{slot('fill')}{part('remark', 'muted small')}"
        )
        super().__init__(session, tab, "piece", "One piece", body)
        self.follow(self._draw, model, "theme")
        model.param.watch(self._draw_if_empty, "stale")

    def _draw_if_empty(self, _: object) -> None:
        """With no result, only `stale` tells "still solving" from "there is no contour"."""
        if self._model.result is None:
            self._draw()

    def _draw(self) -> None:
        model = self._model
        if (piece := model.result) is None:
            nothing = model.answered is not None and not model.problem and not model.stale
            self.present(
                None, empty="There is no contour here." if nothing else self.waiting(model)
            )
            return
        curve, figure = piece.curve, piece_figure(piece)
        matrix = "".join(
            f"<tr>{''.join(f'<td>{markup.complex_number(entry, 2)}</td>' for entry in row)}</tr>"
            for row in piece.excess
        )
        peak = f"{piece.variable} = {markup.complex_number(piece.peak, 4)}"
        has_nodes = np.size(curve.coefficients) > 0
        self.present(
            figure,
            about=(
                f"<b>{self.swatch(curve.label, curve.label)} · "
                f"{markup.plural(len(curve.nodes), 'node')}.</b> "
                f"{escape(curve.reason)}{markup.alarm(_FLAGS.get(curve.flag, ''))}"
            ),
            formula="".join(tex(one) for one in piece.formula.split(r",\quad ") if one),
            jump=(
                f'<span class="muted">J − I where largest, at {peak}:</span>'
                f'<table class="matrix">{matrix}</table>'
            ),
            note="Click a contour to inspect it.",
            remark="" if has_nodes else "With no nodes here, there are no coefficients to show.",
        )
