"""Figures of a step's spectrum. In each, the left band and the right have their own colours."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

import toda
from explorer.figures.chart import Axis, Chart, Figure, Layer, Name, Range
from explorer.figures.palette import soliton_key, soliton_name
from explorer.scene.geometry import geometry_of
from explorer.scene.spectrum import Spectrum, band_parts

from .model import Survey

SURVEY = "Local spectrum on each ray"
_ROWS = {"left": 1.0, "here": 0.0, "right": -1.0}
_HALF = 0.22  # half the height of a bar


def _between(data: toda.InitialData) -> tuple[Range, str]:
    """The overlap of the two bands, or the gap between them."""
    starts, ends = zip(data.left.band, data.right.band, strict=True)
    start, end = max(starts), min(ends)
    return ((start, end), "overlap") if start <= end else ((end, start), "gap")


def room_around(data: toda.InitialData) -> Range:
    """A window in which one band can be dragged clear of the other, on either side."""
    (low, high), room = geometry_of(data).positions(), 3 * (data.left.a + data.right.a)
    middles = data.left.b, data.right.b
    return min(low, min(middles) - room), max(high, max(middles) + room)


def turning_point_rule(x: float) -> Layer:
    return Layer("rule", [x], size=1.2, dashed=True, label="x", top=True)


def ray_rule(speeds: list[float]) -> Layer:
    """The ray of the point."""
    return Layer("rule", speeds, size=1.4, top=True)


def step_reflection_figure(spectrum: Spectrum) -> Figure:
    """R from each side, on that side's band."""
    data, upper = spectrum.data, spectrum.angle > 0
    (start, end), _ = _between(data)
    layers = [Layer("level", y=[0], colour="rule", size=1)]
    sides = (
        ("left", data.left, spectrum.left_reflection),
        ("right", data.right, spectrum.reflection),
    )
    table: dict[str, Any] = {}
    for side, (a, b), whole in sides:
        assert whole is not None
        x, r = b + 2 * a * np.cos(spectrum.angle[upper]), whole[upper]
        width = 4.5 if side == "left" else 2.5  # both can then be seen where they coincide
        layers += [
            Layer("line", x, r.real, "muted", 1, 0.8, label="Re R", hover={"from the": side}),
            Layer("line", x, abs(r), side, width, label=f"|R|, {side}", hover={}),
        ]
        layers += [
            Layer("strip", ends, (), "muted", alpha=0.12, label="total reflection")
            for ends in ((b - 2 * a, min(start, b + 2 * a)), (max(end, b - 2 * a), b + 2 * a))
            if ends[0] < ends[1]
        ]
        table |= {f"λ, {side}": x, f"Re R, {side}": r.real, f"Im R, {side}": r.imag}
    y = Axis("R on the bands", (-1.1, 1.1), name="value")
    chart = Chart("reflection", Axis("λ", geometry_of(data).positions()), y, layers)
    return Figure("Reflection coefficient", [chart], table=table)


def _bar(ends: Range, row: str, side: str, **style: Any) -> Layer:
    y = _ROWS[row] + _HALF * np.array([-1, -1, 1, 1])
    return Layer("area", [*ends, *ends[::-1]], y, side, **style)


def band_figure(spectrum: Spectrum, here: bool = True, window: Range | None = None) -> Figure:
    """The two bands and the eigenvalues. `here` leaves a row for the local spectrum."""
    data, values = spectrum.data, spectrum.eigenvalues
    whole, (ends, between) = band_parts(data), _between(data)
    keys = [soliton_key(k) for k in range(len(values))]
    hover = {"speed": spectrum.speeds}
    layers = [
        Layer("strip", ends, (), "muted", alpha=0.12, label=between),
        Layer("level", y=list(_ROWS.values()), colour="rule", size=1),
        *(
            _bar(band, side, side, alpha=0.35 if here else 1, label=f"{side} band", hover={})
            for side, band in whole.items()
        ),
        Layer(
            "dots", values, 0 * values, "eigenvalue", 9, label="eigenvalue", hover=hover, link=keys
        ),
    ]
    ticks = {y: row for row, y in _ROWS.items() if here or row != "here"}
    y = Axis("", (-1.5, 2.0), ticks=ticks, warped=True)
    chart = Chart("bands", Axis("λ", window or geometry_of(data).positions()), y, layers)
    table = {
        "what": ["left band", "right band", *["eigenvalue"] * len(values)],
        "from λ": [whole["left"][0], whole["right"][0], *values],
        "to λ": [whole["left"][1], whole["right"][1], *values],
        "speed": ["", "", *spectrum.speeds],
    }
    names: list[Name] = []
    if ends[0] < ends[1]:
        names.append((sum(ends) / 2, 1.65, between, "muted"))
    if len(values) <= 4:
        names += [(x, -0.5, soliton_name(k, "λ"), "eigenvalue") for k, x in enumerate(values)]
    return Figure("Bands and eigenvalues", [chart], table=table).named(names, (300, 160), True)


