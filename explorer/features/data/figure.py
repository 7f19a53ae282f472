"""The figure of a and b at t = 0, with a handle on each value."""

from __future__ import annotations

import numpy as np

import toda
from explorer.figures.chart import Axis, Chart, Figure, Layer
from explorer.scene.geometry import geometry_of
from explorer.scene.spectrum import backgrounds


def data_figure(data: toda.InitialData, sites: range, scale: toda.InitialData) -> Figure:
    """a and b at t = 0 as stems, on axes that suit the data `scale`."""
    n = np.array(sites)
    x = Axis("n", (sites[0] - 0.7, sites[-1] + 0.7), whole=True)
    table = dict(zip("nab", (n, *data.at(sites)), strict=True))
    charts, size = [], np.clip(400 / len(n), 3, 10)  # the dots just touch, in 400 pixels
    rests = backgrounds(data, toda.scatter(scale).centre, n)
    for name, rest, typical in zip("ab", rests, scale.at(sites), strict=True):
        middle = float(rest[0] + rest[-1]) / 2
        # Leave room to drag a value beyond the others, but hardly below a = 0.
        reach = max(0.3 * geometry_of(data).sound_speed, 1.4 * float(abs(typical - middle).max()))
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
