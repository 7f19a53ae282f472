"""The initial data, to be edited by dragging."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from bokeh import events
from bokeh import models as bk

import toda

from ..models.editing import drag, editable_sites
from ..models.session import Session
from .box import slot
from .card import Card
from .plot import Plot

_REST = {"a": 0.5, "b": 0.0}


class EditorView(Card):
    def __init__(self, session: Session, tab: str) -> None:
        self._held: tuple[toda.InitialData, int] | None = None
        self._dragged: toda.InitialData | None = None
        self._sites = range(0)
        self._strips = {name: Plot(f"data-{name}", "n", f"{name} at t = 0") for name in _REST}
        self._layers = {}
        for name, plot in self._strips.items():
            plot.figure.update(
                min_border_left=64, styles={"cursor": "ns-resize", "touch-action": "none"}
            )
            plot.x_axis.visible = name == "b"
            plot.rules("y", "rule").show(y=[_REST[name]])
            self._layers[name] = (
                plot.layer(bk.Segment, "x0 y0 x1 y1", line_color="first"),
                plot.dots("first", 10),
            )
            plot.on(events.PanStart, self._grab)
            plot.on(events.Pan, partial(self._move, name))
            plot.on(events.PanEnd, partial(self._release, name))
        super().__init__(
            session,
            tab,
            "data",
            "Initial data",
            list(self._strips.values()),
            slot("fill") + slot("fill with-axis"),
        )
        self.box.write(
            note=(
                "Drag a point up or down, and watch R and the eigenvalues respond. Save "
                "the result from the Share tab."
            )
        )
        self.follow(self._draw, "spectrum")

    def _grab(self, event: Any) -> None:
        if (spectrum := self.session.spectrum) is not None and round(event.x) in self._sites:
            self._held = (spectrum.data, round(event.x))

    def _move(self, quantity: str, event: Any) -> None:
        if self._held is not None and (
            source := drag(self.session, self._held[0], quantity, self._held[1], event.y)
        ):
            self._dragged = source.table
            self._show(source.table)

    def _release(self, quantity: str, event: Any) -> None:
        self._move(quantity, event)
        self._held = None
        if self._dragged is not None:
            self._frame(self._dragged)

    def _draw(self) -> None:
        if (spectrum := self.session.spectrum) is not None and self._held is None:
            if spectrum.data != self._dragged:  # the sites stay put from one drag to the next
                self._sites, self._dragged = editable_sites(spectrum), None
            self._frame(spectrum.data)
            self._show(spectrum.data)

    def _frame(self, data: toda.InitialData) -> None:
        x = (self._sites[0] - 0.7, self._sites[-1] + 0.7)
        for (name, plot), values in zip(self._strips.items(), data.at(self._sites), strict=True):
            reach = max(0.3, 1.4 * float(abs(values - _REST[name]).max()))
            y = (max(_REST[name] - reach, -0.03) if name == "a" else -reach, _REST[name] + reach)
            plot.aim((x, y), x, y)

    def _show(self, data: Any) -> None:
        n = np.array(self._sites, float)
        for (name, (stems, dots)), values in zip(
            self._layers.items(), data.at(self._sites), strict=True
        ):
            stems.show(x0=n, x1=n, y0=np.full(len(n), _REST[name]), y1=values)
            dots.show(x=n, y=values)
            dots.renderer.glyph.size = float(np.clip(400 / len(n), 3, 10))
