"""The eigenvalues of a perturbed lattice against t, with |R| and the profile at the chosen time."""

from __future__ import annotations

from html import escape

import toda
from explorer.figures.chart import Figure
from explorer.kit import markup
from explorer.kit.box import slot
from explorer.kit.card import FigureCard
from explorer.kit.widgets import Form, problem
from explorer.scene.potential import EPSILON, POTENTIALS
from explorer.scene.session import Session

from .figure import drift_figure, method_note, nearest_time, radiation_figure, state_figure
from .model import PerturbedModel

_REACH = 0.2  # of the slider; a larger ε can be typed


class _RunCard(FigureCard):
    shows = ()  # the figure's own title has its time

    def __init__(self, session: Session, tab: str, key: str, title: str, body: str = "") -> None:
        self._model = model = PerturbedModel.of(session, tab)
        model.refresh()
        super().__init__(session, tab, key, title, body, on_click=self._clicked)
        self.follow(self._draw, model, "t", "theme")

    def _figure(self, run: toda.Perturbed, end: float) -> Figure:
        raise NotImplementedError

    def _note(self, run: toda.Perturbed, stop: str) -> str:
        return "By time stepping."

    def _clicked(self, _: str, x: float, y: float) -> None:
        pass

    def _draw(self) -> None:
        model = self._model
        leg, progress = model.result, markup.progress_bar(model.progress)
        if leg is None or leg.run is None:
            cause = leg.stop if leg else model.problem
            empty = markup.alarm(cause) if cause else "Stepping in time…"
            self.present(None, progress=progress, empty=empty, legend="", note="")
        else:
            note = self._note(leg.run, leg.stop or model.problem)
            self.present(self._figure(leg.run, leg.end), progress=progress, note=note)


class DriftView(_RunCard):
    def __init__(self, session: Session, tab: str) -> None:
        form = Form(session)

        def chosen() -> str:
            return text if (text := session.scene.potential) in POTENTIALS.values() else ""

        def slider() -> dict[str, float]:
            epsilon = session.scene.epsilon
            return {"min": min(0, epsilon), "max": max(_REACH, epsilon), "value": epsilon}

        menu = form.select(
            "Potential",
            "Toda's potential with a small term added, or the first terms of its series.",
            POTENTIALS | {"typed": ""},
            chosen,
            lambda text: session.enter("potential", text or session.scene.potential),
        )
        move = form.slider(
            "ε slider", markup.about("epsilon"), slider, lambda x: session.change(epsilon=x), 0.005
        )
        body = (
            f'<div class="potential controls-of-card">{menu}{form.field("potential")}'
            f"{form.field('epsilon')}{move}</div>{problem('potential')}{problem('epsilon')}"
        )
        title = "Eigenvalues under another force"
        super().__init__(session, tab, "drift", title, body + slot("fill"))
        form.attach(self.box)

    def _figure(self, run: toda.Perturbed, end: float) -> Figure:
        return drift_figure(run, self.session.scene.t, end)

    def _note(self, run: toda.Perturbed, stop: str) -> str:
        idle = "" if EPSILON.search(self.session.scene.potential) else " This V has no ε."
        text = f"{method_note(run)}{idle} Click to choose t."
        return f"{escape(text)} {markup.alarm(stop or run.warning or '')}"

    def _clicked(self, _: str, x: float, y: float) -> None:
        if (leg := self._model.result) and leg.run:
            self.session.change(t=float(leg.run.t[nearest_time(leg.run, x)]))


class RadiationView(_RunCard):
    def __init__(self, session: Session, tab: str) -> None:
        super().__init__(session, tab, "radiation", "Reflection")

    def _figure(self, run: toda.Perturbed, end: float) -> Figure:
        return radiation_figure(run, self.session.scene.t)


class StateView(_RunCard):
    def __init__(self, session: Session, tab: str) -> None:
        super().__init__(session, tab, "lattice", "The perturbed lattice")

    def _figure(self, run: toda.Perturbed, end: float) -> Figure:
        return state_figure(run, self.session.scene.t, "a")

    def _note(self, run: toda.Perturbed, stop: str) -> str:
        return "By time stepping. The a and b at the top are Toda's own."
