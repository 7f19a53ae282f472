"""The convergence tab."""

from __future__ import annotations

from html import escape
from typing import Any

from ..models.derived import Study
from ..models.scene import AUTOMATIC
from ..models.session import Session
from ..models.studies import ConvergenceModel, SingularModel
from ..models.sweep import SweepModel
from ..plots import accuracy
from ..plots.chart import Figure
from . import markup
from .box import part, slot
from .card import FigureCard
from .widgets import Form


class _StudyCard(FigureCard):
    def __init__(self, model: Study[Any], tab: str, key: str, title: str, **more: Any) -> None:
        self._model = model
        model.refresh()
        super().__init__(model.session, tab, key, title, **more)
        self.follow(self._draw, model, "theme")

    def _figure(self, result: Any) -> Figure:
        raise NotImplementedError

    def _draw(self) -> None:
        model = self._model
        figure = None if model.result is None else self._figure(model.result)
        note = f"{escape(figure.note)} {markup.alarm(model.problem)}" if figure else ""
        self.present(
            figure, progress=self.bar(model.progress), empty=self.waiting(model), note=note
        )


class ConvergenceView(_StudyCard):
    def __init__(self, session: Session, tab: str) -> None:
        model = ConvergenceModel(session, (tab,))
        super().__init__(model, tab, "convergence", "Error against nodes")

    def _figure(self, result: Any) -> Figure:
        return accuracy.convergence(result)


class SingularView(_StudyCard):
    def __init__(self, session: Session, tab: str) -> None:
        model = SingularModel(session, (tab,))
        super().__init__(model, tab, "singular", "Smallest singular value against n")

    def _figure(self, result: Any) -> Figure:
        return accuracy.singular(result, self.session.scene.n)


class SweepView(_StudyCard):
    def __init__(self, session: Session, tab: str) -> None:
        form = Form(session)
        row = (
            f'<div class="row swept controls-of-card">{form.field("sweep")}{part("adopted")}</div>'
        )
        model, body = SweepModel(session, (tab,)), row + slot("fill")
        super().__init__(model, tab, "sweep", "Sweep a choice", body=body, on_click=self._adopt)
        form.attach(self.box)
        self.follow(self._draw, *AUTOMATIC)

    def _figure(self, result: Any) -> Figure:
        name = result.name
        value = getattr(self.session.scene, name)
        chosen = value != AUTOMATIC[name]
        text = f"Yours: {value if name == 'region' else format(value or 0, 'g')} "
        back = markup.button("Back to automatic", set=f"{name}=auto")
        self.box.write(adopted=text + back if chosen else "Click the plot to adopt a value.")
        return accuracy.sweep(result, value if chosen else None)

    def _adopt(self, _: str, x: float, y: float) -> None:
        if (study := self._model.result) is not None:
            self.session.change(**{study.name: study.nearest(x)})
