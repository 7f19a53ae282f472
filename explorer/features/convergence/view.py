"""The cards of the Convergence tab: error against nodes, singular values, and a sweep."""

from __future__ import annotations

from html import escape
from typing import Any

from explorer.figures.chart import Figure
from explorer.kit import markup
from explorer.kit.box import part, slot
from explorer.kit.card import FigureCard
from explorer.kit.models import BatchModel
from explorer.kit.widgets import Form
from explorer.scene.session import Session
from explorer.scene.settings import AUTOMATIC

from .figure import convergence_figure, singular_figure, sweep_figure
from .model import ConvergenceModel, SingularModel
from .sweep import SweepModel


class StudyCard(FigureCard):
    """A figure of one model, which fills in as the model's jobs finish."""

    def __init__(self, model: BatchModel[Any], tab: str, key: str, title: str, **more: Any) -> None:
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
            figure,
            progress=markup.progress_bar(model.progress),
            empty=self.waiting(model),
            note=note,
        )


class ConvergenceView(StudyCard):
    def __init__(self, session: Session, tab: str) -> None:
        model = ConvergenceModel(session, (tab,))
        super().__init__(model, tab, "convergence", "Error against nodes")

    def _figure(self, result: Any) -> Figure:
        return convergence_figure(result)


class SingularView(StudyCard):
    def __init__(self, session: Session, tab: str) -> None:
        model = SingularModel(session, (tab,))
        super().__init__(model, tab, "singular", "Smallest singular value against n")

    def _figure(self, result: Any) -> Figure:
        return singular_figure(result, self.session.scene.n)


class SweepView(StudyCard):
    """The error and the cost against one override. A click adopts a value."""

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
        return sweep_figure(result, value if chosen else None)

    def _adopt(self, _: str, x: float, y: float) -> None:
        if (study := self._model.result) is not None:
            self.session.change(**{study.name: study.nearest(x)})
