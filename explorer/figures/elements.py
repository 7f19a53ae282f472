"""Charts as HoloViews objects, styled for both Bokeh and Matplotlib.

HoloViews takes seconds to import, so the page loads this module only in a worker that is making a
file.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import holoviews.plotting.mpl
import numpy as np
from matplotlib.colors import to_hex
from scipy.ndimage import zoom

from .chart import Axis, Chart, Layer
from .palette import blend, portrait, shades, tint

Options = dict[str, Any]

_POINTS = 0.62  # Matplotlib's points for each pixel of the page
_FINER = 5  # a phase portrait is interpolated, so that its shading has smooth edges
_BACKING = 0.85  # the opacity of the paper behind a name
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "x": "X", "plus": "P"}


@cache
def _prepare_notebook() -> None:
    """Let a notebook show the plots, unless its user has seen to that."""
    ipython = sys.modules.get("IPython")
    shown = ipython is not None and getattr(ipython.get_ipython(), "kernel", None) is not None
    if shown and not getattr(hv.extension, "_loaded", False):
        hv.extension("bokeh", inline=True, logo=False)  # inline, to work with no network


def overlay(*charts: Chart, title: str = "", fixed: bool = True) -> hv.Overlay:
    """The charts' layers, on the axes of the first. Unless `fixed`, those fit what is overlaid."""
    _prepare_notebook()
    frames = _frames(charts[0], title, fixed)
    elements = []
    drawn = [(one, layer) for one in charts for layer in one.drawn]
    for chart, layer in drawn or [(charts[0], Layer("line"))]:  # HoloViews needs one to draw axes
        for element, bokeh, matplotlib in _elements(chart, layer):
            bokeh = bokeh | {"tools": ["hover"] if layer.hover is not None else []}
            if layer.kind != "image":
                bokeh |= {"show_legend": bool(layer.label)}
                matplotlib = matplotlib | {"hooks": [partial(_finish, layer)]}
            element = element.opts(**frames[0], **bokeh, backend="bokeh")
            elements.append(element.opts(**frames[1], **matplotlib, backend="matplotlib"))
    legend = {"legend_position": "right", "legend_limit": 200}
    whole = hv.Overlay(elements).opts(**frames[0], **legend, backend="bokeh")
    return whole.opts(**frames[1], hooks=[], backend="matplotlib")


def _frames(chart: Chart, title: str, fixed: bool) -> tuple[Options, Options]:
    """The options of the axes, for Bokeh and for Matplotlib."""
    both: Options = {"title": title}
    for letter, axis in (("x", chart.x), ("y", chart.y or Axis("", (-1, 1)))):
        both |= {f"{letter}label": axis.label, f"log{letter}": axis.log}
        if fixed:
            both[f"{letter}lim"] = tuple(map(float, axis.range))
        if axis.ticks:
            low, high = axis.range
            both[f"{letter}ticks"] = sorted(t for t in axis.ticks.items() if low <= t[0] <= high)
    if chart.y is None:
        both["yaxis"] = None
    size = {"frame_width": 480, "frame_height": 280 if chart.y else 60}
    if chart.equal:
        size = {"frame_height": 360, "data_aspect": 1}
    bokeh = both | size | {"fontsize": {"title": "10pt"}}
    return bokeh, both | {"aspect": "equal" if chart.equal else 1.7 if chart.y else 6}


def _dimension(axis: Axis) -> hv.Dimension:
    return hv.Dimension(f"{axis.label} (as drawn)" if axis.warped else axis.quantity)


