"""The cards of the Perturbed tab: the eigenvalues against t, and |R| and a at the chosen time.

The eigenvalues of a step cannot be followed. Its cards show its shock instead, beside Toda's own.
"""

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

from .figure import (
    drift_figure,
    history_figure,
    method_note,
    own_note,
    radiation_figure,
    shock_figure,
    state_figure,
)
from .model import PerturbedModel, UnperturbedModel, nearest_time

_REACH = 0.2  # of the slider; a larger ε can be typed


class _RunCard(FigureCard):
    """A figure of the perturbed run, which the three cards share."""

    shows = ()  # the figure's own title has its time

    def __init__(self, session: Session, tab: str, key: str, title: str, body: str = "") -> None:
        self._model = model = PerturbedModel.of(session, tab)
        model.refresh()
        super().__init__(session, tab, key, title, body, on_click=self._clicked)
        self.follow(self._draw, model, "t", "theme")

    @property
    def _progress(self) -> float:
        return min(model.progress for model in [self._model, *self.models])

    def _figure(self, run: toda.Perturbed, end: float) -> Figure:
        raise NotImplementedError

    def _note(self, run: toda.Perturbed, stop: str) -> str:
        return "By time stepping."

    def _clicked(self, chart: str, x: float, y: float) -> None:
        """A click chooses the time, on a chart that has it as an axis."""
        t = {"tracks": x, "drift": x, "history": y}.get(chart)
        if t is not None and (leg := self._model.result) and leg.run:
            self.session.change(t=float(leg.run.t[nearest_time(leg.run, t)]))

    def _draw(self) -> None:
        model = self._model
        leg, progress = model.result, markup.progress_bar(self._progress)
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
        self._own = UnperturbedModel.of(session, tab)
        super().__init__(session, tab, "drift", title, body + slot("fill"))
        form.attach(self.box)
        self.follow(self._draw, self._own)

    @property
    def title(self) -> str:
        return "A step under another force" if self.geometry.data.is_step else super().title

    def _figure(self, run: toda.Perturbed, end: float) -> Figure:
        if run.data.is_step:
            return shock_figure(run, self.session.scene.t, self._own.result)
        return drift_figure(run, self.session.scene.t, end)

    def _note(self, run: toda.Perturbed, stop: str) -> str:
        idle = "" if EPSILON.search(self.session.scene.potential) else " This V has no ε."
        text = f"{method_note(run)}{idle} Click to choose t."
        if run.data.is_step:
            time = run.t[nearest_time(run, self.session.scene.t)]
            own = own_note(self._own.result) if self._own.result else self._own.problem
            text = f"At t = {time:zg}. {method_note(run)}{idle} {own}"
        return f"{escape(text)} {markup.alarm(stop or run.warning or '')}"


class RadiationView(_RunCard):
    def __init__(self, session: Session, tab: str) -> None:
        super().__init__(session, tab, "radiation", "Reflection")

    def _figure(self, run: toda.Perturbed, end: float) -> Figure:
        return radiation_figure(run, self.session.scene.t)


class StateView(_RunCard):
    def __init__(self, session: Session, tab: str) -> None:
        super().__init__(session, tab, "lattice", "The perturbed lattice")

    def _figure(self, run: toda.Perturbed, end: float) -> Figure:
        if run.data.is_step:
            return history_figure(run, self.session.scene.t, end)
        return state_figure(run, self.session.scene.t, "a")

    def _note(self, run: toda.Perturbed, stop: str) -> str:
        click = " Click to choose t." if run.data.is_step else ""
        return f"By time stepping. The a and b at the top are Toda's own.{click}"
