"""Views of the scattering data: the reflection coefficient, the eigenvalues, and 1/T."""

from __future__ import annotations

import numpy as np
from bokeh import models as bk

from ..models.editing import DenominatorModel
from ..models.session import Session
from . import markup
from .box import part, slot
from .card import Card
from .plot import Plot


class ReflectionView(Card):
    def __init__(self, session: Session, tab: str) -> None:
        plot = Plot(
            "reflection",
            "arg z",
            "R on |z| = 1",
            x_range=bk.Range1d(start=-np.pi, end=np.pi, bounds="auto"),
            y_range=bk.Range1d(start=-1.08, end=1.08),
        )
        plot.ticks(
            plot.x_axis, {-np.pi: "−π", -np.pi / 2: "−π/2", 0: "0", np.pi / 2: "π/2", np.pi: "π"}
        )
        plot.rules("y", "rule").show(y=[0])
        self._lines = plot.line("first"), plot.line("second", line_dash=[5, 3]), plot.line("third")
        self._stationary = plot.rules("x", level="overlay", line_dash=[4, 3], line_width=1.2)
        super().__init__(session, tab, "reflection", "Reflection coefficient", [plot])
        self.follow(self._draw, "spectrum")
        self.follow(self._mark, "spectrum", "n", "t", "theme")

    def _draw(self) -> None:
        if (spectrum := self.session.spectrum) is not None:
            curves = spectrum.reflection.real, spectrum.reflection.imag, spectrum.transmitted
            for line, y in zip(self._lines, curves, strict=True):
                line.show(x=spectrum.angle, y=np.ascontiguousarray(y))

    def _mark(self) -> None:
        scene, spectrum = self.session.scene, self.session.spectrum
        if spectrum is None:
            return
        angles = spectrum.stationary_angles(scene.n, scene.t)
        self._stationary.show(x=angles.tolist())
        legend = (
            self.key("Re R", "first")
            + self.key("Im R", "second", "dashed")
            + self.key("1 − |R|²", "third")
        )
        self.box.write(
            legend=legend
            + (
                self.key("z₀, 1/z₀", "ink", "dashed")
                if len(angles)
                else '<span class="muted">no z₀ on the circle</span>'
            ),
            note=f"R and γ are for the data moved by {-spectrum.centre:,} sites."
            if spectrum.centre
            else "",
        )


class EigenvalueView(Card):
    def __init__(self, session: Session, tab: str) -> None:
        self._plane = plane = Plot("plane", "Re z", "Im z")
        circle = np.exp(2j * np.pi * np.linspace(0, 1, 121))
        plane.rules("y", "rule").show(y=[0])
        plane.line("first", 2).show(x=circle.real.copy(), y=circle.imag.copy())
        plane.ticks(plane.y_axis, {-1: "−1", 0: "0", 1: "1"})
        self._zeta = plane.dots("second", 8)
        plane.on_resize(self._fit)
        self._fit(300, 150)

        self._band = band = Plot("band", "λ = (ζ + 1/ζ)/2", "", y_range=bk.Range1d(start=-1, end=1))
        band.y_axis.visible = False
        band.x_axis.ticker.desired_num_ticks = plane.x_axis.ticker.desired_num_ticks = 3
        band.figure.outline_line_alpha = 0
        band.rules("y", "rule").show(y=[0])
        band.line("first", 5).show(x=[-1, 1], y=[0, 0])
        self._lambda = band.dots("second", 8)

        body = f'<div class="spectra grow">{slot("fill")}{slot("fill band")}</div>'
        body += part("table", "bound-states scroll")
        super().__init__(session, tab, "eigenvalues", "Eigenvalues", [plane, band], body)
        self.follow(self._draw, "spectrum", "theme")

    def _fit(self, width: int, height: int) -> None:
        x, y = 1.15 * max(width / height, 1), 1.15 * max(height / width, 1)
        self._plane.aim((width, height), (-x, x), (-y, y))

    def _draw(self) -> None:
        if (spectrum := self.session.spectrum) is None:
            return
        level = np.zeros(len(spectrum.zeta))
        self._zeta.show(x=spectrum.zeta, y=level)
        self._lambda.show(x=spectrum.eigenvalues, y=level)
        reach = 1.15 * max(1.2, *abs(spectrum.eigenvalues), 0)
        self._band.aim(reach, (-reach, reach))
        rows = [
            (_off_one(zeta), _off_one(value), f"{gamma:.5g}", _off_one(speed, 4))
            for zeta, value, gamma, speed in zip(
                spectrum.zeta, spectrum.eigenvalues, spectrum.gamma, spectrum.speeds, strict=True
            )
        ]
        self.box.write(
            tools=self.key("band", "first")
            + "&nbsp;"
            + self.key(markup.plural(len(rows), "soliton"), "second", "dot"),
            table=markup.table(("ζ", "λ", "γ", "speed"), rows)
            if rows
            else '<p class="muted">No eigenvalues, so no solitons.</p>',
        )


def _off_one(value: float, digits: int = 6) -> str:
    """`value` with enough decimals to show how far it is from ±1."""
    gap = abs(abs(value) - 1)
    return f"{value:.{int(np.clip(2 - np.log10(gap or 1e-16), digits, 16))}f}"


class TransmissionView(Card):
    def __init__(self, session: Session, tab: str) -> None:
        self._model = DenominatorModel(session, (tab,))
        self._model.refresh()
        self._plot = plot = Plot("transmission", "z, opened out near ±1", "1/T(z)")
        plot.rules("y", "muted").show(y=[0])
        self._line, self._zeros = plot.line("first"), plot.dots("second", 9)
        super().__init__(session, tab, "transmission", "Eigenvalues as zeros of 1/T", [plot])
        self.follow(self._draw, self._model, "theme")

    def _draw(self) -> None:
        self.box.write(
            empty=self.waiting(self._model),
            legend=self.key("1/T on the real axis", "first") + self.key("ζ", "second", "dot"),
        )
        if (curve := self._model.result) is None:
            return
        plot = self._plot
        self._line.show(x=curve.x, y=curve.y)
        self._zeros.show(x=curve.zeros, y=np.zeros(len(curve.zeros)))
        plot.fit(curve.y.clip(-curve.height, curve.height), [-1, 1])
        plot.aim(curve.x[-1], (curve.x[0], curve.x[-1]))
        places = {0.0: "0"}
        for nines in range(*((4, 17, 4) if curve.x[-1] > 10 else (1, 10, 2))):
            label = (
                f"{1 - 10.0**-nines:.{nines}f}" if nines < 6 else f"(1 − {markup.power(-nines)})"
            )
            places |= {
                sign * float(np.arctanh(1 - 10.0**-nines)): "−" * (sign < 0) + label
                for sign in (-1, 1)
            }
        plot.ticks(plot.x_axis, places)
        step = int(np.ceil(curve.height / np.log(10) / 3))
        levels = {
            sign * float(np.arcsinh(10.0**k)): "−" * (sign < 0) + markup.power(k)
            for k in range(step - (step == 1), 12 * step, step)
            if k < 300
            for sign in (-1, 1)
        }
        plot.ticks(plot.y_axis, {0.0: "0"} | levels)
