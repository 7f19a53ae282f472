"""The error and the cost against one override."""

from __future__ import annotations

from typing import Any

from explorer.features.studies.view import StudyCard
from explorer.kit import markup
from explorer.kit.box import part, slot
from explorer.kit.widgets import Form
from explorer.plots import accuracy
from explorer.plots.chart import Figure
from explorer.scene.session import Session
from explorer.scene.settings import AUTOMATIC

from .model import SweepModel


class SweepView(StudyCard):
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
