"""The figure of the regions in the (n, t)-plane."""

from __future__ import annotations

import numpy as np

import toda

from ..models.regions import Axes, RegionMap
from .chart import Axis, Chart, Figure, Layer, power
from .palette import REGION_NAMES

_FRONTS = {-1.0: "n = −t", 0.0: "0", 1.0: "n = t"}
_NAMES = REGION_NAMES | {"collisionless-shock": "shock"}


def regions(shown: RegionMap, backward: bool = False) -> Figure:
    """The regions and the solitons' rays. If `backward`, it is −t that rises."""
    axes, (x0, x1, y0, y1) = shown.axes, shown.box
    layers = [
        Layer("area", x, y, region, alpha=0.62, label=_NAMES[region], hover={})
        for region, (x, y) in zip(map(str, toda.Region), shown.outlines, strict=True)
    ]
    layers += [
        Layer("line", x, y, size=1.2, dashed=True, label="soliton ray", hover={"speed": speed})
        for speed, x, y in shown.rays
    ]
    time = "−t" if backward else "t"
    if axes.scaled:
        decades = {float(k): power(k) for k in range(0, 10, 3 if y1 - y0 > 6 else 1)}
        n = f"n {'−' if axes.centre > 0 else '+'} {abs(axes.centre)}" if axes.centre else "n"
        fronts = {x: label.replace("n", n) for x, label in _FRONTS.items()}
        x = Axis(f"{n}, opened out at the fronts", (x0, x1), ticks=fronts, warped=True)
        y = Axis(time, (y0, y1), ticks=decades, warped=True)
    else:
        x, y = Axis("n", (x0, x1), whole=True), Axis(time, (y0, y1))
    measure = f"|n − {axes.centre}|".replace("− -", "+ ") if axes.centre else "|n|"
    table = {time: shown.times} | {
        f"{region} from {measure}": edge
        for region, edge in zip(toda.Region, shown.edges, strict=True)
    }
    return Figure("Regions", [Chart("map", x, y, layers)], table=table)


def point(axes: Axes, n: int, t: float, doubtful: bool) -> Layer:
    """The dot at (n, t)."""
    x, y = np.atleast_1d(*axes.place(n, t))
    colour, label = ("alarm", "inaccurate") if doubtful else ("ink", "(n, t)")
    hover = {"n": n, "t": t}
    return Layer("dots", x, y, colour, 12, edge="paper", label=label, hover=hover, top=True)
