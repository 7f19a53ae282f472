"""The figure of the regions in the (n, t)-plane."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

import toda
from explorer.figures.chart import Axis, Chart, Figure, Layer, Name, fitted, plane, power
from explorer.figures.palette import REGION_NAMES, method_names, soliton_key, soliton_name

from .model import Axes, RegionMap
from .spacetime import FORMULAE, Field

_FRONTS = {-1.0: "n = −t", 0.0: "0", 1.0: "n = t"}
_NAMES = REGION_NAMES | {"collisionless-shock": "shock"}


def region_figure(shown: RegionMap, backward: bool = False, field: Field | None = None) -> Figure:
    """The regions and the solitons' rays, over any `field`. If `backward`, it is −t that rises."""
    axes, (x0, x1, y0, y1) = shown.axes, shown.box
    layers = [
        *(_zones if axes.zones else _regions)(shown, field is not None),
        *_rays(shown, field is not None),
    ]
    if field is not None:
        layers = [_image(field), *_gaps(field), *layers]
    time = "−t" if backward else "t"
    if axes.scaled:
        decades = {float(k): power(k) for k in range(0, 10, 3 if y1 - y0 > 6 else 1)}
        n = f"n {'−' if axes.centre > 0 else '+'} {abs(axes.centre)}" if axes.centre else "n"
        front = f"{axes.pace:g}t".removeprefix("1" * (axes.pace == 1))
        ticks = {x: label.replace("n", n).replace("t", front) for x, label in _FRONTS.items()}
        label = f"{n}, opened out at the fronts"
        if axes.zones:
            ticks = {zone.start / axes.pace: _signed(zone.start) for zone in axes.zones[1:]}
            label = f"({n})/|t|" if axes.centre else "n/|t|"
        x = Axis(label, (x0, x1), ticks=ticks, warped=True)
        y = Axis(time, (y0, y1), ticks=decades, warped=True)
    else:
        x, y = Axis("n", (x0, x1), whole=True), Axis(time, (y0, y1))
    measure = f"|n − {axes.centre}|".replace("− -", "+ ") if axes.centre else "|n|"
    if axes.zones:
        heads = [f"{k}: {zone.name} from n" for k, zone in enumerate(axes.zones[1:], 2)]
    else:
        heads = [f"{region} from {measure}" for region in toda.Region]
    edges = shown.edges + axes.centre * bool(axes.zones)
    table = {time: shown.times} | dict(zip(heads, edges, strict=True))
    title = "Zones" if axes.zones else "Regions"
    borders = ", ".join(_signed(zone.start) for zone in axes.zones[1:])
    note = borders and f"Borders at n/|t| = {borders}."
    if field is None:
        return Figure(title, [Chart("map", x, y, layers)], note, table=table)
    sites, times = np.broadcast_arrays(*field.grid.axes.locate(field.grid.x, field.grid.y[:, None]))
    table = {"n": sites.ravel(), time: times.ravel(), layers[0].label: field.image().ravel()}
    chart = Chart("map", x, y, layers)
    note = f"{_origin(field)} {note}".strip()
    return Figure(f"The solution in its {title.lower()}", [chart], note, table=table)


def _signed(speed: float) -> str:
    return f"{speed:z.3g}".replace("-", "−")


def border_names(shown: RegionMap) -> Iterator[Name]:
    """For each border between a step's zones, as high up as it is in view. The fronts are first."""
    x0, x1, y0, y1 = shown.box
    borders = [] if shown.axes.scaled else [zone.start for zone in shown.axes.zones[1:]]
    for k in sorted(range(len(borders)), key=lambda k: 0 < k < len(borders) - 1):
        x, y = shown.axes.place(shown.axes.centre + shown.edges[k], shown.times)
        top = y0 + (0.8 if k % 2 and k < len(borders) - 1 else 0.93) * (y1 - y0)
        if len(rows := np.flatnonzero((abs(2 * x - x0 - x1) < 0.86 * (x1 - x0)) & (y < top))):
            yield x[rows[-1]], y[rows[-1]], _signed(borders[k]) + "t" * bool(borders[k]), "muted"


