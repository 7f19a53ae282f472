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

from .model import DenominatorModel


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
        super().__init__(session, tab, "eigenvalues", "Eigenvalues", body, **gestures)
        self.follow(self._draw, "spectrum", "theme")

    def _draw(self) -> None:
        if (spectrum := self.session.spectrum) is None:
            return
        figure = spectral.eigenvalues(spectrum)
        numbers = figure.numbers()
        rows = [
            (_off_one(zeta), _off_one(value), f"{gamma:.5g}", _off_one(speed, 4))
            for zeta, value, gamma, speed in zip(*numbers.values(), strict=True)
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
        self.follow(self._draw, self._model, "theme")

    def _draw(self) -> None:
        curve = self._model.result
        figure = spectral.transmission(curve) if curve else None
        self.present(figure, empty=self.waiting(self._model))
