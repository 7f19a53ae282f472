"""Views of the scattering data: the reflection coefficient, the eigenvalues, and 1/T."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from explorer.common.point import PointModel
from explorer.figures.chart import Figure
from explorer.figures.palette import soliton_key
from explorer.kit import markup
from explorer.kit.box import part, slot
from explorer.kit.card import FigureCard
from explorer.scene.phases import Phase
from explorer.scene.session import Session
from explorer.scene.spectrum import Spectrum, clip_site

from .figure import (
    eigenvalue_figure,
    reflection_figure,
    stationary_rules,
    transmission_figure,
    with_eigenvalue_names,
)
from .model import DenominatorModel, Survey, at_soliton
from .step_figure import (
    SURVEY,
    band_figure,
    ray_rule,
    survey_figure,
    turning_point_rule,
    with_local_spectrum,
)

_GO = '<button data-action="go" value="{}" title="Go to its soliton.">{}</button>'


class _Turning(FigureCard):
    """A view of the spectrum that follows the turning point x, if the data is a step."""

    def _follow_x(self, draw: Callable[[], None]) -> None:
        point = PointModel.of(self.session)
        Phase.DRAW.watch(point, lambda _: draw() if self.open and self.is_step else None, "result")

    @property
    def _x(self) -> float | None:
        """That of the last solve, if it was of a step."""
        solved = PointModel.of(self.session).result
        return solved.examination.marks["x"].real if solved and solved.is_step else None


class ReflectionView(_Turning):
    shows = ("n", "t")

    def __init__(self, session: Session, tab: str) -> None:
        self._unmarked = lru_cache(1)(reflection_figure)
        super().__init__(session, tab, "reflection", "Reflection coefficient")
        self.follow(self._draw, "spectrum", "n", "t", "theme")
        self._follow_x(self._draw)

    def _draw(self) -> None:
        scene, spectrum = self.session.scene, self.session.spectrum
        if spectrum is not None and self.is_step:
            self.present(self._unmarked(spectrum).marked(turning_point_rule(self._x)))
        elif spectrum is not None:
            angles = spectrum.stationary_angles(scene.n, scene.t)
            figure = self._unmarked(spectrum).marked(stationary_rules(angles))
            absent = '<span class="muted">no z₀ on the circle</span>' * (not len(angles))
            self.present(figure, legend=self.legend(figure) + absent)


class EigenvalueView(_Turning):
    step_title = "Bands"

    @property
    def shows(self) -> tuple[str, ...]:  # type: ignore[override]
        return ("n", "t") if self.is_step else ()

    def __init__(self, session: Session, tab: str, **gestures: Any) -> None:
        body = slot("fill") + part("table", "bound-states scroll")
        self._bands = lru_cache(1)(band_figure)
        gestures = {"on_click": self._clicked} | gestures
        super().__init__(session, tab, "eigenvalues", "Eigenvalues", body, **gestures)
        self.box.actions["go"] = lambda text: self._go(int(text)) if text.isdecimal() else None
        self.follow(self._draw, "spectrum", "spacious", "theme")
        self._follow_x(self._draw)

    def _clicked(self, chart: str, x: float, y: float) -> None:
        if (spectrum := self.session.spectrum) is not None and len(spectrum.zeta):
            places = spectrum.zeta if chart == "plane" else spectrum.eigenvalues
            gaps = abs(places - complex(x, y * (chart == "plane")))
            if gaps.min() < (0.1 if self.is_step else 0.2) * max(1, *abs(places)):
                self._go(int(gaps.argmin()))

    def _go(self, index: int) -> None:
        spectrum = self.session.spectrum
        if spectrum is not None and index < len(spectrum.zeta):
            self.session.change(**at_soliton(self.session.scene, spectrum, index))

    def _draw(self) -> None:
        if (spectrum := self.session.spectrum) is None:
            return
        if self.is_step:
            return self._draw_bands(spectrum)
        figure = eigenvalue_figure(spectrum)
        figure = with_eigenvalue_names(figure) if self.session.scene.spacious else figure
        numbers = figure.numbers()
        rows = [
            (_GO.format(k, _off_one(zeta)), _off_one(value), f"{gamma:.5g}", _off_one(speed, 4))
            for k, (zeta, value, gamma, speed) in enumerate(zip(*numbers.values(), strict=True))
        ]
        none = '<p class="muted">No eigenvalues, so no solitons.</p>'
        keys = [soliton_key(k) for k in range(len(rows))]
        table = markup.table(list(numbers), rows, links=keys) if rows else none
        self.present(figure, tools=self.legend(figure), legend="", table=table)

    def _band_figure(self, spectrum: Spectrum) -> Figure:
        return self._bands(spectrum)

    def _draw_bands(self, spectrum: Spectrum) -> None:
        figure = with_local_spectrum(
            self._band_figure(spectrum), spectrum, self._x, self.session.scene.t < 0
        )
        self.present(figure, tools="", legend="", table="", hint="")


def _off_one(value: float, digits: int = 6) -> str:
    """`value` with enough decimals to show how far it is from ±1."""
    gap = abs(abs(value) - 1)
    return f"{value:.{int(np.clip(2 - np.log10(gap or 1e-16), digits, 16))}f}"


class TransmissionView(FigureCard):
    shows = ()
    step_title = SURVEY

    def __init__(self, session: Session, tab: str) -> None:
        self._model = DenominatorModel(session, (tab,))
        self._model.refresh()
        self._unmarked = lru_cache(1)(survey_figure)
        title = "Eigenvalues as zeros of 1/T"
        super().__init__(session, tab, "transmission", title, on_click=self._clicked)
        self.follow(self._draw, self._model, "spacious", "theme")
        self.follow(lambda: self._draw() if self.is_step else None, "n", "t")

    def _clicked(self, _: str, x: float, y: float) -> None:
        if isinstance(shown := self._model.result, Survey):
            self.session.change(n=clip_site(shown.centre + x * abs(self.session.scene.t)))

    def _draw(self) -> None:
        scene, shown, figure = self.session.scene, self._model.result, None
        if isinstance(shown, Survey):
            ray = [(scene.n - shown.centre) / abs(scene.t)] if scene.t else []
            figure = self._unmarked(shown, scene.spacious).marked(ray_rule(ray))
        elif shown is not None:
            figure = transmission_figure(shown)
            figure = with_eigenvalue_names(figure) if scene.spacious else figure
        self.present(figure, empty=self.waiting(self._model))
