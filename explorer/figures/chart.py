"""A picture as plain data: layers, on charts, in a figure.

This one description gives the page's live view, the HoloViews object, the legend, the hover
values and the table of numbers.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from explorer.scene.geometry import Reals

Kind = Literal["image", "strip", "area", "level", "rule", "line", "dots", "text"]
Range = tuple[float, float]
Columns = Mapping[str, Any]

POWER = re.compile(r"\^\((.*?)\)")
"""How a label writes an exponent that Unicode cannot raise: t^(−1/2)."""

_HALF_LETTER, _LINE = 4.5, 17  # pixels, of a name's width and of its height
_KINDS = get_args(Kind)
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


Name = tuple[float, float, str, str]
"""A text on a chart: x, y, the words, and their colour."""

FORMATS = ("svg", "pdf", "png")  # of the files that a figure can be saved as


@dataclass(frozen=True, eq=False)
class Layer:
    """Marks of one kind and style. The kinds are drawn in this order:

    | kind  | marks                                                                     |
    |-------|---------------------------------------------------------------------------|
    | image | `values[j, i]` at (x[i], y[j]), from blue to red between `limits`         |
    | strip | the whole height, from x[0] to x[1]                                       |
    | area  | the inside of the ring through (x, y)                                     |
    | level | a horizontal line at each y                                               |
    | rule  | a vertical line at each x                                                 |
    | line  | a line through (x, y), broken at NaN                                      |
    | dots  | a `marker` at each (x, y), turned by `values` radians if there are any    |
    | text  | each of `values` at its (x, y)                                            |

    An image whose limits start at 0 has no blue, and one of complex values is a phase portrait. On
    the page an image must be evenly spaced.

    `colour` and `edge` are names in the palette, and `size` is a width in pixels. A `label` puts
    the layer in the legend. With `hover`, the pointer shows x, y and these further values, each a
    constant or one for each point. A layer on `top` is sent and repainted apart from the others:
    it is for what follows a slider or the pointer.

    `link` holds keys, with spaces between them: one string for the layer, or one for each point.
    Pointing at a mark, or at an HTML element with `data-link`, lights all that shares a key.

    Dots with a `grip`, the name that their gestures report, are handles. They are dragged along
    the axes named in `slides`.
    """

    kind: Kind
    x: Any = ()
    y: Any = ()
    colour: str = "ink"
    size: float = 1.8
    alpha: float = 1.0
    dashed: bool = False
    marker: Literal["circle", "square", "triangle", "x", "plus"] = "circle"
    edge: str | None = None
    values: Any = None
    limits: Range = (-1.0, 1.0)
    label: str = ""
    hover: Columns | None = None
    top: bool = False
    link: str | Sequence[str] = ""
    grip: str = ""
    slides: Literal["xy", "x", "y"] = "xy"

    def __post_init__(self) -> None:
        for name in "xy":
            object.__setattr__(self, name, np.asarray(getattr(self, name), float))

    def __bool__(self) -> bool:
        return bool(self.x.size or self.y.size)

    @property
    def key_alpha(self) -> float:
        """The opacity of its key in a legend, where a faint tint would be lost."""
        return max(self.alpha, min(3.5 * self.alpha, 0.4))


def plane(kind: Kind, z: ArrayLike, colour: str = "ink", size: float = 1.8, **style: Any) -> Layer:
    """A layer at points of the complex plane."""
    points = np.asarray(z, complex)
    return Layer(kind, points.real, points.imag, colour, size, **style)


def names(wanted: Iterable[Name], pixel: Range, top: bool = False) -> list[Layer]:
    """Text layers of those that do not run into an earlier one, if a pixel has this size."""
    kept: list[Name] = []
    for x, y, text, colour in wanted:
        if all(
            abs(x - u) > _HALF_LETTER * pixel[0] * (len(text) + len(other))
            or abs(y - v) > _LINE * pixel[1]
            for u, v, other, _ in kept
        ):
            kept.append((x, y, text, colour))
    layers = []
    for colour in dict.fromkeys(one[3] for one in kept):
        xs, ys, texts, _ = zip(*(one for one in kept if one[3] == colour), strict=True)
        layers.append(Layer("text", xs, ys, colour, 15, values=list(texts), top=top))
    return layers


@dataclass(frozen=True)
class Axis:
    """`ticks` puts labels at these places only. `whole` keeps automatic ticks on whole numbers.

    The coordinate of a `warped` axis means nothing to a reader, so the hover values leave it out.
    `name` is what they call any other, if not `label`.
    """

    label: str
    range: Range
    log: bool = False
    ticks: Mapping[float, str] | None = None
    whole: bool = False
    warped: bool = False
    name: str = ""

    @property
    def quantity(self) -> str:
        return self.name or self.label


def fitted(label: str, *values: Any, least: float = 1e-9, log: bool = False) -> Axis:
    """An axis that holds `values` with a margin, and spans at least `least` (decades, if `log`)."""
    y: Reals = np.concatenate(values, dtype=float)
    y = y[np.isfinite(y)]
    if log:
        y = y[y > 0]
    if not len(y):
        return Axis(label, (1.0, 10.0) if log else (-1.0, 1.0), log)
    low, high = np.log10([y.min(), y.max()]) if log else (y.min(), y.max())
    least = least if high - low > 1e-13 else max(least, 0.1)  # rounding is not worth a close look
    # Half the span, and a margin of 7% of it, on each side of the middle
    ends = (low + high) / 2 + 0.57 * max(high - low, least) * np.array([-1, 1])
    start, end = (10 ** ends.clip(-300, 307) if log else ends).tolist()
    return Axis(label, (start, end), log)


@dataclass(frozen=True, eq=False)
class Chart:
    """Layers on a pair of axes. Without `y` it is a number line.

    If `equal`, a unit is as long on both axes, and a view that has room shows more of one.
    """

    name: str
    x: Axis
    y: Axis | None
    layers: Sequence[Layer]
    equal: bool = False

    @cached_property
    def drawn(self) -> list[Layer]:
        """The layers that hold anything, from the bottom up."""
        return sorted(filter(None, self.layers), key=lambda one: (one.top, _KINDS.index(one.kind)))

    def columns(self, layer: Layer) -> dict[str, Any]:
        """The values of a layer's points, by name."""
        axes = ((self.x, layer.x), (self.y, layer.y))
        own = {axis.quantity: values for axis, values in axes if axis and not axis.warped}
        return own | dict(layer.hover or {})


