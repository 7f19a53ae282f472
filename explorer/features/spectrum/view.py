"""The cards of the scattering data: the reflection coefficient, the eigenvalues, and 1/T.

A step has bands and a turning point x, which no other data has. The cards draw those in its case.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np

from explorer.figures.chart import Figure
from explorer.figures.palette import soliton_key
from explorer.kit import markup
from explorer.kit.box import part, slot
from explorer.kit.card import FigureCard
from explorer.scene.geometry import clip_site
from explorer.scene.session import Session
from explorer.scene.spectrum import Spectrum

from .figure import (
    eigenvalue_figure,
    reflection_figure,
    stationary_rules,
    transmission_figure,
    with_eigenvalue_names,
)
from .model import DenominatorModel, Survey, at_soliton, turning_point
from .step_figure import (
    SURVEY,
    band_figure,
    ray_rule,
    survey_figure,
    turning_point_rule,
    with_local_spectrum,
)

_GO = '<button data-action="go" value="{}" title="Go to its soliton.">{}</button>'


class ReflectionView(FigureCard):
    """R on the continuous spectrum, with the places that matter at the current point."""

    shows = ("n", "t")

    def __init__(self, session: Session, tab: str) -> None:
        self._unmarked = lru_cache(1)(reflection_figure)  # so that a move sends only the marks
        super().__init__(session, tab, "reflection", "Reflection coefficient")
        self.follow(self._draw, "spectrum", "n", "t", "x", "theme")

    def _draw(self) -> None:
        scene, spectrum = self.session.scene, self.session.spectrum
        if spectrum is None:
            return
        if spectrum.data.is_step:
            self.present(
                self._unmarked(spectrum).marked(turning_point_rule(turning_point(scene, spectrum)))
            )
            return
        angles = spectrum.stationary_angles(scene.n, scene.t)
        figure = self._unmarked(spectrum).marked(stationary_rules(angles))
        absent = "" if len(angles) else '<span class="muted">no z₀ on the circle</span>'
        self.present(figure, legend=self.legend(figure) + absent)


class EigenvalueView(FigureCard):
    """The eigenvalues with their table, or a step's bands. A click on one goes to its soliton."""

    def __init__(self, session: Session, tab: str, controls: str = "", **gestures: Any) -> None:
        self.unmarked_bands = lru_cache(1)(band_figure)
        body = slot("fill") + part("table", "bound-states scroll") + controls
        gestures = {"on_click": self._clicked} | gestures
        super().__init__(session, tab, "eigenvalues", "Eigenvalues", body, **gestures)
        self.box.actions["go"] = lambda text: self.go_to(int(text)) if text.isdecimal() else None
        self.follow(self.draw, "spectrum", "source", "spacious", "theme")
        self.follow(self._point_moved, "n", "t", "x")

    @property
    def title(self) -> str:
        return self.geometry.spectrum_title

    @property
    def shows(self) -> tuple[str, ...]:  # type: ignore[override]
        return ("n", "t") if self.geometry.data.is_step else ()

    def go_to(self, index: int) -> None:
        """Move the point to the soliton of this index."""
        spectrum = self.session.spectrum
        if spectrum is not None and index < len(spectrum.zeta):
            self.session.change(**at_soliton(self.session.scene, spectrum, index))

    def draw(self) -> None:
        if (spectrum := self.session.spectrum) is None:
            return
        figure, parts = self.bands(spectrum) if spectrum.data.is_step else self.solitons(spectrum)
        self.present(figure, **{"tools": "", "legend": "", "table": "", "hint": ""} | parts)

    def solitons(self, spectrum: Spectrum) -> tuple[Figure, dict[str, str]]:
        """The figure of the eigenvalues, and the HTML of the card's parts."""
        figure = eigenvalue_figure(spectrum)
        if self.session.scene.spacious:
            figure = with_eigenvalue_names(figure)
        note = f"{_radiation(spectrum)} {figure.note}".strip()
        return figure, {"tools": self.legend(figure), "table": _table(spectrum), "note": note}

    def bands(self, spectrum: Spectrum) -> tuple[Figure, dict[str, str]]:
        """The same for a step."""
        figure, scene = self.unmarked_bands(spectrum), self.session.scene
        return with_local_spectrum(
            figure, spectrum, turning_point(scene, spectrum), scene.t < 0
        ), {}

    def _point_moved(self) -> None:
        if self.geometry.data.is_step:  # only a step's spectrum differs from point to point
            self.draw()

    def _clicked(self, chart: str, x: float, y: float) -> None:
        spectrum = self.session.spectrum
        if spectrum is None or not len(spectrum.zeta):
            return
        if chart == "plane":
            places, click = spectrum.zeta, complex(x, y)
        else:
            places, click = spectrum.eigenvalues, complex(x)
        reach = 0.1 if chart == "bands" else 0.2  # that chart is wider, so a click is more exact
        gaps = abs(places - click)
        if gaps.min() < reach * max(1, *abs(places)):
            self.go_to(int(gaps.argmin()))


