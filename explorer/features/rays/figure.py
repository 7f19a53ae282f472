"""Figures of the solution along a ray, of its decay, and of the cost of each solve."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.figures.chart import Axis, Chart, Figure, Layer, fitted
from explorer.figures.palette import (
    ABOVE_TOLERANCE,
    ENVELOPE_LABEL,
    FORMULA_LABEL,
    REGION_NAMES,
    method_names,
)
from explorer.scene.spectrum import REST

from .model import Ray

_RATES = {-3 / 2: "t^(−3/2)", -4 / 3: "t^(−4/3)", -1: "t^(−1)", -1 / 2: "t^(−1/2)"}
FROM_LOCAL = "Distance from the mean state"


def _by_region(ray: Ray, y: Any, size: float) -> Iterator[Layer]:
    table = ray.table
    for region in dict.fromkeys(table["region"].tolist()):
        inside = table["region"] == region
        hover = {name: table[name][inside] for name in ("n", "error", "method")}
        colour = "muted" if region in ("soliton", "background") else region
        label = REGION_NAMES[region]
        yield Layer("dots", ray.times[inside], y[inside], colour, size, label=label, hover=hover)


def _time(ray: Ray) -> Axis:
    return Axis("−t" if ray.backward else "t", ray.span, log=True)


def _titled(title: str, ray: Ray, charts: list[Chart], **columns: Any) -> Figure:
    note = f"By {method_names(ray.table['method'])}." if ray.points else ""
    if ray.backward:
        note += " Backward in time, as t < 0; the ray is that of |t|."
    return Figure(f"{title}, n = {ray.name}", charts, note, linked=True, table=ray.table | columns)


def ray_figure(ray: Ray, now: float) -> Figure:
    """a and b along a ray, with a rule at the time `now`."""
    t, charts = ray.times, []
    doubtful = np.array([point.warning is not None for point in ray.points], bool)
    joined = len(t) > 1 and np.diff(t).max() < 0.5  # only then do the dots trace the waves
    for name in "ab":
        y, formula = ray.table[name], ray.approximate(name)
        served, bounds = (
            np.isfinite(formula),
            [x for x in ray.envelope(name) if np.isfinite(x).any()],
        )
        crosses = np.nan_to_num(y[doubtful], nan=REST["ab".index(name)])
        layers = [
            *([Layer("line", t, y, "muted", 0.8)] if joined else []),
            *_by_region(ray, y, 5.5),
            Layer("dots", t[served], formula[served], size=2.5, label=FORMULA_LABEL, hover={}),
            *(Layer("line", t, side, size=1.2, label=ENVELOPE_LABEL) for side in bounds),
            Layer("dots", t[doubtful], crosses, "alarm", 9, marker="x", label=ABOVE_TOLERANCE),
            Layer("rule", [abs(now)] if now else [], size=1, top=True),
        ]
        charts.append(Chart(f"ray-{name}", _time(ray), fitted(name, y), layers))
    columns = {
        f"{name} by the {FORMULA_LABEL}": ray.approximate(name) for name in "ab" if ray.formulas
    }
    return _titled("Solution along a ray", ray, charts, **columns)


def decay_figure(ray: Ray, near_front: bool) -> Figure:
    """The distance from rest along a ray, beside the power of t that theory gives."""
    exponent, name = (-2 / 3, "t^(−2/3)") if near_front else (-1 / 2, "t^(−1/2)")
    guide = Layer("line", *ray.guide(ray.size, exponent), size=1.2, dashed=True)
    layers = [replace(guide, label=f"{name}, for comparison"), *_by_region(ray, ray.size, 5)]
    size = "|(2a − 1, b)|" if ray.rest == REST else "distance in (2a, b)"
    columns, y = {"distance": ray.size}, fitted(size, ray.size, least=1, log=True)
    if ray.rest is None:  # a step, whose waves do not decay where they have an envelope
        del layers[0]
        if np.isfinite(ray.gaps).any() and ray.rate in _RATES:
            times, sizes = ray.guide(ray.size, ray.rate)
            layers.insert(
                0, replace(guide, x=times, y=sizes, label=f"{_RATES[ray.rate]}, predicted")
            )
    elif ray.has_formula:
        label, gaps = "difference from the formula", ray.gaps
        layers.append(Layer("dots", ray.times, gaps, size=3.5, label=label, hover={}))
        if ray.rate in _RATES:
            rate = f"{_RATES[ray.rate]}, predicted"
            layers.append(Layer("line", *ray.guide(gaps, ray.rate), "second", 1.6, label=rate))
        columns[label], y = gaps, fitted("size", ray.size, gaps, least=1, log=True)
    chart = Chart("decay", _time(ray), y, layers)
    return _titled("Distance from rest" if ray.rest else FROM_LOCAL, ray, [chart], **columns)


def cost_figure(ray: Ray) -> Figure:
    """The collocation nodes of each solve along a ray."""
    nodes = ray.table["nodes"]
    layers = list(_by_region(ray, nodes, 5))
    chart = Chart("cost", _time(ray), fitted("nodes", [0, 10], nodes), layers)
    figure = _titled("Cost", ray, [chart])
    note = "Collocation nodes of each Riemann–Hilbert solve."
    if (ray.table["method"] != "riemann-hilbert").any():
        note += " The other methods have none."
    return replace(figure, note=note)
