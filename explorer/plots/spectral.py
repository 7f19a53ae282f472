"""Figures of the initial data and its scattering data."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

import toda
from explorer.features.spectrum.model import Denominator
from explorer.scene.spectrum import REST, Spectrum, backgrounds, pace

from . import steps
from .chart import Axis, Chart, Figure, Layer, fitted, plane, power
from .palette import soliton_key, soliton_name

_ANGLES = {-np.pi: "−π", -np.pi / 2: "−π/2", 0: "0", np.pi / 2: "π/2", np.pi: "π"}
_ZERO = Layer("level", y=[0], colour="rule", size=1)


def named(figure: Figure) -> Figure:
    """The figure of the eigenvalues or of 1/T, with a name over each ζ that has the room."""
    chart = figure.charts[0]
    x = np.sort(next(layer.x for layer in chart.layers if layer.kind == "dots"))
    up = 0.085 * np.ptp(chart.y.range) if chart.y else 0
    wanted = [(place, up, soliton_name(k), "second") for k, place in enumerate(x)]
    return figure.named(wanted, (250 if chart.equal else 500, 250))


def _moved(spectrum: Spectrum) -> str:
    sites = -spectrum.centre
    what = "R is" if spectrum.data.is_step else "R and γ are"
    return f"{what} for the data moved by {sites:,} site{'s' * (abs(sites) > 1)}." * bool(sites)


def stationary(angles: ArrayLike) -> Layer:
    """The marks of the stationary points on the figure of R."""
    return Layer("rule", angles, size=1.2, dashed=True, label="z₀, 1/z₀", top=True)


def reflection(spectrum: Spectrum) -> Figure:
    """R on the unit circle, or on the bands of a step."""
    if spectrum.data.is_step:
        return replace(steps.reflection(spectrum), note=_moved(spectrum))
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


def eigenvalues(spectrum: Spectrum) -> Figure:
    """The bound states in the z-plane, and beside the band on the λ axis."""
    count, level = len(spectrum.zeta), np.zeros(len(spectrum.zeta))
    table = {
        "ζ": spectrum.zeta,
        "λ": spectrum.eigenvalues,
        "γ": spectrum.gamma,
        "speed": spectrum.speeds,
    }
    label = f"{count} soliton{'s' * (count != 1)}"
    keys = [soliton_key(k) for k in range(count)]
    dots = Layer("dots", spectrum.zeta, level, "second", 8, label=label, hover=table, link=keys)
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 121))
    ticks = {-1.0: "−1", 0.0: "0", 1.0: "1"}
    disc = Chart(
        "plane",
        Axis("Re z", (-1.15, 1.15), ticks=ticks),
        Axis("Im z", (-1.15, 1.15), ticks=ticks),
        [
            _ZERO,
            plane("line", circle, "first", 2, label="band"),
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
            Layer("line", rest.band, [0, 0], "first", 5, label="band"),
            replace(dots, x=spectrum.eigenvalues),
        ],
    )
    return Figure("Eigenvalues", [disc, band], _moved(spectrum), beside=True, table=table)


def transmission(curve: Denominator) -> Figure:
    """1/T on the real axis, whose zeros are the eigenvalues."""
    places = {0.0: "0"}
    for nines in range(*((4, 17, 4) if curve.x[-1] > 10 else (1, 10, 2))):
        label = f"{1 - 10.0**-nines:.{nines}f}" if nines < 6 else f"(1 − {power(-nines)})"
        x = float(np.arctanh(1 - 10.0**-nines))
        places |= {x: label, -x: "−" + label}
    step = int(np.ceil(curve.height / np.log(10) / 3))
    levels = {0.0: "0"}
    for k in range(step - (step == 1), min(12 * step, 300), step):
        y = float(np.arcsinh(10.0**k))
        levels |= {y: power(k), -y: "−" + power(k)}
    heights = fitted("", curve.y.clip(-curve.height, curve.height), [-1, 1]).range
    table = {"z": np.tanh(curve.x), "1/T": np.sinh(curve.y)}
    zeros = {"ζ": np.tanh(curve.zeros)}
    keys = [soliton_key(k) for k in np.argsort(np.argsort(curve.zeros))]
    dots = Layer("dots", curve.zeros, 0 * curve.zeros, "second", 9, hover=zeros, link=keys)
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


def initial(data: toda.InitialData, sites: range, scale: toda.InitialData) -> Figure:
    """a and b at t = 0 as stems, on axes that suit the data `scale`."""
    n = np.array(sites)
    x = Axis("n", (sites[0] - 0.7, sites[-1] + 0.7), whole=True)
    table = dict(zip("nab", (n, *data.at(sites)), strict=True))
    charts, size = [], np.clip(400 / len(n), 3, 10)
    rests = backgrounds(data, toda.scatter(scale).centre, n)
    for name, rest, typical in zip("ab", rests, scale.at(sites), strict=True):
        middle = float(rest[0] + rest[-1]) / 2
        reach = max(0.3 * pace(data), 1.4 * float(abs(typical - middle).max()))
        low = max(middle - reach, -0.03) if name == "a" else middle - reach
        stems = np.column_stack([rest, table[name], np.full(len(n), np.nan)])
        layers = [
            Layer("level", y=np.unique(rest), colour="rule", size=1),
            Layer("line", n.repeat(3), stems.ravel(), "first", 1),
            Layer("dots", n, table[name], "first", size, hover={}, grip=name, slides="y"),
        ]
        y = Axis(f"{name} at t = 0", (low, middle + reach), name=name)
        charts.append(Chart(f"data-{name}", x, y, layers))
    return Figure("Initial data", charts, linked=True, table=table)
