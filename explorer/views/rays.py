"""The solution along a ray, its decay and its cost."""

from __future__ import annotations

import numpy as np
from bokeh import models as bk

import toda

from ..models.rays import WHOLE_SPAN, Ray, RayModel, ray_site, span_between
from . import markup
from .box import slot
from .card import Card
from .plot import Plot
from .widgets import Form, problem

RAY_NAMES = {
    "dispersive": "7t/10",
    "shock": "t − ∛(t log² t)",
    "painleve": "t − ∛t",
    "custom": "vt",
}


class _RayCard(Card):
    def _colours(self, ray: Ray) -> list[str]:
        return ["muted" if point.region == "soliton" else str(point.region) for point in ray.points]

    def _aim(self, plot: Plot) -> None:
        span = self.session.scene.span or WHOLE_SPAN
        plot.aim(span, span)


class RayView(_RayCard):
    def __init__(self, model: RayModel, tab: str) -> None:
        self._model, session = model, model.session
        shared = bk.Range1d(start=WHOLE_SPAN[0], end=WHOLE_SPAN[1])
        self._strips = {name: Plot(f"ray-{name}", "t", name, "x", shared) for name in "ab"}
        self._layers = {}
        for name, plot in self._strips.items():
            plot.figure.min_border_left = 64
            plot.x_axis.visible = name == "b"
            self._layers[name] = (
                plot.line("muted", 0.8),
                plot.dots("colour", 5.5),
                plot.dots("alarm", 9, "alarm", marker="x"),
                plot.rules("x", level="overlay"),
            )
            plot.on_zoom(self._zoomed, "width")
            plot.on_click(self._clicked)
        form = Form(session)
        body = (
            f'<div class="row rays"><div data-part="rays" class="row"></div>'
            f'<div class="speed">{form.field("speed")}</div>'
            f"{problem('speed')}</div>{slot('fill')}{slot('fill with-axis')}"
        )
        super().__init__(
            session,
            tab,
            "solution",
            "Solution along a ray",
            list(self._strips.values()),
            body,
        )
        form.attach(self.box)
        self.follow(self._draw, model, "ray", "span", "theme")
        self.follow(self._mark, "t")

    def _zoomed(self, x0: float, x1: float, y0: float, y1: float) -> None:
        if span := span_between(x0, x1):
            self._strips["a"].hold(span)
            self.session.change(span=span)

    def _clicked(self, x: float, y: float) -> None:
        if (spectrum := self.session.spectrum) is not None:
            t = float(np.clip(round(x, 1), *WHOLE_SPAN))
            self.session.change(t=t, n=ray_site(self.session.scene, spectrum, t))

    def _mark(self) -> None:
        for *_, cursor in self._layers.values():
            cursor.show(x=[self.session.scene.t] if self.session.scene.t > 0 else [])

    def _draw(self) -> None:
        scene, ray = self.session.scene, self._model.result or Ray([])
        self._aim(self._strips["a"])
        t, doubtful = (
            ray.column("t"),
            np.array([point.warning is not None for point in ray.points], bool),
        )
        joined = len(t) > 1 and np.diff(t).max() < 0.5  # the waves have periods of π and more
        for name, (line, dots, crosses, _) in self._layers.items():
            values = ray.column(name)
            line.show(x=t, y=values) if joined else line.clear()
            dots.show(x=t, y=values, colour=self._colours(ray))
            self._strips[name].fit(values)
            crosses.show(x=t[doubtful], y=values[doubtful])
        shown = dict(
            zip(
                (toda.Region(point.region) for point in ray.points), self._colours(ray), strict=True
            )
        )
        legend = "".join(
            self.key(markup.REGION_NAMES[region], colour, "dot") for region, colour in shown.items()
        )
        if doubtful.any():
            legend += markup.alarm(f"× {doubtful.sum()} above tolerance")
        self.box.write(
            rays="".join(
                markup.button(f"n = {label}", scene.ray == name, set=f"ray={name}")
                for name, label in RAY_NAMES.items()
            ),
            tools=markup.fit("span", scene.span),
            progress=self.bar(self._model.progress),
            legend=legend
            + (
                '<span class="muted">Each dot is one solve, with n rounded down. Scroll to '
                "resolve the waves; click to go there.</span>"
            ),
            note=markup.alarm(self._model.problem) if self._model.problem else "",
        )


class DecayView(_RayCard):
    def __init__(self, model: RayModel, tab: str) -> None:
        self._model = model
        self._plot = plot = Plot("decay", "t", "|(2a − 1, b)|", "xy")
        self._guide, self._dots = plot.line("ink", 1.2, line_dash=[5, 3]), plot.dots("colour", 5)
        super().__init__(model.session, tab, "decay", "Distance from rest", [plot])
        self.follow(self._draw, model, "theme")

    def _draw(self) -> None:
        ray = self._model.result or Ray([])
        power, name = (
            (-2 / 3, "−2/3")
            if self.session.scene.ray in ("shock", "painleve")
            else (-1 / 2, "−1/2")
        )
        self._aim(self._plot)
        self._dots.show(x=ray.column("t"), y=ray.size, colour=self._colours(ray))
        self._plot.fit(ray.size, least=1)
        t, guide = ray.guide(power)
        self._guide.show(x=t, y=guide)
        at_rest = self._model.progress == 1 and np.isnan(ray.size).all()
        self.box.write(
            legend=self.key(f"t<sup>{name}</sup>, for comparison", "ink", "dashed"),
            empty="Along this ray the lattice is at rest, to within the error." if at_rest else "",
        )


class CostView(_RayCard):
    def __init__(self, model: RayModel, tab: str) -> None:
        self._model = model
        self._plot = plot = Plot("cost", "t", "nodes", "x")
        self._dots = plot.dots("colour", 5)
        super().__init__(model.session, tab, "cost", "Cost", [plot])
        self.follow(self._draw, model)

    def _draw(self) -> None:
        ray = self._model.result or Ray([])
        self._aim(self._plot)
        self._dots.show(x=ray.column("t"), y=ray.column("nodes"), colour=self._colours(ray))
        self._plot.fit([0, 10], ray.column("nodes"))
        self.box.write(note="Collocation nodes of each solve, coloured by region as above.")
