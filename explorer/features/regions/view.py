"""The map of regions, on which a click moves the point."""

from __future__ import annotations

import math
from functools import lru_cache
from html import escape

from explorer.common.point import PointModel
from explorer.figures.chart import Figure, Range
from explorer.kit import markup
from explorer.kit.card import FigureCard
from explorer.scene.session import Session
from explorer.views import TABS

from .figure import border_names, point_layer, region_figure, region_names
from .model import RegionMap, RegionModel
from .spacetime import Field, FieldModel


def _figure(shown: RegionMap, backward: bool, field: Field | None, size: Range | None) -> Figure:
    """With the `size` of the plot in pixels, it has as many names as fit."""
    figure = region_figure(shown, backward, field)
    if size is None:
        return figure
    return figure.named([*border_names(shown), *region_names(shown, field is not None)], size)


class RegionView(FigureCard):
    """The regions or zones with the current point, and if asked the solution beneath them."""

    _drawn_doubtful = False

    def __init__(self, session: Session, tab: str) -> None:
        self._model = RegionModel(session, (tab,))
        # The values only colour the dot. The page solves them anyway, but a map alone does not.
        self._answer = PointModel.of(session).answer if tab in TABS else None
        self._field = FieldModel(session, (tab,))
        self._size = (500, 350)  # a guess, until the browser reports it
        self._unmarked = lru_cache(1)(_figure)
        super().__init__(
            session,
            tab,
            "map",
            "Regions",
            zoom="both",
            on_zoom=self._zoomed,
            on_click=self._clicked,
            on_resize=self._resized,
        )
        settings = ("spacetime", "n", "t", "axes", "map_view", "spacious", "theme")
        self.follow(self._draw, self._model, self._field, *settings)
        if self._answer is not None:  # not followed, since the map need not fade for it
            self._answer.param.watch(self._judged, "result")

    @property
    def title(self) -> str:
        return f"{self.geometry.region_noun.title()}s"

    @property
    def _doubtful(self) -> bool:
        point = self._answer.result if self._answer else None
        return point is not None and point.warning is not None

    def _judged(self, event: object) -> None:
        if self.open and self._doubtful != self._drawn_doubtful:
            self._draw()

    def _resized(self, _: str, width: int, height: int) -> None:
        self._size = max(width, 50), max(height, 50)
        if self.session.scene.spacious:
            self._draw()

    def _zoomed(self, _: str, *box: float) -> None:
        self.plot.hold(box)
        self.session.enter("map_view", ",".join(map(repr, box)))

    def _clicked(self, _: str, x: float, y: float) -> None:
        if (shown := self._model.result) is not None:
            n, t = shown.axes.pick(x, y, shown.box)
            self.session.change(n=n, t=math.copysign(t, self.session.scene.t) + 0.0)

    def _draw(self) -> None:
        scene, self._drawn_doubtful = self.session.scene, self._doubtful
        tools = (
            markup.fit("map_view", scene.map_view)
            + markup.toggle("Solution", "spacetime", scene.spacetime)
            + "".join(
                markup.button(axes.title(), scene.axes == axes, set=f"axes={axes}")
                for axes in ("linear", "scaled")
            )
        )
        if (shown := self._model.result) is None:
            self.present(None, tools=tools, empty=self.waiting(self._model))
            return
        box = scene.map_view or shown.box
        self.plot.show_ranges(box, box[:2], box[2:])
        here = point_layer(shown.axes, scene.n, scene.t, self._doubtful)
        field = self._field.result
        field = field if field and field.grid.axes == shown.axes else None
        size = self._size if scene.spacious else None
        figure = self._unmarked(shown, scene.t < 0, field, size).marked(here)
        note = markup.alarm(self._field.problem) if self._field.problem else escape(figure.note)
        self.present(
            figure, tools=tools, note=note, progress=markup.progress_bar(self._field.progress)
        )