def _table(spectrum: Spectrum) -> str:
    """A row for each soliton."""
    if spectrum.soliton_energies is None or not len(spectrum.zeta):
        return '<p class="muted">No eigenvalues, so no solitons.</p>'
    rows = [
        (
            _GO.format(k, _off_one(zeta)),
            _off_one(spectrum.eigenvalues[k]),
            f"{spectrum.gamma[k]:.4g}",
            _off_one(spectrum.speeds[k], 4),
            f"{spectrum.soliton_energies[k]:.3g}",
        )
        for k, zeta in enumerate(spectrum.zeta)
    ]
    keys = [soliton_key(k) for k in range(len(rows))]
    return markup.table(["ζ", "λ", "γ", "speed", "energy"], rows, links=keys)


def _radiation(spectrum: Spectrum) -> str:
    """The energy that the solitons leave to the waves, and its share of the whole."""
    if spectrum.soliton_energies is None or spectrum.radiation_energy is None:
        return ""
    energy = spectrum.radiation_energy
    total = energy + spectrum.soliton_energies.sum()
    if energy <= 1e-12 * total:  # it is a difference, so this much is rounding
        return "The radiation has no energy."
    return f"The radiation has the energy {energy:.3g}, or {100 * energy / total:.3g}%."


def _off_one(value: float, digits: int = 6) -> str:
    """`value` with enough decimals to show how far it is from ±1."""
    gap = abs(abs(value) - 1)
    return f"{value:.{int(np.clip(2 - np.log10(gap or 1e-16), digits, 16))}f}"


class TransmissionView(FigureCard):
    """1/T on the real axis or, for a step, the local spectrum on each ray."""

    shows = ()

    def __init__(self, session: Session, tab: str) -> None:
        self._model = DenominatorModel(session, (tab,))
        self._unmarked_survey = lru_cache(1)(survey_figure)
        title = "Eigenvalues as zeros of 1/T"
        super().__init__(session, tab, "transmission", title, on_click=self._clicked)
        self.follow(self._draw, self._model, "spacious", "theme")
        self.follow(self._draw_survey, "n", "t")

    @property
    def title(self) -> str:
        return SURVEY if self.geometry.data.is_step else super().title

    def _clicked(self, _: str, x: float, y: float) -> None:
        if isinstance(shown := self._model.result, Survey):
            self.session.change(n=clip_site(shown.centre + x * abs(self.session.scene.t)))

    def _draw(self) -> None:
        shown = self._model.result
        if shown is None:
            self.present(None, empty=self.waiting(self._model))
        elif isinstance(shown, Survey):
            self._draw_survey()
        else:
            figure = transmission_figure(shown)
            self.present(with_eigenvalue_names(figure) if self.session.scene.spacious else figure)

    def _draw_survey(self) -> None:
        scene, shown = self.session.scene, self._model.result
        if isinstance(shown, Survey):
            ray = [(scene.n - shown.centre) / abs(scene.t)] if scene.t else []
            self.present(self._unmarked_survey(shown, scene.spacious).marked(ray_rule(ray)))
