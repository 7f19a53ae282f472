"""The stages of the deformation, and the scrubber that runs through them."""

from __future__ import annotations

from typing import Any

from explorer.common.frames import FRAMES
from explorer.common.point import PointModel
from explorer.kit import markup
from explorer.kit.box import Box, part
from explorer.kit.view import View
from explorer.kit.widgets import Form
from explorer.scene.session import Session

from .film import Film, position, settings_at

# The label on each stage's button
_STEPS = {
    "circle": "Circle", "poles": "Poles", "q": "Q", "lenses": "Lenses", "delta": "Δ",
    "g": "g", "psi": "ψ", "balance": "Balance", "circles": "Circles", "truncation": "Truncation",
    "bands": "Bands", "constant": "Constant", "disc": "Model",
}  # fmt: skip


class Stepper(View):
    """A button for each stage, over a scrubber that runs through them all."""

    def __init__(self, session: Session, tab: str) -> None:
        super().__init__(session, tab)
        point = PointModel.of(session)
        self._point, self._film, form = point, Film(point), Form(session)
        scrubber = form.slider(
            "Deformation",
            "Drag to deform the contours.",
            self._scrubber,
            self._scrub,
            1 / FRAMES,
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
        place = position(solved, scene)
        return {"min": 0, "max": len(stages) - 1, "value": place, "text": text}

    def _scrub(self, place: float) -> None:
        if (solved := self._point.result) is not None:
            self.session.change(**settings_at(solved, place))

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
                "coming" if k == current and scene.partway is not None else "",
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