def _elements(chart: Chart, layer: Layer) -> Iterator[tuple[Any, Options, Options]]:
    """Each element of a layer, with its style for Bokeh and for Matplotlib."""
    x, y = _dimension(chart.x), _dimension(chart.y or Axis("level", (-1, 1)))
    colour, label, kind = tint(layer.colour)[:7], layer.label, layer.kind
    if label in (x.name, y.name, *(layer.hover or ())):
        label = ""  # or HoloViews gives Matplotlib that dimension's values as the label
    paint = {"color": colour, "alpha": layer.alpha}
    stroke = (
        paint | {"line_width": layer.size, "line_dash": "dashed" if layer.dashed else "solid"},
        paint | {"linewidth": _POINTS * layer.size, "linestyle": "--" if layer.dashed else "-"},
    )
    fill = (
        {"color": colour, "fill_color": colour, "fill_alpha": layer.alpha, "line_alpha": 0},
        {"facecolor": colour, "alpha": layer.alpha, "linewidth": 0},
    )
    if kind == "image":
        yield _image(layer, x, y)
    elif kind == "strip":
        span = hv.VSpan(*layer.x.tolist(), kdims=[x, y], label=label)
        yield span, fill[0], fill[1] | {"color": None}  # or Bokeh's default leaks in
    elif kind == "area":
        area = hv.Polygons([np.column_stack([layer.x, layer.y])], [x, y], label=label)
        tips = [("area", label), (x.name, "$x"), (y.name, "$y")]
        hover = {} if layer.hover is None else {"hover_tooltips": tips}
        yield area, fill[0] | hover, fill[1] | {"color": colour}
    elif kind in ("level", "rule"):
        line, places = (hv.HLine, layer.y) if kind == "level" else (hv.VLine, layer.x)
        for place in places.tolist():
            yield line(place, kdims=[x, y], label=label), *stroke
    elif kind == "text":
        names = hv.Labels((layer.x, layer.y, layer.values), [x, y], "name")
        font: Options = {"text_color": colour, "text_font_size": f"{layer.size}px"}
        font |= {"background_fill_color": "white", "background_fill_alpha": _BACKING}
        yield names, font, {"color": colour, "size": 0.75 * layer.size}
    else:
        extra = {k: v for k, v in (layer.hover or {}).items() if k not in (x.name, y.name)}
        columns = {x.name: layer.x, y.name: layer.y} | {
            name: np.broadcast_to(values, layer.x.shape) for name, values in extra.items()
        }
        if kind == "line":
            yield hv.Curve(columns, x, [y, *extra], label=label), *stroke
        elif layer.values is None:
            yield hv.Scatter(columns, x, [y, *extra], label=label), *_dots(layer)
        else:
            for *place, turn in zip(layer.x, layer.y, np.degrees(layer.values), strict=True):
                bokeh, matplotlib = _dots(layer)
                arrow = hv.Scatter([tuple(place)], x, y)
                yield arrow, bokeh | {"angle": turn}, matplotlib | {"marker": (3, 0, turn)}


def _dots(layer: Layer) -> tuple[Options, Options]:
    colour, edge = tint(layer.colour)[:7], tint(layer.edge or layer.colour)[:7]
    bokeh = {"color": colour, "line_color": edge, "size": layer.size, "marker": layer.marker}
    size = _POINTS * layer.size * (1.5 if layer.marker == "triangle" else 1)
    bokeh["alpha"] = layer.alpha
    matplotlib = {"color": colour, "s": size**2, "marker": _MARKERS[layer.marker], "linewidth": 0.7}
    rim = "none" if layer.marker == "x" else edge
    return bokeh, matplotlib | {"edgecolors": rim, "alpha": layer.alpha}


def _image(layer: Layer, *axes: hv.Dimension) -> tuple[Any, Options, Options]:
    if np.iscomplexobj(layer.values):
        values = zoom(layer.values, _FINER, order=1)
        x, y = (np.linspace(one[0], one[-1], _FINER * len(one)) for one in (layer.x, layer.y))
        colours = 1 - layer.alpha * (1 - portrait(values))
        return hv.RGB((x, y, *np.moveaxis(colours, -1, 0)), list(axes)), {}, {}
    even = all(len(x) > 1 and np.ptp(np.diff(x)) < 1e-6 * (x[1] - x[0]) for x in (layer.x, layer.y))
    data = (layer.x, layer.y, layer.values)
    image = (hv.Image if even else hv.QuadMesh)(data, list(axes), layer.label or "value")
    colours = blend(shades(layer.limits[0]), np.linspace(0, 1, 129))
    both = {"cmap": list(map(to_hex, colours)), "clim": layer.limits, "colorbar": bool(layer.label)}
    both |= {"clabel": layer.label, "alpha": layer.alpha}
    return image, both, both


def _finish(layer: Layer, plot: Any, element: Any) -> None:
    """Give a layer in Matplotlib its place in the stack, and a key that a legend can show."""
    axis, colour = plot.handles["axis"], tint(layer.colour, layer.key_alpha)
    for artist in plot.handles.get("annotations", ()):
        artist.set_zorder(plot.zorder)
    for text in plot.handles["artist"] if layer.kind == "text" else ():
        text.set_bbox({"boxstyle": "round,pad=0.1", "fc": "white", "lw": 0, "alpha": _BACKING})
        text.set_zorder(1000)
    if not layer.label:
        return
    if layer.kind in ("area", "strip"):
        axis.fill([], [], color=colour, lw=0, label=layer.label)
    elif layer.kind == "dots":
        axis.plot([], [], _MARKERS[layer.marker], color=colour, ms=4, label=layer.label)
    else:
        style, width = "--" if layer.dashed else "-", _POINTS * layer.size
        axis.plot([], [], style, color=colour, lw=width, label=layer.label)
