"""A figure's live view, which is updated in place so that zoom survives.

The server sends plain data, and `assets/plot.js` makes the Bokeh models in the browser.
`benchmarks/plots.py` sets this beside Bokeh models and HoloViews objects made on the server.
"""

from __future__ import annotations

import base64
import json
import math
from collections.abc import Callable, Hashable
from dataclasses import fields, replace
from itertools import pairwise
from typing import Any

import numpy as np

from explorer.figures.chart import Axis, Chart, Figure, Layer, Range
from explorer.figures.palette import BANDS, PALETTES, PHASES, SHADES
from explorer.scene.geometry import Reals

from .component import Component

# How many numbers come with each gesture.
_GESTURES = {"zoom": 4, "click": 2, "resize": 2, "grab": 1, "drag": 2, "release": 0, "remove": 1}
# The default style of a layer is sent once, and each layer then sends only what differs from it.
_DEFAULT_STYLE = {
    field.name: field.default for field in fields(Layer) if field.name not in ("kind", "x", "y")
}


class Plot(Component):
    """Shows a `Figure`, and answers the visitor's gestures.

    `zoom` is "both" or "width", the directions in which the wheel zooms and a drag pans. Each
    gesture's callback gets the name of the chart, and then:

    - `on_zoom`: the new ranges x0, x1, y0, y1;
    - `on_click`: the pointer's x and y;
    - `on_resize`: the width and height inside the axes, in pixels.

    Those of a handle get its layer's `grip` in place of the chart's name, and then:

    - `on_grab`, and `on_remove` for a double click: its index in the layer;
    - `on_drag`: its new x and y, of which a busy server is sent only the newest;
    - `on_release`: nothing more.
    """

    kind = "plot"

    def __init__(self, zoom: str = "", **callbacks: Callable[..., None]) -> None:
        super().__init__()
        self._zoom, self._aims = zoom, 0
        self._answers = {name.removeprefix("on_"): one for name, one in callbacks.items()}
        self._aimed: Hashable = object()
        self._due: Figure | None = None
        self._base: list[dict[str, Any]] = []
        self._state: dict[str, str] = {}

    def draw(self, figure: Figure) -> None:
        self._due = figure

    def state(self) -> dict[str, Any]:
        """JSON, with arrays in base 64. A part that is the same is not sent, and so not repainted.

        `base` has the charts without their top layers, and `top` those layers. `look` has the
        colours, the size of type, the gestures to report, and the values that layers leave out.
        `aim` has the ranges that can be zoomed, with a serial that rises to move them.
        """
        if (figure := self._due) is not None:
            self._due = None
            self._pack(figure)
        return self._state

    def _pack(self, figure: Figure) -> None:
        charts = [replace(c, layers=[one for one in c.drawn if not one.top]) for c in figure.charts]
        whole = {"name": _name(figure), "beside": figure.beside, "linked": figure.linked}
        if (base := [whole, *map(vars, charts)]) != self._base:  # layers compare by identity
            self._base = base
            self._set(base=whole | {"charts": [_chart(one, figure.beside) for one in charts]})
        self._set(top=[[_layer(one, c) for one in c.drawn if one.top] for c in figure.charts])

    def _set(self, **values: Any) -> None:
        self._state = self._state | {name: _json(value) for name, value in values.items()}

    def set_theme(self, theme: str, large: bool) -> None:
        """Choose the colours, and whether the type is large."""
        look: dict[str, Any] = {"palette": PALETTES[theme], "shades": SHADES[theme], "large": large}
        look |= {"phases": PHASES[theme], "bands": BANDS, "layer": _DEFAULT_STYLE}
        self._set(look=look | {"zoom": self._zoom, "gestures": list(self._answers)})

    def show_ranges(self, key: Hashable, x: Range, y: Range | None = None) -> None:
        """Set the ranges that can be zoomed, unless they already show what `key` stands for."""
        if key != self._aimed:
            self._aimed, self._aims = key, self._aims + 1
        self._set(aim={"serial": self._aims, "x": x, "y": y})

    def hold(self, key: Hashable) -> None:
        """Note that the visitor has moved the ranges to what `key` stands for."""
        self._aimed = key

    def on_message(self, message: dict[str, Any]) -> None:
        match message:
            case {"gesture": str(gesture), "chart": str(chart), "values": list(values)} if (
                gesture in self._answers
                and len(values) == _GESTURES[gesture]
                and all(isinstance(x, int | float) and math.isfinite(x) for x in values)
            ):
                if gesture == "drag":
                    self.send("acknowledged")
                self._answers[gesture](chart, *values)


def _name(figure: Figure) -> str:
    """What a screen reader says of a plot."""
    axes = (f"{c.y.label} against {c.x.label}" if c.y else c.x.label for c in figure.charts)
    shown = ", ".join(layer.label for layer in figure.legend)
    name = f"{figure.title}: {'; '.join(axes)}."
    return f"{name} It shows {shown}." if shown else name


def _chart(chart: Chart, narrow: bool) -> dict[str, Any]:
    return {
        "name": chart.name,
        "x": _axis(chart.x),
        "y": chart.y and _axis(chart.y),
        "equal": chart.equal,
        "narrow": narrow,
        "layers": [_layer(one, chart) for one in chart.layers],
    }


def _axis(axis: Axis) -> dict[str, Any]:
    return vars(axis) | {
        "ticks": sorted(axis.ticks.items()) if axis.ticks else None,
        "quantity": axis.quantity,
    }


def _layer(layer: Layer, chart: Chart) -> dict[str, Any]:
    def packed(values: Any) -> Any:
        """Floats go as an array, since JSON itself has no NaN or infinity."""
        is_float = np.asarray(values).dtype.kind == "f"
        return _runs(np.full(layer.x.shape, values)) if is_float else values

    hover = layer.hover and {name: packed(values) for name, values in layer.hover.items()}
    own = {
        name: one for name, one in vars(layer).items() if one is not _DEFAULT_STYLE.get(name, ...)
    }
    if hover:
        own["hover"] = hover
    is_shape = layer.kind == "area" or (layer.kind == "line" and chart.equal)
    if is_shape and chart.y:  # the points of an outline are not data, so may be rounded
        own |= {"x": _coarse(layer.x, chart.x), "y": _coarse(layer.y, chart.y)}
    if layer.kind == "image" and np.iscomplexobj(layer.values):
        own |= {"values": layer.values.real, "imaginary": layer.values.imag}
    return own


def _runs(values: Reals) -> Any:
    """The values run-length encoded, if that is shorter. A hover value often holds for a curve."""
    values = values.ravel()
    (ends,) = (values[1:] != values[:-1]).nonzero()
    if 4 * (len(ends) + 1) >= len(values):
        return values
    lasts = [*ends.tolist(), len(values) - 1]
    return {"repeated": values[lasts], "counts": [b - a for a, b in pairwise([-1, *lasts])]}


def _coarse(values: Reals, axis: Axis) -> Any:
    """In single precision, if that moves no point by a visible share of the axis."""
    low, high = axis.range
    far = axis.log or (abs(values) >= min(1e3 * (high - low), 1e30)).any()
    return values if far else values.astype(np.float32)


def _json(value: Any) -> str:
    return json.dumps(value, default=_array, separators=(",", ":"))


def _array(values: Any) -> Any:
    if values.ndim == 0 or values.dtype.kind == "U":
        return values.tolist()
    name, kind = ("singles", "<f4") if values.dtype == np.float32 else ("doubles", "<f8")
    return {name: base64.b64encode(np.asarray(values, kind).tobytes()).decode()}
