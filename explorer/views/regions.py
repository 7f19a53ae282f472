"""The map of regions, on which a click moves the point."""

from __future__ import annotations

import math

from bokeh import models as bk

import toda

from ..models.point import PointModel
from ..models.regions import RegionModel
from . import markup
from .card import Card
from .plot import Plot

_SCALED_X = {-1.0: "n = −t", 0.0: "0", 1.0: "n = t"}
_SCALED_Y = {float(k): markup.power(k) for k in (0, 3, 6, 9)}
_OPACITY = 0.62


class RegionView(Card):
    def __init__(self, point: PointModel, tab: str) -> None:
        self._point, self._model = point, RegionModel(point.session, (tab,))
        self._plot = plot = Plot("map", "n", "t")
        self._mapper = bk.LinearColorMapper(
            low=-0.5, high=len(toda.Region) - 0.5, palette=["white"]
        )
        self._image = plot.layer(
            bk.Image, "image x y dw dh", "image", color_mapper=self._mapper, global_alpha=_OPACITY
        )
        self._rays = plot.layer(
            bk.MultiLine, "xs ys", line_color="ink", line_dash=[5, 3], line_width=1.2
        )
        self._here = plot.dots("colour", 12, "paper", line_width=2, level="overlay")
        plot.on_zoom(self._zoomed)
        plot.on_click(self._clicked)
        super().__init__(point.session, tab, "map", "Regions", [plot])
        self.follow(self._draw, self._model)
        self.follow(self._mark, self._model, point, "n", "t")
        self.follow(self._label, self._model, point, "axes", "map_view", "theme")

    def _zoomed(self, x0: float, x1: float, y0: float, y1: float) -> None:
        box = ",".join(map(repr, (x0, x1, y0, y1)))
        self.session.enter("map_view", box)
        self._plot.hold(self.session.scene.map_view)

    def _clicked(self, x: float, y: float) -> None:
        if (shown := self._model.result) is not None:
            n, t = shown.axes.pick(x, y, shown.box)
            self.session.change(n=n, t=math.copysign(t, self.session.scene.t) + 0.0)

    def _draw(self) -> None:
        if (shown := self._model.result) is None:
            return
        plot, (x0, x1, y0, y1), scaled = self._plot, shown.box, shown.axes.scaled
        self._image.show(image=[shown.image], x=[x0], y=[y0], dw=[x1 - x0], dh=[y1 - y0])
        self._rays.show(xs=[x for x, _ in shown.rays], ys=[y for _, y in shown.rays])
        box = self.session.scene.map_view or shown.box
        plot.aim(box, box[:2], box[2:])
        plot.ticks(plot.x_axis, _SCALED_X if scaled else None)
        plot.ticks(
            plot.y_axis,
            (_SCALED_Y if y1 - y0 > 6 else {float(k): markup.power(k) for k in range(10)})
            if scaled
            else None,
        )
        plot.x_axis.axis_label = "n, opened out at the fronts" if scaled else "n"

    @property
    def _doubtful(self) -> bool:
        return self._point.result is not None and self._point.result.point.warning is not None

    def _mark(self) -> None:
        scene = self.session.scene
        if (shown := self._model.result) is not None:
            x, y = shown.axes.place(scene.n, scene.t)
            self._here.show(
                x=[float(x)], y=[float(y)], colour=["alarm" if self._doubtful else "ink"]
            )
            self._plot.y_axis.axis_label = "−t" if scene.t < 0 else "t"

    def _label(self) -> None:
        scene, colours = self.session.scene, self.colours
        self._mapper.palette = [colours[region] for region in toda.Region]
        tint = f"{round(255 * _OPACITY):02x}"
        names = markup.REGION_NAMES | {toda.Region("collisionless-shock"): "shock"}
        legend = "".join(
            markup.key(name, colours[region] + tint, "area") for region, name in names.items()
        )
        if self._model.result is not None and self._model.result.rays:
            legend += self.key("soliton ray", "ink", "dashed")
        self.box.write(
            tools=markup.fit("map_view", scene.map_view)
            + "".join(
                markup.button(axes.title(), scene.axes == axes, set=f"axes={axes}")
                for axes in ("linear", "scaled")
            ),
            legend=legend
            + (
                self.key("inaccurate", "alarm", "dot")
                if self._doubtful
                else self.key("(n, t)", "ink", "dot")
            ),
            empty=self.waiting(self._model),
        )