@dataclass(frozen=True, eq=False)
class Figure:
    """Charts one above another or, if `beside`, in a row. `linked` charts share their x axis.

    `title` says what is shown, and `note` what else a reader must know. `table` holds the numbers,
    where those of the layers' points would not serve.
    """

    title: str
    charts: Sequence[Chart]
    note: str = ""
    beside: bool = False
    linked: bool = False
    table: Columns | None = field(default=None, repr=False)

    @cached_property
    def legend(self) -> list[Layer]:
        """The first layer of each label."""
        first: dict[str, Layer] = {}
        for layer in (layer for chart in self.charts for layer in chart.layers):
            if layer.label and layer:
                first.setdefault(layer.label, layer)
        return list(first.values())

    def marked(self, *layers: Layer) -> Figure:
        """The figure with these further layers on each chart."""
        charts = [replace(chart, layers=[*chart.layers, *layers]) for chart in self.charts]
        return replace(self, charts=charts)

    def named(self, wanted: Iterable[Name], pixels: Range, top: bool = False) -> Figure:
        """The figure with these names on its first chart, which is about so many `pixels` large."""
        first, *others = self.charts
        spans = np.ptp(first.x.range), np.ptp(first.y.range) if first.y else 2
        pixel = spans[0] / pixels[0], spans[1] / pixels[1]
        texts = names((_kept_inside(name, first.x.range, pixel[0]) for name in wanted), pixel, top)
        return replace(self, charts=[replace(first, layers=[*first.layers, *texts]), *others])

    def numbers(self) -> Columns:
        """The `table`, or else a row for each point of a line or dot that has hover values."""
        if self.table is not None:
            return self.table
        blocks = []
        for chart in self.charts:
            for layer in chart.layers:
                if layer.hover is not None and layer.kind in ("line", "dots"):
                    real = ~np.isnan(layer.x)
                    columns = {"series": layer.label} | chart.columns(layer)
                    blocks.append(
                        {k: np.broadcast_to(v, real.shape)[real] for k, v in columns.items()}
                    )
        return _stacked(blocks)


def _kept_inside(name: Name, window: Range, pixel: float) -> Name:
    """The name, moved sideways if an edge of the window would cut it."""
    x, y, text, colour = name
    half = _HALF_LETTER * pixel * len(text)
    if window[0] <= x <= window[1]:
        x = min(max(x, window[0] + half), window[1] - half)
    return x, y, text, colour


def _stacked(blocks: Sequence[Columns]) -> Columns:
    def cells(name: str) -> Iterable[Any]:
        for block in blocks:
            yield from block[name].tolist() if name in block else [""] * len(block["series"])

    names = dict.fromkeys(["series", *(name for block in blocks for name in block)])
    return {name: list(cells(name)) for name in names}


def power(exponent: int) -> str:
    """10 to that power, as text."""
    return {0: "1", 1: "10"}.get(exponent, "10" + str(exponent).translate(_SUPERSCRIPTS))
