"""Views of the scattering data: the reflection coefficient, the eigenvalues, and 1/T."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np

from explorer.kit import markup
from explorer.kit.box import part, slot
from explorer.kit.card import FigureCard
from explorer.plots import spectral
from explorer.scene.session import Session

from .model import DenominatorModel, at_soliton

_GO = '<button data-action="go" value="{}" title="Go to its soliton.">{}</button>'


class ReflectionView(FigureCard):
    shows = ("n", "t")

    def __init__(self, session: Session, tab: str) -> None:
        self._unmarked = lru_cache(1)(spectral.reflection)
        super().__init__(session, tab, "reflection", "Reflection coefficient")
        self.follow(self._draw, "spectrum", "n", "t", "theme")

    def _draw(self) -> None:
        scene, spectrum = self.session.scene, self.session.spectrum
        if spectrum is not None:
            angles = spectrum.stationary_angles(scene.n, scene.t)
            figure = self._unmarked(spectrum).marked(spectral.stationary(angles))
            absent = '<span class="muted">no z₀ on the circle</span>' * (not len(angles))
            self.present(figure, legend=self.legend(figure) + absent)


class EigenvalueView(FigureCard):
    shows = ()

    def __init__(self, session: Session, tab: str, **gestures: Any) -> None:
        body = slot("fill") + part("table", "bound-states scroll")
        gestures = {"on_click": self._clicked} | gestures
        super().__init__(session, tab, "eigenvalues", "Eigenvalues", body, **gestures)
        self.box.actions["go"] = lambda text: self._go(int(text)) if text.isdecimal() else None
        self.follow(self._draw, "spectrum", "spacious", "theme")

    def _clicked(self, chart: str, x: float, y: float) -> None:
        if (spectrum := self.session.spectrum) is not None and len(spectrum.zeta):
            places = spectrum.zeta if chart == "plane" else spectrum.eigenvalues
            gaps = abs(places - complex(x, y * (chart == "plane")))
            if gaps.min() < 0.2 * max(1, *abs(places)):
                self._go(int(gaps.argmin()))

    def _go(self, index: int) -> None:
        spectrum = self.session.spectrum
        if spectrum is not None and index < len(spectrum.zeta):
            self.session.change(**at_soliton(self.session.scene, spectrum, index))

    def _draw(self) -> None:
        if (spectrum := self.session.spectrum) is None:
            return
        figure = spectral.eigenvalues(spectrum)
        figure = spectral.named(figure) if self.session.scene.spacious else figure
        numbers = figure.numbers()
        rows = [
            (_GO.format(k, _off_one(zeta)), _off_one(value), f"{gamma:.5g}", _off_one(speed, 4))
            for k, (zeta, value, gamma, speed) in enumerate(zip(*numbers.values(), strict=True))
        ]
        none = '<p class="muted">No eigenvalues, so no solitons.</p>'
        keys = [spectral.soliton_key(k) for k in range(len(rows))]
        table = markup.table(list(numbers), rows, links=keys) if rows else none
        self.present(figure, tools=self.legend(figure), legend="", table=table)


def _off_one(value: float, digits: int = 6) -> str:
    """`value` with enough decimals to show how far it is from ±1."""
    gap = abs(abs(value) - 1)
    return f"{value:.{int(np.clip(2 - np.log10(gap or 1e-16), digits, 16))}f}"


class TransmissionView(FigureCard):
    shows = ()

    def __init__(self, session: Session, tab: str) -> None:
        self._model = DenominatorModel(session, (tab,))
        self._model.refresh()
        super().__init__(session, tab, "transmission", "Eigenvalues as zeros of 1/T")
        self.follow(self._draw, self._model, "spacious", "theme")

    def _draw(self) -> None:
        curve = self._model.result
        figure = spectral.transmission(curve) if curve else None
        figure = spectral.named(figure) if figure and self.session.scene.spacious else figure
        self.present(figure, empty=self.waiting(self._model))
