"""The figure of the regions in the (n, t)-plane."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import toda
from explorer.figures.chart import Axis, Chart, Figure, Layer, Name, fitted, plane, power
from explorer.figures.palette import REGION_NAMES, method_names, soliton_key, soliton_name

from .model import Axes, RegionMap, ZoneAxes
from .spacetime import FORMULAE, Field

_NARROW = 0.015  # of the map's width: a narrower region gets no name
_NAMES = REGION_NAMES | {"collisionless-shock": "shock"}


def region_figure(shown: RegionMap, backward: bool = False, field: Field | None = None) -> Figure:
    """The regions and the solitons' rays, over any `field`. If `backward`, it is −t that rises."""
    axes, (x0, x1, y0, y1) = shown.axes, shown.box
    if isinstance(axes, ZoneAxes):
        division = _zone_division(shown, axes, outlined=field is not None)
    else:
        division = _region_division(shown, outlined=field is not None)
    layers = [*division.layers, *_rays(shown, field is not None)]
    time = "−t" if backward else "t"
    if axes.scaled:
        decades = {float(k): power(k) for k in range(0, 10, 3 if y1 - y0 > 6 else 1)}
        x, y = division.scaled_axis, Axis(time, (y0, y1), ticks=decades, warped=True)
    else:
        x, y = Axis("n", (x0, x1), whole=True), Axis(time, (y0, y1))
    if field is None:
        table = {time: shown.times} | division.columns
        return Figure(division.title, [Chart("map", x, y, layers)], division.note, table=table)
    image = _image(field)
    sites, times = np.broadcast_arrays(*field.grid.axes.locate(field.grid.x, field.grid.y[:, None]))
    return Figure(
        f"The solution in its {division.title.lower()}",
        [Chart("map", x, y, [image, *_gaps(field), *layers])],
        f"{_origin(field)} {division.note}".strip(),
        table={"n": sites.ravel(), time: times.ravel(), image.label: field.image().ravel()},
    )


class _Division(NamedTuple):
    """What differs between a map of regions and a map of zones."""

    title: str
    layers: list[Layer]
    scaled_axis: Axis
    columns: dict[str, Any]  # the edges, for the table of numbers
    note: str = ""


def _centred(axes: Axes) -> str:
    """n, counted from the data."""
    return f"n {'−' if axes.centre > 0 else '+'} {abs(axes.centre)}" if axes.centre else "n"


def _region_division(shown: RegionMap, outlined: bool) -> _Division:
    n, speed = _centred(shown.axes), shown.axes.front_speed
    front = "t" if speed == 1 else f"{speed:g}t"
    ticks = {-1.0: f"{n} = −{front}", 0.0: "0", 1.0: f"{n} = {front}"}
    axis = Axis(f"{n}, opened out at the fronts", shown.box[:2], ticks=ticks, warped=True)
    heads = [f"{region} from |{n}|" for region in toda.Region]
    columns = dict(zip(heads, shown.edges, strict=True))
    return _Division("Regions", list(_regions(shown, outlined)), axis, columns)


def _zone_division(shown: RegionMap, axes: ZoneAxes, outlined: bool) -> _Division:
    ticks = {zone.start / axes.front_speed: _signed(zone.start) for zone in axes.zones[1:]}
    label = f"({_centred(axes)})/|t|" if axes.centre else "n/|t|"
    heads = [f"{k}: {zone.name} from n" for k, zone in enumerate(axes.zones[1:], 2)]
    return _Division(
        "Zones",
        list(_zones(shown, axes, outlined)),
        Axis(label, shown.box[:2], ticks=ticks, warped=True),
        dict(zip(heads, axes.centre + shown.edges, strict=True)),
        f"Borders at n/|t| = {', '.join(_signed(zone.start) for zone in axes.zones[1:])}.",
    )


def _signed(speed: float) -> str:
    return f"{speed:z.3g}".replace("-", "−")


def border_names(shown: RegionMap) -> Iterator[Name]:
    """The speed of each border between a step's zones, as high up as the border is in view."""
    axes, (x0, x1, y0, y1) = shown.axes, shown.box
    if not isinstance(axes, ZoneAxes) or axes.scaled:  # the scaled axis has them as its ticks
        return
    speeds = [zone.start for zone in axes.zones[1:]]
    fronts = [0, len(speeds) - 1]
    for k in [*fronts, *range(1, len(speeds) - 1)]:  # where names collide, the first stays
        x, y = axes.place(axes.centre + shown.edges[k], shown.times)
        height = 0.8 if k % 2 and k not in fronts else 0.93  # neighbours take turns
        rows = np.flatnonzero(_inside(x, x0, x1, 0.86) & (y < y0 + height * (y1 - y0)))
        if len(rows):
            yield x[rows[-1]], y[rows[-1]], f"{_signed(speeds[k])}t" if speeds[k] else "0", "muted"


