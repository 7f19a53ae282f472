"""Figures of the solution: against n, in space and time, and along a ray."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

import toda
from explorer.features.point.model import has_digits
from explorer.features.profile.model import METHODS, REGIONS, Known
from explorer.features.rays.model import Ray
from explorer.kit.sampling import Outline
from explorer.scene.spectrum import REST, ZONES

from .chart import Axis, Chart, Figure, Layer, Name, Range, fitted
from .palette import METHOD_NAMES, REGION_NAMES, soliton_key, soliton_name

QUANTITIES = {"a": "a", "b": "b", "displacement": "qₙ₊₁ − qₙ", "momentum": "pₙ"}
_ABOVE = "above tolerance"
_FORMULA = "formula (approximate)"
_ENVELOPE = "formula's envelope"
_RATES = {-3 / 2: "t^(−3/2)", -4 / 3: "t^(−4/3)", -1: "t^(−1)", -1 / 2: "t^(−1/2)"}
FROM_LOCAL = "Distance from the mean state"


def methods(used: Iterable[str]) -> str:
    """The methods, named for a reader."""
    present = set(used)
    return " and ".join(name for method, name in METHOD_NAMES.items() if method in present)


def _around(outline: Outline) -> tuple[Any, Any]:
    if outline.high is None:
        return outline.n, outline.low
    return np.r_[outline.n, outline.n[::-1]], np.r_[outline.low, outline.high[::-1]]


def curve(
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
        hover = {"error": rows["error"][at], "method": names[0] if len(set(names)) == 1 else names}
        yield Layer("line", outline.n, outline.low, colour, 1.4, label=label, hover=hover)
        if len(rows) < 150 if pixels is None else np.ptp(known.window) < pixels / 4:
            yield Layer("dots", outline.n, outline.low, colour, 4.5)
    doubtful = known.doubtful
    doubtful = replace(known, rows=doubtful[:: len(doubtful) // 300 + 1])
    y = doubtful.values(quantity)
    y = np.where(np.isnan(y), 0.5 * (quantity == "a"), y)
    yield Layer("dots", doubtful.rows["n"], y, "alarm", 7, marker="x", label=_ABOVE)


def profile(
    known: Known,
    quantities: Sequence[str],
    pixels: int | None = None,
    stepped: Known | None = None,
    formula: Sequence[Known] = (),
    headroom: bool = False,
    bounds: Sequence[Known] = (),
) -> Figure:
    """A strip for each quantity, beside the values `stepped` and the stretches of a `formula`.

    `headroom` leaves space in the first for the names of solitons. `bounds` are the sides of the
    formula's envelopes.
    """
    used = {METHODS[k] for k in np.unique(known.rows["method"])}
    scattered = "time-stepping" not in used
    label = "inverse scattering" if scattered else methods(used)
    tints = [
        Layer("strip", (low, high), (), region, alpha=0.24, label=REGION_NAMES[region])
        for low, high, region in sorted(known.tints(), key=lambda tint: REGIONS.index(tint[2]))
    ]
    x, charts = Axis("n", known.window, whole=True), []
    for quantity in quantities:
        layers = list(curve(known, quantity, pixels, "first", label))
        if stepped is not None:
            name = "time stepping" if scattered else "time stepping, for comparison"
            line = _around(stepped.outline(quantity, pixels))
            layers.append(Layer("line", *line, "second", 1.3, dashed=True, label=name))
        for stretch in formula:
            line = _around(stretch.outline(quantity, pixels))
            layers.append(Layer("line", *line, "ink", 1.6, dashed=True, label=_FORMULA, hover={}))
        for bound in bounds:
            some = replace(bound, rows=bound.rows[:: len(bound.rows) // 2000 + 1])
            line = some.rows["n"], some.values(quantity)
            layers.append(Layer("line", *line, "ink", 1.6, label=_ENVELOPE, hover={}))
        y = fitted(QUANTITIES[quantity], known.values(quantity))
        if headroom and quantity == quantities[0]:
            y = replace(y, range=(y.range[0], y.range[1] + 0.15 * np.ptp(y.range)))
        charts.append(Chart(f"profile-{quantity}", x, y, [*layers, *tints]))
    count = len(known.rows)
    note = f"{count:,} site{'s' * (count != 1)} at t = {known.instant.t:.15g}"
    note += f" by {methods(used)}" * bool(used) + ", in short runs" * bool(pixels and known.sampled)
    return Figure("Solution", charts, note, linked=True)


def solitons(zeta: Any, peaks: Any, window: Range) -> list[Layer]:
    """A strip over each soliton of a profile, which shows only when it is lit."""
    halves = np.maximum(-1.5 / np.log(abs(zeta)), (window[1] - window[0]) / 150)
    return [
        Layer("strip", (x - half, x + half), (), "second", alpha=0, top=True, link=soliton_key(k))
        for k, (x, half) in enumerate(zip(peaks, halves, strict=True))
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
            yield n[top], a[top] + 0.11 * (high - low), soliton_name(k, data.is_step), "second"


def evolution(result: toda.Evolution, quantity: str) -> Figure:
    """One quantity over sites and times, in colours centred on its value at rest.

    The zones of a step have no such value, and take the middle of their range.
    """
    (n, across), (t, up) = (np.unique(x, return_index=True) for x in (result.n, result.t))
    values = np.where(has_digits(result.error), getattr(result, quantity), np.nan)[up][:, across]
    rest = 0.5 * (quantity == "a")
    if np.isin(result.region, ZONES).any():
        rest = float(np.mean(fitted("", values.ravel()).range))
    reach = float(np.nan_to_num(abs(values - rest)).max(initial=0)) or 1.0
    name = QUANTITIES[quantity]
    limits = (rest - reach, rest + reach)
    image = Layer("image", n, t, values=values, limits=limits, label=name, hover={})
    chart = Chart("evolution", Axis("n", _cells(n), whole=True), Axis("t", _cells(t)), [image])
    note = f"By {methods(np.unique(result.method))}"
    if missed := np.count_nonzero(result.error > result.tol):
        note += f"; {missed:,} {_ABOVE}"
    return Figure(f"{name} in space and time", [chart], note)


def _cells(centres: Any) -> Range:
    first, last = np.diff(centres)[[0, -1]] / 2 if len(centres) > 1 else (0.5, 0.5)
    return float(centres[0] - first), float(centres[-1] + last)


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


def _ray_figure(title: str, ray: Ray, charts: list[Chart], **columns: Any) -> Figure:
    note = f"By {methods(ray.table['method'])}." if ray.points else ""
    note += " Backward in time, as t < 0; the ray is that of |t|." * ray.backward
    return Figure(f"{title}, n = {ray.name}", charts, note, linked=True, table=ray.table | columns)


def along(ray: Ray, now: float) -> Figure:
    """a and b along a ray, with a rule at the time `now`."""
    t, charts = ray.times, []
    doubtful = np.array([point.warning is not None for point in ray.points], bool)
    joined = len(t) > 1 and np.diff(t).max() < 0.5  # the waves have periods of π and more
    for name in "ab":
        y, formula = ray.table[name], ray.approximate(name)
        served, bounds = np.isfinite(formula), [x for x in ray.envelope(name) if (x == x).any()]
        crosses = np.nan_to_num(y[doubtful], nan=0.5 * (name == "a"))
        layers = [
            *([Layer("line", t, y, "muted", 0.8)] if joined else []),
            *_by_region(ray, y, 5.5),
            Layer("dots", t[served], formula[served], size=2.5, label=_FORMULA, hover={}),
            *(Layer("line", t, side, size=1.2, label=_ENVELOPE) for side in bounds),
            Layer("dots", t[doubtful], crosses, "alarm", 9, marker="x", label=_ABOVE),
            Layer("rule", [abs(now)] if now else [], size=1, top=True),
        ]
        charts.append(Chart(f"ray-{name}", _time(ray), fitted(name, y), layers))
    columns = {f"{name} by the {_FORMULA}": ray.approximate(name) for name in "ab" if ray.formulas}
    return _ray_figure("Solution along a ray", ray, charts, **columns)


def decay(ray: Ray, near_front: bool) -> Figure:
    """The distance from rest along a ray, beside the power of t that theory gives."""
    exponent, name = (-2 / 3, "t^(−2/3)") if near_front else (-1 / 2, "t^(−1/2)")
    guide = Layer("line", *ray.guide(ray.size, exponent), size=1.2, dashed=True)
    layers = [replace(guide, label=f"{name}, for comparison"), *_by_region(ray, ray.size, 5)]
    size = "|(2a − 1, b)|" if ray.rest == REST else "distance in (2a, b)"
    columns, y = {"distance": ray.size}, fitted(size, ray.size, least=1, log=True)
    if ray.rest is None:  # a step, whose waves do not decay where they have an envelope
        decays = np.isfinite(ray.gaps).any() and ray.rate in _RATES
        line = ray.guide(ray.size, ray.rate) if decays and ray.rate else ((), ())
        layers[0] = replace(
            guide, x=line[0], y=line[1], label=f"{_RATES.get(ray.rate or 0)}, predicted"
        )
    elif ray.has_formula:
        label, gaps = "difference from the formula", ray.gaps
        layers.append(Layer("dots", ray.times, gaps, size=3.5, label=label, hover={}))
        if ray.rate in _RATES:
            rate = f"{_RATES[ray.rate]}, predicted"
            layers.append(Layer("line", *ray.guide(gaps, ray.rate), "second", 1.6, label=rate))
        columns[label], y = gaps, fitted("size", ray.size, gaps, least=1, log=True)
    chart = Chart("decay", _time(ray), y, layers)
    return _ray_figure("Distance from rest" if ray.rest else FROM_LOCAL, ray, [chart], **columns)


def cost(ray: Ray) -> Figure:
    """The collocation nodes of each solve along a ray."""
    nodes = ray.table["nodes"]
    layers = list(_by_region(ray, nodes, 5))
    chart = Chart("cost", _time(ray), fitted("nodes", [0, 10], nodes), layers)
    figure = _ray_figure("Cost", ray, [chart])
    others = " The other methods have none." * bool((ray.table["method"] != METHODS[0]).any())
    return replace(figure, note=f"Collocation nodes of each Riemann–Hilbert solve.{others}")
