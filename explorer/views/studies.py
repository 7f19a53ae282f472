"""The convergence tab."""

from __future__ import annotations

from bokeh import models as bk

import toda

from ..models.session import Session
from ..models.studies import ConvergenceModel, SingularModel
from . import markup
from .card import Card
from .plot import Plot


class ConvergenceView(Card):
    def __init__(self, session: Session, tab: str) -> None:
        self._model = ConvergenceModel(session, (tab,))
        self._model.refresh()
        self._plot = plot = Plot(
            "convergence",
            "collocation nodes",
            "error in a and b",
            "y",
            y_range=bk.Range1d(start=3e-18, end=3e3),
        )
        plot.y_axis.ticker.desired_num_ticks = 8
        self._floor = plot.rules("y", "muted", line_dash=[4, 3])
        self._series = [
            (plot.line(colour), plot.dots(colour, 8, marker=marker))
            for colour, marker in (("first", "circle"), ("second", "square"))
        ]
        super().__init__(session, tab, "convergence", "Error against nodes", [plot])
        self.follow(self._draw, self._model, "theme")

    def _draw(self) -> None:
        model = self._model
        self.box.write(progress=self.bar(model.progress), empty=self.waiting(model))
        if (study := model.result) is None:
            return
        for layers, (nodes, errors) in zip(
            self._series, (study.deformed, study.plain), strict=True
        ):
            for layer in layers:
                layer.show(x=nodes, y=errors)
        most = max([10, *study.deformed[0], *study.plain[0]])
        self._plot.aim(most, (0, 1.05 * most))
        self._floor.show(y=[min(max(study.floor, 1e-17), 1e3)])
        reference = (
            "time stepping"
            if study.stepped
            else "a solve at tolerance 1e-14, as time stepping would be slow at this t"
        )
        self.box.write(
            legend=self.key("deformed", "first")
            + self.key("undeformed", "second")
            + self.key("uncertainty of the reference", "muted", "dashed"),
            note=f"At the current point, against {reference}. " + markup.alarm(model.problem),
        )


class SingularView(Card):
    def __init__(self, session: Session, tab: str) -> None:
        self._model = SingularModel(session, (tab,))
        self._model.refresh()
        self._plot = plot = Plot("singular", "n", "smallest singular value", "y")
        self._line, self._dots = plot.line("muted", 1), plot.dots("colour", 9, "muted")
        self._cursor = plot.rules("x", level="overlay")
        super().__init__(session, tab, "singular", "Smallest singular value against n", [plot])
        self.follow(self._draw, self._model, "theme")

    def _draw(self) -> None:
        model, here = self._model, self.session.scene.n
        rows = model.result or []
        n, values = [row[0] for row in rows], [max(row[1], 1e-20) for row in rows]
        regions = [toda.Region(row[2]) for row in rows]
        self._plot.aim(here, (here - 16, here + 16))
        self._plot.fit(values, least=2.2)
        self._line.show(x=n, y=values)
        self._dots.show(x=n, y=values, colour=list(map(str, regions)))
        self._cursor.show(x=[here])
        self.box.write(
            progress=self.bar(model.progress),
            legend="".join(
                self.key(markup.REGION_NAMES[region], region, "dot")
                for region in dict.fromkeys(regions)
            ),
            note="Of the collocation matrix. A dip would mean a problem close to singular. "
            + markup.alarm(model.problem),
        )
