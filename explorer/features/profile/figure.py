"""Figures of the solution against n, and of an evolution over n and t."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

import toda
from explorer.common.point import has_digits
from explorer.figures.chart import Axis, Chart, Figure, Layer, Name, Range, fitted
from explorer.figures.palette import (
    ABOVE_TOLERANCE,
    ENVELOPE_LABEL,
    FORMULA_LABEL,
    METHOD_NAMES,
    REGION_NAMES,
    method_names,
    soliton_key,
    soliton_name,
)
from explorer.kit.markup import plural
from explorer.scene.geometry import geometry_of
from explorer.scene.spectrum import ZONES

from .known import METHODS, REGIONS, STRETCH, Known, stretch_tolerance
from .preview import Preview
from .sampling import Outline

_AT_REST = {"a": 0.5}  # the other quantities are 0
QUANTITIES = {"a": "a", "b": "b", **dict.fromkeys(STRETCH, "qₙ₊₁ − qₙ"), "momentum": "pₙ"}


def _around(outline: Outline) -> tuple[Any, Any]:
    """The line itself, or a ring around each piece of a band, with NaN between the rings."""
    if outline.high is None:
        return outline.n, outline.low
    rings = []
    for piece in np.split(np.arange(len(outline.n)), np.flatnonzero(np.isnan(outline.n))):
        out = piece[~np.isnan(outline.n[piece])]
        back = out[::-1]
        x = np.r_[np.nan, outline.n[out], outline.n[back]]
        rings.append([x, np.r_[np.nan, outline.low[out], outline.high[back]]])
    x, y = np.concatenate(rings, axis=1)[:, 1:]
    return x, y


def curve_layers(
    known: Known, quantity: str, pixels: int | None, colour: str, label: str
) -> Iterator[Layer]:
    """One quantity against n: a line, or its envelope where the sites outnumber the `pixels`."""
    outline, rows = known.outline(quantity, pixels), known.rows
    if outline.high is not None:
        yield Layer("area", *_around(outline), colour, alpha=0.65, label="envelope")
        yield Layer("line", *_around(outline), colour, 1, hover={})
    else:
        at = np.searchsorted(rows["n"], np.nan_to_num(outline.n)).clip(max=len(rows) - 1)
        names = np.array([METHOD_NAMES[method] for method in METHODS])[rows["method"][at]]
        error = rows["stretch_error" if quantity in STRETCH else "error"][at]
        hover = {
            "error": 2 * error if quantity == "momentum" else error,
            "method": names[0] if len(set(names)) == 1 else names,
        }
        yield Layer("line", outline.n, outline.low, colour, 1.4, label=label, hover=hover)
        if len(rows) < 150 if pixels is None else np.ptp(known.window) < pixels / 4:
            yield Layer("dots", outline.n, outline.low, colour, 4.5)
    doubtful = known.doubtful(quantity in STRETCH)
    doubtful = replace(known, rows=doubtful[:: len(doubtful) // 300 + 1])
    y = doubtful.values(quantity)
    y = np.where(np.isnan(y), _AT_REST.get(quantity, 0.0), y)
    yield Layer("dots", doubtful.rows["n"], y, "alarm", 7, marker="x", label=ABOVE_TOLERANCE)


def profile_figure(
    known: Known,
    quantities: Sequence[str],
    pixels: int | None = None,
    stepped: Known | None = None,
    formula: Sequence[Known] = (),
    headroom: bool = False,
    bounds: Sequence[Known] = (),
    preview: Preview | None = None,
) -> Figure:
    """A strip for each quantity, beside the values `stepped` and the stretches of a `formula`.

    `headroom` leaves space in the first for the names of solitons. `bounds` are the sides of the
    formula's envelopes. A `preview` lies behind the sites that have been solved so far.
    """
    used = {METHODS[k] for k in np.unique(known.rows["method"])}
    scattered = "time-stepping" not in used
    label = "inverse scattering" if scattered else method_names(used)
    tints = [
        Layer("strip", (low, high), (), region, alpha=0.24, label=REGION_NAMES[region])
        for low, high, region in sorted(known.tints(), key=lambda tint: REGIONS.index(tint[2]))
    ]
    x, charts = Axis("n", known.window, whole=True), []
    for quantity in quantities:
        layers = list(curve_layers(known, quantity, pixels, "first", label))
        if stepped is not None:
            name = "time stepping" if scattered else "time stepping, for comparison"
            line = _around(stepped.outline(quantity, pixels))
            layers.append(Layer("line", *line, "second", 1.3, dashed=True, label=name))
        for stretch in formula:
            line = _around(stretch.outline(quantity, pixels))
            layers.append(
                Layer("line", *line, "ink", 1.6, dashed=True, label=FORMULA_LABEL, hover={})
            )
        for bound in bounds:
            some = replace(bound, rows=bound.rows[:: len(bound.rows) // 2000 + 1])
            line = some.rows["n"], some.values(quantity)
            layers.append(Layer("line", *line, "ink", 1.6, label=ENVELOPE_LABEL, hover={}))
        shown = [known.values(quantity)]
        if preview is not None:
            ring = _around(preview.band(quantity))
            layers.insert(0, Layer("area", *ring, "ink", alpha=0.12))
            layers.insert(0, Layer("line", *ring, "ink", 1.2, label=ENVELOPE_LABEL))
            shown.append(ring[1])
        y = fitted(QUANTITIES[quantity], *shown)
        if headroom and quantity == quantities[0]:
            y = replace(y, range=(y.range[0], y.range[1] + 0.15 * np.ptp(y.range)))
        charts.append(Chart(f"profile-{quantity}", x, y, [*layers, *tints]))
    count = len(known.rows)
    note = f"{plural(count, 'site')} at t = {known.instant.t:.15g}"
    if not count:
        note = f"Solving the sites at t = {known.instant.t:.15g}"
    elif pixels and known.sampled:
        note = f"A sample of {note}"
    if used:
        note += f" by {method_names(used)}"
    return Figure("Solution", charts, note, linked=True)


def soliton_strips(zeta: Any, peaks: Any, window: Range) -> list[Layer]:
    """A strip over each soliton of a profile, which shows only when it is lit."""
    halves = np.maximum(-1.5 / np.log(abs(zeta)), (window[1] - window[0]) / 150)
    return [
        Layer("strip", ends, (), "eigenvalue", alpha=0, top=True, link=soliton_key(k))
        for k, ends in enumerate(zip(peaks - halves, peaks + halves, strict=True))
    ]


def soliton_names(zeta: Any, peaks: Any, known: Known, chart: Chart) -> Iterator[Name]:
    """Over each soliton in the `chart` of a that is tall enough to be seen, the tallest first."""
    n, a = known.rows["n"], np.nan_to_num(known.values("a"))
    (low, high), data = chart.y.range if chart.y else (0, 1), known.instant.data
    for k in np.argsort(abs(zeta)):
        height = data.right.a * ((abs(zeta[k]) + 1 / abs(zeta[k])) / 2 - 1)
        near = np.flatnonzero(abs(n - peaks[k]) < max(2, np.ptp(known.window) / 400))
        if len(near) and height > 0.02 * (high - low):
            top = near[a[near].argmax()]
            yield (
                n[top],
                a[top] + 0.11 * (high - low),
                soliton_name(k, geometry_of(data).eigenvalue_symbol),
                "eigenvalue",
            )


def evolution_figure(result: toda.Evolution, quantity: str) -> Figure:
    """One quantity over sites and times, in colours centred on its value at rest.

    The zones of a step have no such value, and take the middle of their range.
    """
    (n, across), (t, up) = (np.unique(x, return_index=True) for x in (result.n, result.t))
    values, missed = getattr(result, quantity), result.error > result.tol
    sound = has_digits(result.error)
    if quantity in STRETCH:
        sound = has_digits(result.stretch_error / np.fmax(1, abs(values)))
        missed |= result.stretch_error > stretch_tolerance(values, result.tol)
    values = np.where(sound, values, np.nan)[up][:, across]
    rest = _AT_REST.get(quantity, 0.0)
    if np.isin(result.region, ZONES).any():
        rest = float(np.mean(fitted("", values.ravel()).range))
    reach = float(np.nan_to_num(abs(values - rest)).max(initial=0)) or 1.0
    name = QUANTITIES[quantity]
    limits = (rest - reach, rest + reach)
    image = Layer("image", n, t, values=values, limits=limits, label=name, hover={})
    chart = Chart("evolution", Axis("n", _cells(n), whole=True), Axis("t", _cells(t)), [image])
    note = f"By {method_names(np.unique(result.method))}"
    if missed.any():
        note += f"; {np.count_nonzero(missed):,} {ABOVE_TOLERANCE}"
    return Figure(f"{name} in space and time", [chart], note)


def _cells(centres: Any) -> Range:
    first, last = np.diff(centres)[[0, -1]] / 2 if len(centres) > 1 else (0.5, 0.5)
    return float(centres[0] - first), float(centres[-1] + last)