def region_names(shown: RegionMap, over_field: bool) -> Iterator[Name]:
    """For the solitons over the solution, and otherwise for each region where it is widest."""
    x0, x1, y0, y1 = shown.box

    def inside(x: Any, y: Any) -> Any:
        return (abs(2 * x - x0 - x1) < 0.84 * (x1 - x0)) & (abs(2 * y - y0 - y1) < 0.84 * (y1 - y0))

    for k, zone in enumerate(shown.axes.zones):
        x, y = shown.outlines[k]
        share = 0.15 if zone.name == "background" else 0.66 if k % 2 else 0.54
        row = abs(y[: len(y) // 2] - y0 - share * (y1 - y0)).argmin()
        if x[-1 - row] - x[row] > 0.015 * (x1 - x0):
            yield (x[row] + x[-1 - row]) / 2, y[row], zone.name, "ink"
    if shown.axes.zones:
        return
    if over_field:
        rays = shown.rays if len(shown.rays) <= 4 else []
        for k, (x, y) in enumerate(ray.path for ray in rays):
            # Beside the ray, where it is farthest from any other, and on the side away from that.
            gaps = np.array([x - other.path[0] for other in rays])
            gaps[k] = x1 - x0
            gap = gaps[abs(gaps).argmin(axis=0), np.arange(len(x))] * inside(x, y)
            if gap[row := abs(gap).argmax()]:
                aside = np.copysign(0.075 * (x1 - x0), gap[row])
                yield x[row] + aside, y[row], f"soliton {soliton_name(k)}", "ink"
        return
    for region, (x, y) in zip(toda.Region, shown.outlines, strict=True):
        inner, outer = np.split(x, 4)[2], np.split(x, 4)[3][::-1]  # on the right
        middle, y = (inner + outer) / 2, y[: len(inner)]
        if region == toda.Region.DISPERSIVE:
            middle = np.full(len(y), shown.axes.middle)
        widths = (outer - inner) * (abs(2 * y - y0 - y1) < 0.84 * (y1 - y0))
        if widths[row := widths.argmax()] > 0.015 * (x1 - x0):
            yield middle[row], y[row], _NAMES[region], "ink"


def _regions(shown: RegionMap, outlined: bool) -> Iterator[Layer]:
    """Each region as a tint or, if `outlined`, as the line at which it begins."""
    axes = shown.axes
    for region, (x, y), edge in zip(toda.Region, shown.outlines, shown.edges, strict=True):
        label = _NAMES[region]
        if outlined and region not in (toda.Region.UNDEFORMED, toda.Region.DISPERSIVE):
            n = axes.centre + np.r_[-edge, np.nan, edge]
            line = axes.place(n, np.r_[shown.times, 0, shown.times])
            colour = "muted" if region == toda.Region.SOLITON else str(region)
            yield Layer("line", *line, colour, 1.1, label=label)
        if outlined:
            yield Layer("area", x, y, alpha=0, hover={"region": label})
        else:
            yield Layer("area", x, y, str(region), alpha=0.62, label=label, hover={})


def _zones(shown: RegionMap, outlined: bool) -> Iterator[Layer]:
    """Each zone as a tint or, if `outlined`, between its borders."""
    axes = shown.axes
    for zone, (x, y) in zip(axes.zones, shown.outlines, strict=True):
        name = str(zone.name)
        hover = {"zone": name}
        if outlined:
            yield Layer("area", x, y, alpha=0, hover=hover)
        else:
            yield Layer("area", x, y, name, alpha=0.62, label=name, hover={})
    for edge in shown.edges:
        yield Layer("line", *axes.place(axes.centre + edge, shown.times), "muted", 1)


def _rays(shown: RegionMap, over_field: bool) -> Iterator[Layer]:
    """Over the solution a ray would hide its soliton, so it shows only when lit."""
    few = len(shown.rays) <= 4
    for k, ray in enumerate(shown.rays):
        hover, link = {"ζ": ray.zeta, "speed": ray.speed}, soliton_key(k)
        style: dict[str, Any] = {"dashed": True, "link": [link] * len(shown.times)}
        if not over_field:
            yield Layer("line", *ray.path, size=1.2, label="soliton ray", hover=hover, **style)
            continue
        yield Layer("line", *ray.path, size=1.2, alpha=0, **style)
        if ray.unshifted and few:
            yield Layer("line", *ray.unshifted, size=1, label="unshifted", **style)


def _image(field: Field) -> Layer:
    """Tall solitons run off the scale, so that the waves can be seen."""
    grid, sizes = field.grid, np.nan_to_num(abs(field.values - field.rest))
    most = sizes.max() or 1.0
    usual = np.percentile(sizes[sizes > 1e-3 * min(most, 1)], 90) if sizes.any() else most
    top = float(f"{min(most, (1.2 if grid.resolved else 2) * usual):.1g}")
    label = "b" if grid.resolved else "√t × amplitude"
    limits = (field.rest - top if grid.resolved else 0, field.rest + top)
    if grid.axes.zones:  # a whole zone may be at an end of the range, and is not to be black
        low, high = fitted("", field.values.ravel()).range
        label, limits = (
            "a" if grid.resolved else "greatest a",
            (max(low, min(0.01, high / 50)), high),
        )
    return Layer(
        "image", grid.x, grid.y, values=field.image(), limits=limits, label=label, hover={}
    )


def _gaps(field: Field) -> Iterator[Layer]:
    """A tint on each run of cells without a value, which would otherwise pass for rest."""
    grid, rings = field.grid, []
    half = (grid.box[3] - grid.box[2]) / grid.rows / 2
    for y, row in zip(grid.y[list(field.rows)], field.values, strict=True):
        ends = grid.edges[np.flatnonzero(np.diff(np.isnan(row), prepend=False, append=False))]
        for left, right in ends.reshape(-1, 2):
            low, high = 1j * (y - half), 1j * (y + half)
            rings.append([left + low, right + low, right + high, left + high, left + low])
    if rings:  # one path through them all, by way of a common point
        path = np.column_stack([rings, np.full(len(rings), rings[0][0])]).ravel()
        yield plane("area", path, "muted", alpha=0.3, label="no value")


def _origin(field: Field) -> str:
    """Where the values came from, and what the gaps are."""
    solved, notes = method_names(field.methods), []
    if solved:
        notes.append(f"By {solved}")
    if FORMULAE in field.methods:
        notes.append(
            f"past |t| = {field.grid.solved_time:g}, approximated by the long-time formulae"
        )
    if np.isnan(field.values).any():
        wanting = "formula" if FORMULAE in field.methods else "accurate value"
        notes.append(f"grey where there is no {wanting}")
    text = "; ".join(notes)
    return text and f"{text[0].upper()}{text[1:]}."


def point_layer(axes: Axes, n: int, t: float, doubtful: bool) -> Layer:
    """The dot at (n, t)."""
    x, y = np.atleast_1d(*axes.place(n, t))
    colour, label = ("alarm", "inaccurate") if doubtful else ("ink", "(n, t)")
    hover = {"n": n, "t": t}
    return Layer("dots", x, y, colour, 12, edge="paper", label=label, hover=hover, top=True)
