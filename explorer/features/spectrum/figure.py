"""Figures of the scattering data in the z-plane: R, the eigenvalues and 1/T."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from explorer.figures.chart import Axis, Chart, Figure, Layer, Range, fitted, plane, power
from explorer.figures.palette import soliton_key, soliton_name
from explorer.kit.markup import plural
from explorer.scene.spectrum import REST, Spectrum

from .model import Denominator
from .step_figure import step_reflection_figure

_ANGLES = {-np.pi: "−π", -np.pi / 2: "−π/2", 0: "0", np.pi / 2: "π/2", np.pi: "π"}
_ZERO = Layer("level", y=[0], colour="rule", size=1)


def with_eigenvalue_names(figure: Figure) -> Figure:
    """The figure of the eigenvalues or of 1/T, with a name over each ζ that has the room."""
    chart = figure.charts[0]
    x = np.sort(next(layer.x for layer in chart.layers if layer.kind == "dots"))
    up = (0.13 if chart.equal else 0.085) * np.ptp(chart.y.range) if chart.y else 0
    wanted = [(place, up, soliton_name(k), "eigenvalue") for k, place in enumerate(x)]
    return figure.named(wanted, (250 if chart.equal else 500, 250))


def _moved(spectrum: Spectrum, subject: str = "R and γ are") -> str:
    """A note that R is that of the data moved to the origin, if it is."""
    sites = -spectrum.centre
    if not sites:
        return ""
    return f"{subject} for the data moved by {sites:,} {'site' if abs(sites) == 1 else 'sites'}."


def stationary_rules(angles: ArrayLike) -> Layer:
    """The marks of the stationary points on the figure of R."""
    return Layer("rule", angles, size=1.2, dashed=True, label="z₀, 1/z₀", top=True)


def reflection_figure(spectrum: Spectrum) -> Figure:
    """R on the unit circle, or on the bands of a step."""
    if spectrum.data.is_step:
        return replace(step_reflection_figure(spectrum), note=_moved(spectrum, "R is"))
    angle, r = spectrum.angle, spectrum.reflection
    curves = {"Re R": r.real, "Im R": r.imag, "1 − |R|²": spectrum.transmitted}
    layers = [
        Layer("line", angle, y, colour, dashed=colour == "second", label=label, hover={})
        for (label, y), colour in zip(curves.items(), ("first", "second", "third"), strict=True)
    ]
    chart = Chart(
        "reflection",
        Axis("arg z", (-np.pi, np.pi), ticks=_ANGLES),
        Axis("R on |z| = 1", (-1.08, 1.08), name="value"),
        [_ZERO, *layers],
    )
    table = {"arg z": angle} | curves
    return Figure("Reflection coefficient", [chart], _moved(spectrum), table=table)


def eigenvalue_figure(spectrum: Spectrum) -> Figure:
    """The bound states in the z-plane, and beside the band on the λ axis."""
    count, level = len(spectrum.zeta), np.zeros(len(spectrum.zeta))
    table = {
        "ζ": spectrum.zeta,
        "λ": spectrum.eigenvalues,
        "γ": spectrum.gamma,
        "speed": spectrum.speeds,
        "energy": spectrum.soliton_energies,
    }
    label = plural(count, "soliton")
    keys = [soliton_key(k) for k in range(count)]
    dots = Layer("dots", spectrum.zeta, level, "eigenvalue", 8, label=label, hover=table, link=keys)
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 121))
    ticks = {-1.0: "−1", 0.0: "0", 1.0: "1"}
    disc = Chart(
        "plane",
        Axis("Re z", (-1.15, 1.15), ticks=ticks),
        Axis("Im z", (-1.15, 1.15), ticks=ticks),
        [
            _ZERO,
            plane("line", circle, "right", 3, label="band"),
            dots,
        ],
        equal=True,
    )
    rest = spectrum.data.right
    reach = 1.15 * max(2.4 * rest.a, *abs(spectrum.eigenvalues - rest.b), 0)
    relation = "λ = (ζ + 1/ζ)/2" if rest == REST else "λ = b + a (ζ + 1/ζ)"
    band = Chart(
        "band",
        Axis(relation, (rest.b - reach, rest.b + reach), whole=reach > 1, name="λ"),
        None,
        [
            _ZERO,
            Layer("line", rest.band, [0, 0], "right", 5, label="band"),
            replace(dots, x=spectrum.eigenvalues),
        ],
    )
    return Figure("Eigenvalues", [disc, band], _moved(spectrum), beside=True, table=table)


def _z_ticks(reach: float) -> dict[float, str]:
    """Ticks at z = 0, ±0.9, ±0.999 and so on, for an axis of artanh z out to `reach`."""
    ticks = {0.0: "0"}
    for nines in range(4, 17, 4) if reach > 10 else range(1, 10, 2):
        label = f"{1 - 10.0**-nines:.{nines}f}" if nines < 6 else f"(1 − {power(-nines)})"
        x = float(np.arctanh(1 - 10.0**-nines))
        ticks |= {x: label, -x: "−" + label}
    return ticks


def _value_ticks(height: float) -> dict[float, str]:
    """Ticks at powers of ten, about three on each side, for an axis of arsinh up to `height`."""
    step = int(np.ceil(height / np.log(10) / 3))
    ticks = {0.0: "0"}
    for k in range(0 if step == 1 else step, min(12 * step, 300), step):
        y = float(np.arcsinh(10.0**k))
        ticks |= {y: power(k), -y: "−" + power(k)}
    return ticks


def transmission_figure(curve: Denominator) -> Figure:
    """1/T on the real axis, whose zeros are the eigenvalues."""
    places, levels = _z_ticks(curve.x[-1]), _value_ticks(curve.height)
    heights = fitted("", curve.y.clip(-curve.height, curve.height), [-1, 1]).range
    table = {"z": np.tanh(curve.x), "1/T": np.sinh(curve.y)}
    zeros = {"ζ": np.tanh(curve.zeros)}
    keys = [soliton_key(k) for k in np.argsort(np.argsort(curve.zeros))]
    dots = Layer("dots", curve.zeros, 0 * curve.zeros, "eigenvalue", 9, hover=zeros, link=keys)
    chart = Chart(
        "transmission",
        Axis("z, opened out near ±1", (curve.x[0], curve.x[-1]), ticks=places, warped=True),
        Axis("1/T(z)", heights, ticks=levels, warped=True),
        [
            Layer("level", y=[0], colour="muted", size=1),
            Layer("line", curve.x, curve.y, "first", label="1/T on the real axis", hover=table),
            replace(dots, label="zeros ζ"),
        ],
    )
    return Figure("Eigenvalues as zeros of 1/T", [chart], table=table)


def sites_around(spectrum: Spectrum) -> Range:
    """A window that holds the solitons, with room to move them."""
    places = [*spectrum.positions, spectrum.centre]
    margin = max(15.0, 0.3 * (max(places) - min(places)))
    return 10 * round((min(places) - margin) / 10), 10 * round((max(places) + margin) / 10)


def with_soliton_handles(
    eigenvalues: Figure, spectrum: Spectrum, sites: Range, chosen: int | None
) -> Figure:
    """The figure of the eigenvalues with handles, and with a ring on the `chosen` one."""
    disc = eigenvalues.charts[0]
    dots = next(layer for layer in disc.layers if layer.kind == "dots")
    dots = replace(dots, size=11, grip="eigenvalue", slides="x")
    placed = replace(dots, x=spectrum.positions, y=spectrum.zeta, grip="soliton")

    def ringed(layer: Layer) -> list[Layer]:
        x = np.where(np.arange(len(layer.x)) == chosen, layer.x, np.nan)
        centre = replace(layer, x=x, label="", hover=None, top=True)
        return [layer, replace(centre, colour="paper", size=17, edge="muted"), centre]

    others = [layer for layer in disc.layers if layer.kind != "dots"]
    lattice = Chart(
        "solitons",
        Axis("site at t = 0", sites, whole=True, name="site"),
        Axis("ζ", (-1.2, 1.2), ticks={-1.0: "−1", 0.0: "0", 1.0: "1"}),
        [Layer("level", y=spectrum.zeta, colour="rule", size=1), *ringed(placed)],
    )
    table = {**eigenvalues.numbers(), "site": spectrum.positions}
    table["energy"] = table.pop("energy")  # the columns of earlier releases keep their places
    charts = [replace(disc, layers=[*others, *ringed(dots)]), lattice]
    return replace(eigenvalues, charts=charts, table=table)