def _inside(values: Any, low: float, high: float, share: float = 0.84) -> Any:
    """Which values are in the middle `share` of a range, where a name would not be cut off."""
    return abs(2 * values - low - high) < share * (high - low)


def region_names(shown: RegionMap, over_field: bool) -> Iterator[Name]:
    """The name of each zone or region. Over the solution, the regions give way to the solitons."""
    if isinstance(shown.axes, ZoneAxes):
        return _zone_names(shown, shown.axes)
    return _soliton_names(shown) if over_field else _region_names(shown)


def _zone_names(shown: RegionMap, axes: ZoneAxes) -> Iterator[Name]:
    x0, x1, y0, y1 = shown.box
    for k, (zone, (x, y)) in enumerate(zip(axes.zones, shown.outlines, strict=True)):
        height = 0.66 if k % 2 else 0.54  # neighbours take turns
        if zone.name == "background":  # which is widest at the bottom
            height = 0.15
        row = abs(y[: len(y) // 2] - y0 - height * (y1 - y0)).argmin()
        left, right = x[row], x[-1 - row]
        if right - left > _NARROW * (x1 - x0):
            yield (left + right) / 2, y[row], zone.name, "ink"


def _soliton_names(shown: RegionMap) -> Iterator[Name]:
    """Beside each ray, where it is farthest from any other, and on the side away from that."""
    x0, x1, y0, y1 = shown.box
    rays = shown.rays if len(shown.rays) <= 4 else []
    for k, (x, y) in enumerate(ray.path for ray in rays):
        gaps = np.array([x - other.path[0] for other in rays])
        gaps[k] = x1 - x0
        gap = gaps[abs(gaps).argmin(axis=0), np.arange(len(x))]
        gap = np.where(_inside(x, x0, x1, 0.6) & _inside(y, y0, y1), gap, 0)
        if gap[row := abs(gap).argmax()]:
            aside = np.copysign(0.075 * (x1 - x0), gap[row])
            yield x[row] + aside, y[row], f"soliton {soliton_name(k)}", "ink"


def _region_names(shown: RegionMap) -> Iterator[Name]:
    """In each region, where its part on the right is widest."""
    x0, x1, y0, y1 = shown.box
    for region, (x, y) in zip(toda.Region, shown.outlines, strict=True):
        _, _, inner, outer = np.split(x, 4)  # up and down on the left, and then on the right
        outer, y = outer[::-1], y[: len(inner)]
        middle = (inner + outer) / 2
        if region == toda.Region.DISPERSIVE:  # its two parts meet
            middle = np.full(len(y), shown.axes.middle)
        widths = np.where(_inside(y, y0, y1), outer - inner, 0)
        if widths[row := widths.argmax()] > _NARROW * (x1 - x0):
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


def _zones(shown: RegionMap, axes: ZoneAxes, outlined: bool) -> Iterator[Layer]:
    """Each zone as a tint or, if `outlined`, between its borders."""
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
    grid = field.grid
    if field.rest is None:
        # A whole zone may be at an end of the range. The margin keeps it from being black.
        low, high = fitted("", field.values.ravel()).range
        label, limits = (
            "a" if grid.resolved else "greatest a",
            (max(low, min(0.01, high / 50)), high),
        )
    else:
        # The scale suits the waves, so that they can be seen. Tall solitons run off it.
        sizes = np.nan_to_num(abs(field.values - field.rest))
        most = sizes.max() or 1.0
        usual = np.percentile(sizes[sizes > 1e-3 * min(most, 1)], 90) if sizes.any() else most
        top = float(f"{min(most, (1.2 if grid.resolved else 2) * usual):.1g}")
        label = "b" if grid.resolved else "√t × amplitude"
        limits = (field.rest - top if grid.resolved else 0, field.rest + top)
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
        notes.append(f"past |t| = {field.solved_time:g}, approximated by the long-time formulae")
    if np.isnan(field.values).any():
        wanting = "formula" if FORMULAE in field.methods else "accurate value"
        notes.append(f"grey where there is no {wanting}")
    text = "; ".join(notes)
    return f"{text[0].upper()}{text[1:]}." if text else ""


def point_layer(axes: Axes, n: int, t: float, doubtful: bool) -> Layer:
    """The dot at (n, t)."""
    x, y = np.atleast_1d(*axes.place(n, t))
    colour, label = ("alarm", "inaccurate") if doubtful else ("ink", "(n, t)")
    hover = {"n": n, "t": t}
    return Layer("dots", x, y, colour, 12, edge="paper", label=label, hover=hover, top=True)
