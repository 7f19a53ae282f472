"""The deformation, stage by stage: the scrubber, the story and the jump along the contour."""

from __future__ import annotations

from html import escape
from typing import Any

import toda

from ..models import motion
from ..models.contours import Picture, draw
from ..models.contours import View as Zoom
from ..models.formula import Formula, formula_of
from ..models.frames import Frames
from ..models.jumps import Traces, trace_stage
from ..models.point import Inspection, PointModel, Solved
from ..models.scene import Scene
from ..plots import deformation
from . import markup
from .box import Box, part, tex
from .card import Card, FigureCard, View
from .ending import ending
from .glossary import tooltip
from .widgets import Form

_STEPS = {
    "circle": "Circle", "poles": "Poles", "q": "Q", "lenses": "Lenses", "delta": "Δ",
    "g": "g", "psi": "ψ", "balance": "Balance", "circles": "Circles", "truncation": "Truncation",
}  # fmt: skip


class Stepper(View):
    """A button for each stage, over a scrubber that runs through them all."""

    def __init__(self, point: PointModel) -> None:
        super().__init__(point.session, "deformation")
        self._point, self._film, form = point, motion.Film(point), Form(point.session)
        scrubber = form.slider(
            "Deformation",
            "Drag to deform the contours.",
            self._scrubber,
            self._scrub,
            1 / motion.FRAMES,
        )
        self.box = Box(
            "motion",
            f'{part("play")}{part("back")}<div class="track">{part("steps", "stepper")}{scrubber}'
            f"</div>{part('forward')}",
        )
        self.box.actions["play"] = lambda _: self._film.toggle()
        form.attach(self.box)
        self._film.param.watch(lambda _: self._draw(), "playing")
        self.follow(self._draw, point, "stage", "partway")

    def _scrubber(self) -> dict[str, Any]:
        scene = self.session.scene
        if (solved := self._point.result) is None:
            return {}
        stages = solved.examination.stages
        title = stages[solved.stage_index(scene.stage)].title
        text = title if scene.partway is None else f"{title}, {scene.partway:.0%} of the way"
        place = motion.position(solved, scene)
        return {"min": 0, "max": len(stages) - 1, "value": place, "text": text}

    def _scrub(self, place: float) -> None:
        if (solved := self._point.result) is not None:
            self.session.change(**motion.settings_at(solved, place))

    def _draw(self) -> None:
        if (solved := self._point.result) is None:
            self.box.write(steps="")
            return
        scene, stages = self.session.scene, solved.examination.stages
        current = solved.stage_index(scene.stage)
        steps = "".join(
            markup.button(
                f"{k + 1}. {_STEPS[stage.key]}",
                k == current,
                "coming" * (k == current and scene.partway is not None),
                hint=stage.title,
                set=f"stage={stage.key}",
            )
            for k, stage in enumerate(stages)
        )
        verb, last = "Pause" if self._film.playing else "Play", current == len(stages) - 1
        self.box.fields = {"Deformation": self._scrubber()}
        self.classify(f"of-{len(stages)}")
        self.box.write(
            steps=steps,
            play=markup.button(verb, None, "primary", f"{verb} the deformation", action="play"),
            back=markup.button(
                "‹", name="Previous stage", disabled=not current, command="stage", steps=-1
            ),
            forward=markup.button("›", name="Next stage", disabled=last, command="stage", steps=1),
        )


class StoryView(Card):
    """What changed at this stage and why, with its jump matrices. The last ends in a formula."""

    def __init__(self, point: PointModel, tab: str) -> None:
        self._point = point
        self._formula: Inspection[tuple[Solved, Formula]] = Inspection(point, tab, formula_of)
        body = (
            f'<div class="story grow scroll">{part("text", "prose", "p")}{part("ending", "ending")}'
            f"{part('formulas', 'matrices formulas')}</div>"
        )
        super().__init__(point.session, tab, "stages", part("title", tag="span"), body)
        self.follow(self._draw, point, self._formula, "stage", "theme")

    def _draw(self) -> None:
        if (solved := self._point.result) is None:
            self.box.write(title="", empty=self.waiting(self._point))
            return
        stage = solved.examination.stages[solved.stage_index(self.session.scene.stage)]
        self.box.write(
            empty="",
            title=escape(stage.title),
            text=escape(stage.text),
            ending=self._ending(solved) if stage.key == "truncation" else "",
            formulas=self._matrices(stage),
        )

    def _ending(self, solved: Solved) -> str:
        if (found := self._formula.result) is None or found[0] is not solved:
            return f"<div>{markup.alarm(self._formula.problem)}</div>"
        spectrum = self.session.spectrum
        return ending(found[1], solved.point, spectrum.centre if spectrum else 0)

    def _matrices(self, stage: toda.Stage) -> str:
        """Each jump beside its name, and then once what their formulas share."""
        items, shared = [], {}
        for label, formula in stage.formulas.items():
            matrix, _, where = formula.removeprefix(f"{label} = ").partition(r",\quad ")
            shared[where] = f"<div>{tex(where)}</div>" * bool(where)
            items.append(
                f'<div class="matrix-of" data-link="{deformation.jump_key(label)}"{tooltip(label)}>'
                f'<b style="color:{self.colours[label]}">{label}</b>{tex(matrix)}</div>'
            )
        return "".join([*items, *shared.values()])


def _jumps(
    solved: Solved, key: str, follow: bool, view: Zoom, partway: float | None
) -> tuple[Traces, Picture | None]:
    """The traces and, at the last stage, a close view of what is left at the stationary point."""
    examination = solved.examination
    stage = examination.stages[solved.stage_index(key)]
    ended = stage.key == "truncation" and partway is None and not follow
    left = any(curve.kept and curve.label != "pole" for curve in stage.curves)
    if ended and left and examination.focus[1] < 1:
        return trace_stage(solved, key, True, None), draw(solved, key, True, None, 1.0)
    return trace_stage(solved, key, follow, view, partway), None


class JumpView(FigureCard):
    def __init__(self, point: PointModel, tab: str) -> None:
        self._model = Frames(point, tab, _jumps, self._arguments)
        super().__init__(point.session, tab, "jump", part("title", tag="span"))
        self.follow(self._draw, self._model, "theme")

    @staticmethod
    def _arguments(scene: Scene) -> tuple[Any, ...]:
        return scene.stage, scene.follow, scene.view, scene.partway

    def _draw(self) -> None:
        shown, close = self._model.result or (None, None)
        title = "The local problem" if close else "The jump along the contour"
        if shown is None or not shown.traces:
            absent = self.waiting(self._model) or "No arc or lens of this stage is in view."
            self.present(None, title=title, empty=absent)
        else:
            figure = deformation.local(close, shown) if close else deformation.jump(shown)
            self.present(figure, title=title)
