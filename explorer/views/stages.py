"""The deformation, one stage at a time: the stepper, the story and the jump along the contour."""

from __future__ import annotations

from html import escape
from typing import Any

import numpy as np
from bokeh import models as bk

from ..models.jumps import Traces, trace_stage
from ..models.point import Inspection, PointModel
from . import markup
from .box import Box, part, tex
from .card import Card, View
from .plot import Plot

_STEPS = {
    "circle": "Circle", "poles": "Poles", "q": "Q", "lenses": "Lenses", "delta": "Δ",
    "g": "g", "psi": "ψ", "balance": "Balance", "circles": "Circles", "truncation": "Truncation",
}  # fmt: skip


class Stepper(View):
    def __init__(self, point: PointModel) -> None:
        super().__init__(point.session)
        self._point = point
        self.box = Box("", part("steps", "stepper"))
        point.param.watch(self._draw, "result")
        self.session.param.watch(self._draw, "scene")
        self._draw()

    def _draw(self, *_: Any) -> None:
        scene, solved = self.session.scene, self._point.result
        if solved is None or scene.tab != "deformation":
            return
        stages, current = solved.examination.stages, solved.stage_index(scene.stage)
        steps = "".join(
            markup.button(
                f"{k + 1}. {_STEPS.get(stage.key, stage.key)}",
                k == current,
                set=f"stage={stage.key}",
            )
            for k, stage in enumerate(stages)
        )
        back = markup.button(
            "‹", name="Previous stage", disabled=current == 0, command="stage", steps=-1
        )
        forward = markup.button(
            "›", name="Next stage", disabled=current == len(stages) - 1, command="stage", steps=1
        )
        self.box.write(steps=back + steps + forward)


class StoryView(Card):
    """What changed at this stage and why, with its jump matrices."""

    def __init__(self, point: PointModel, tab: str) -> None:
        self._point = point
        body = (
            f'<div class="grow scroll">{part("text", "prose", "p")}<p class="muted">The '
            f"jump on each kind of piece:</p>{part('formulas', 'formulas')}</div>"
        )
        super().__init__(point.session, tab, "stages", part("title", tag="span"), [], body)
        self.follow(self._draw, point, "stage", "theme")

    def _draw(self) -> None:
        self.box.write(empty=self.waiting(self._point))
        if (solved := self._point.result) is None:
            return
        stage = solved.examination.stages[solved.stage_index(self.session.scene.stage)]
        formulas = {
            label: text.removeprefix(f"{label} = ") for label, text in stage.formulas.items()
        }
        rows = [
            rf"{{\color{{{self.colours[label]}}}\textsf{{\textbf{{{label}}}}}}} & {formula}"
            for label, formula in formulas.items()
        ]
        array = r"\begin{array}{rl}" + r" \\[3pt] ".join(rows) + r"\end{array}"
        self.box.write(formulas=tex(array) if rows else "")
        self.box.write(title=escape(stage.title), text=escape(stage.text))


class JumpView(Card):
    def __init__(self, point: PointModel, tab: str) -> None:
        self._model: Inspection[Traces] = Inspection(
            point, tab, trace_stage, lambda scene: (scene.stage, scene.follow, scene.view)
        )
        self._plot = plot = Plot("jump", "arg z", "entry of J − I")
        plot.figure.min_border_left = 62
        plot.rules("y", "rule").show(y=[0])
        self._bands = plot.layer(
            bk.Patches, "xs ys", fill_color="colour", fill_alpha=0.17, line_color=None
        )
        self._waves = plot.layer(
            bk.MultiLine, "xs ys line_alpha", line_color="colour", line_width=1.5, line_join="round"
        )
        self._stationary = plot.rules("x", line_dash=[4, 3])
        super().__init__(point.session, tab, "jump", "The jump along the contour", [plot])
        self.follow(self._draw, self._model, "theme")

    def _draw(self) -> None:
        if (shown := self._model.result) is None or not shown.traces:
            self.box.write(
                empty=self.waiting(self._model) or "No arc or lens of this stage is in view."
            )
            return
        traces, top = shown.traces, 1.15 * shown.height
        self._plot.aim((shown.angles, top), shown.angles, (-top, top))
        self._bands.show(
            xs=[np.r_[trace.angle, trace.angle[::-1]] for trace in traces],
            ys=[np.r_[trace.size, -trace.size[::-1]].clip(-2 * top, 2 * top) for trace in traces],
            colour=[trace.label for trace in traces],
        )
        self._waves.show(
            xs=[trace.angle for trace in traces],
            ys=[trace.wave.clip(-2 * top, 2 * top) for trace in traces],
            colour=[trace.label for trace in traces],
            line_alpha=[1 if trace.kept else 0.3 for trace in traces],
        )
        self._stationary.show(x=[] if shown.stationary is None else [shown.stationary])
        legend = "".join(
            self.key(label, label) for label in dict.fromkeys(trace.label for trace in traces)
        )
        legend += markup.key("modulus", self.colours["muted"] + "44", "area")
        legend += "" if shown.stationary is None else self.key("z₀", "ink", "dashed")
        hidden = any(np.isnan(trace.wave[trace.size > 0.02 * top]).any() for trace in traces)
        self.box.write(
            empty="",
            legend=legend
            + (
                '<span class="muted">Lines: the real '
                f"part{', where slow enough to draw' * hidden}.</span>"
            ),
        )
