"""The deformation, one stage at a time: the stepper, the story and the jump along the contour."""

from __future__ import annotations

from html import escape

from ..models.jumps import Traces, trace_stage
from ..models.point import Inspection, PointModel
from ..plots import deformation
from . import markup
from .box import Box, part, tex
from .card import Card, FigureCard, View

_STEPS = {
    "circle": "Circle", "poles": "Poles", "q": "Q", "lenses": "Lenses", "delta": "Δ",
    "g": "g", "psi": "ψ", "balance": "Balance", "circles": "Circles", "truncation": "Truncation",
}  # fmt: skip


class Stepper(View):
    def __init__(self, point: PointModel) -> None:
        super().__init__(point.session, "deformation")
        self._point = point
        self.box = Box("", part("steps", "stepper"))
        self.follow(self._draw, point, "stage")

    def _draw(self) -> None:
        if (solved := self._point.result) is None:
            self.box.write(steps="")
            return
        stages, current = solved.examination.stages, solved.stage_index(self.session.scene.stage)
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
        super().__init__(point.session, tab, "stages", part("title", tag="span"), body)
        self.follow(self._draw, point, "stage", "theme")

    def _draw(self) -> None:
        if (solved := self._point.result) is None:
            self.box.write(title="", empty=self.waiting(self._point))
            return
        stage = solved.examination.stages[solved.stage_index(self.session.scene.stage)]
        rows = [
            rf"{{\color{{{self.colours[label]}}}\textsf{{\textbf{{{label}}}}}}} & "
            + formula.removeprefix(f"{label} = ")
            for label, formula in stage.formulas.items()
        ]
        array = r"\begin{array}{rl}" + r" \\[3pt] ".join(rows) + r"\end{array}"
        self.box.write(
            empty="",
            title=escape(stage.title),
            text=escape(stage.text),
            formulas=tex(array) if rows else "",
        )


class JumpView(FigureCard):
    def __init__(self, point: PointModel, tab: str) -> None:
        self._model: Inspection[Traces] = Inspection(
            point, tab, trace_stage, lambda scene: (scene.stage, scene.follow, scene.view)
        )
        super().__init__(point.session, tab, "jump", "The jump along the contour")
        self.follow(self._draw, self._model, "theme")

    def _draw(self) -> None:
        if (shown := self._model.result) is None or not shown.traces:
            absent = self.waiting(self._model) or "No arc or lens of this stage is in view."
            self.present(None, empty=absent)
        else:
            figure = deformation.jump(shown)
            note = f'<span class="muted">{escape(figure.note)}</span>'
            self.present(figure, legend=self.legend(figure) + note, note="")