def with_local_spectrum(figure: Figure, spectrum: Spectrum, x: float, backward: bool) -> Figure:
    """The figure of the bands, with the local spectrum of this x lit and gathered in one row."""
    bars = [
        _bar(ends, row, side, top=True)
        for side, ends in band_parts(spectrum.data, x, backward).items()
        for row in (side, "here")
    ]
    name = Layer("text", [x], [0.5], size=15, values=["x"], top=True)
    return figure.marked(*bars, turning_point_rule(x), name)


def band_handles(data: toda.InitialData) -> list[Layer]:
    """On the middle and on each edge of the two bands."""
    rows, edges = np.array([_ROWS["left"], _ROWS["right"]]), [*data.left.band, *data.right.band]
    edge = Layer("dots", edges, rows.repeat(2), "paper", 11, edge="ink", grip="edge", slides="x")
    middles = [data.left.b, data.right.b]
    band = replace(
        edge, x=middles, y=rows, colour="ink", edge="paper", marker="square", grip="band"
    )
    return [
        replace(one, top=True, link=[handle_key(one.grip, k) for k in range(len(one.x))])
        for one in (edge, band)
    ]


def handle_key(grip: str, index: int) -> str:
    """What links a band's handle to the slider that moves it from the keyboard."""
    return f"{grip}-{index}"


def survey_figure(shown: Survey, named: bool = False) -> Figure:
    """The local spectrum against n/|t|, which is Whitham's picture of a step."""
    reach = np.r_[shown.speeds, shown.soliton_speeds]
    first, last = reach.min() - 0.12 * np.ptp(reach), reach.max() + 0.12 * np.ptp(reach)
    speeds, x = np.r_[first, shown.speeds, last], np.pad(shown.x, 1, "edge")
    layers = [Layer("rule", [zone.start for zone in shown.zones[1:]], (), "muted", 0.8, 0.6)]
    for zone in shown.zones[1:-1]:
        layers.append(Layer("strip", (zone.start, zone.end), (), zone.name, alpha=0.12))
    for side, (low, high) in band_parts(shown.data).items():
        # One end of each band stays, and x cuts it from the other.
        fixed = low if (side == "left") != shown.backward else high
        ring = np.r_[speeds, last, first], np.r_[x.clip(low, high), fixed, fixed]
        layers.append(Layer("area", *ring, side, label=f"{side} band", hover={}))
    line = shown.speeds, shown.x
    for zone in shown.zones:  # break the line in the gap, where x is the end of no band
        if zone.name == "two-band":
            at = np.searchsorted(shown.speeds, (zone.start + zone.end) / 2)
            line = np.insert(shown.speeds, at, np.nan), np.insert(shown.x, at, np.nan)
    keys = [soliton_key(k) for k in range(len(shown.eigenvalues))]
    solitons = shown.soliton_speeds, shown.eigenvalues
    layers += [
        Layer("line", *line, size=2, label="x", hover={}),
        Layer("dots", *solitons, "eigenvalue", 9, label="eigenvalue", hover={}, link=keys),
    ]
    low, high = geometry_of(shown.data).positions()
    top = high + 0.16 * (high - low) if named else high
    chart = Chart("survey", Axis("n/|t|", (first, last)), Axis("λ", (low, top)), layers)
    names = [
        ((zone.start + zone.end) / 2, high + (0.03 + k % 2 * 0.08) * (high - low), zone.name, "ink")
        for k, zone in enumerate(shown.zones[1:-1] if named else ())
    ]
    return Figure(SURVEY, [chart]).named(names, (500, 400))
