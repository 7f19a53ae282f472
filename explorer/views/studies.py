"""The convergence tab."""

from __future__ import annotations

from html import escape
from typing import Any

from ..models.derived import Study
from ..models.session import Session
from ..models.studies import ConvergenceModel, SingularModel
from ..plots import accuracy
from ..plots.chart import Figure
from . import markup
from .card import FigureCard


class _StudyCard(FigureCard):
    def __init__(self, model: Study[Any], tab: str, key: str, title: str) -> None:
        self._model = model
        model.refresh()
        super().__init__(model.session, tab, key, title)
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
