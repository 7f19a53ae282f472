"""The convergence tab."""

from __future__ import annotations

from html import escape
from typing import Any

from explorer.kit import markup
from explorer.kit.card import FigureCard
from explorer.kit.models import Study
from explorer.plots import accuracy
from explorer.plots.chart import Figure
from explorer.scene.session import Session

from .model import ConvergenceModel, SingularModel


class StudyCard(FigureCard):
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


class ConvergenceView(StudyCard):
    def __init__(self, session: Session, tab: str) -> None:
        model = ConvergenceModel(session, (tab,))
        super().__init__(model, tab, "convergence", "Error against nodes")

    def _figure(self, result: Any) -> Figure:
        return accuracy.convergence(result)


class SingularView(StudyCard):
    def __init__(self, session: Session, tab: str) -> None:
        model = SingularModel(session, (tab,))
        super().__init__(model, tab, "singular", "Smallest singular value against n")

    def _figure(self, result: Any) -> Figure:
        return accuracy.singular(result, self.session.scene.n)
