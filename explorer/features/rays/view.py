"""The solution along a ray, its decay and its cost."""

from __future__ import annotations

from html import escape

import numpy as np

from explorer.kit import markup
from explorer.kit.box import part, slot
from explorer.kit.card import FigureCard
from explorer.kit.widgets import Form, problem
from explorer.scene.session import Session

from .figure import FROM_LOCAL, cost_figure, decay_figure, ray_figure
from .model import RAY_NAMES, WHOLE_SPAN, RayModel, border_of, ray_site, span_between, speed_within

_HINT = (
    "Each dot is one solve, with n rounded down. Scroll to resolve the waves; click to go there."
)


_AT_REST = "Along this ray the lattice is at rest, to within the error."


class RayView(FigureCard):
    """a and b along the ray, with a button for each ray that is worth a look."""

    shows = ("tol",)

    def __init__(self, session: Session, tab: str) -> None:
        model = RayModel.of(session, tab)
        self._model, form = model, Form(session)
        body = (
            f'<div class="row rays controls-of-card">{part("rays", "row wrap")}'
            f'<div class="speed">{form.field("speed")}</div>{problem("speed")}</div>{slot("fill")}'
        )
        super().__init__(
            session,
            tab,
            "solution",
            "Solution along a ray",
            body,
            zoom="width",
            on_zoom=self._zoomed,
            on_click=self._clicked,
        )
        form.attach(self.box)
        self.follow(self._draw_buttons, "spectrum", "ray", "speed", "n", "t")
        self.follow(
            self._draw, model, "spectrum", "ray", "speed", "span", "asymptotic", "t", "theme"
        )

    def _zoomed(self, _: str, x0: float, x1: float, y0: float, y1: float) -> None:
        if span := span_between(x0, x1):
            self.plot.hold(span)
            self.session.change(span=span)

    def _clicked(self, _: str, x: float, y: float) -> None:
        if (spectrum := self.session.spectrum) is not None:
            t = float(np.clip(round(x, 1), *WHOLE_SPAN))
            scene = self.session.scene
            self.session.change(t=-t if scene.t < 0 else t, n=ray_site(scene, spectrum, t))

    def _buttons(self) -> list[str]:
        """One for each of the paper's rays, or for each zone, and one for the point."""
        scene, spectrum = self.session.scene, self.session.spectrum
        if spectrum is None:
            return []
        if zones := spectrum.geometry.zones(scene.t):
            buttons = [
                markup.button(
                    zone.name,
                    zone.start < scene.speed < zone.end and not border_of(scene, spectrum),
                    hint=f"A ray between n = {zone.start:.3g}t and n = {zone.end:.3g}t.",
                    set=f"ray=custom&speed={speed_within(zone):.15f}",
                )
                for zone in zones[1:-1]
            ]
        else:
            buttons = [
                markup.button(f"n = {label}", scene.ray == name, set=f"ray={name}")
                for name, label in RAY_NAMES.items()
            ]
        through = markup.button(
            "Through the point",
            hint="The ray through the current n and t.",
            set=f"ray=custom&speed={scene.speed_of_point(spectrum.centre):.15f}",
        )
        return [*buttons, through]

    def _draw_buttons(self) -> None:
        self.box.write(rays="".join(self._buttons()))

    def _draw(self) -> None:
        scene, model = self.session.scene, self._model
        formula = ""  # with no state of rest to measure from, the formula is always needed
        if self.geometry.rest is not None:
            formula = markup.toggle("Formula", "asymptotic", scene.asymptotic)
        self.box.write(
            tools=markup.fit("span", scene.span) + formula,
            progress=markup.progress_bar(model.progress),
        )
        if (ray := model.result) is not None:
            self.plot.show_ranges(ray.span, ray.span)
            figure = ray_figure(ray, scene.t)
            hint = f'<span class="muted">{escape(figure.note)} {_HINT}</span>'
            note = markup.alarm(model.problem) if model.problem else markup.no_formula(ray.reasons)
            if ray.border:
                note = (
                    "This ray is the border between two zones, {} and {}. ".format(*ray.border)
                    + note
                )
            self.present(figure, legend=self.legend(figure) + hint, note=note)


class DecayView(FigureCard):
    """How fast the solution settles along the ray."""

    shows = ("tol",)

    def __init__(self, session: Session, tab: str) -> None:
        self._model = model = RayModel.of(session, tab)
        super().__init__(session, tab, "decay", "Distance from rest")
        self.follow(self._draw, model, "theme")

    @property
    def title(self) -> str:
        return FROM_LOCAL if self.geometry.rest is None else super().title

    def _draw(self) -> None:
        if (ray := self._model.result) is not None:
            at_rest = self._model.progress == 1 and np.isnan(ray.size).all()
            figure = decay_figure(ray, self.session.scene.ray in ("shock", "painleve"))
            self.present(
                figure,
                progress=markup.progress_bar(self._model.progress),
                note=figure.note if "time-stepping" in ray.table["method"].tolist() else "",
                empty=_AT_REST if at_rest else "",
            )


class CostView(FigureCard):
    """The nodes that each solve along the ray took."""

    shows = ("tol",)

    def __init__(self, session: Session, tab: str) -> None:
        self._model = model = RayModel.of(session, tab)
        super().__init__(session, tab, "cost", "Cost")
        self.follow(self._draw, model, "theme")

    def _draw(self) -> None:
        if (ray := self._model.result) is not None:
            self.present(
                cost_figure(ray), legend="", progress=markup.progress_bar(self._model.progress)
            )
