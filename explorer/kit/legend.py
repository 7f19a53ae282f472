"""The legend of a figure, as HTML."""

from __future__ import annotations

from functools import lru_cache
from html import escape

import numpy as np

from explorer.figures.chart import POWER, Figure, Layer
from explorer.figures.palette import PHASES, shades, tint

from . import markup

_CUT = ", cut"  # ends the label of a contour that truncation has dropped
_HALO = 10  # pixels: a wider line is a halo, and has the key of an area


def legend(figure: Figure, theme: str) -> str:
    """A key for each label, and one for all that truncation has cut."""
    keys, cut = {}, ""
    for layer in figure.legend:
        label, alpha = layer.label.removesuffix(_CUT), layer.key_alpha
        if label != layer.label:
            cut, alpha = _key("cut", "muted", 1, theme, "thin"), 1
        if layer.kind == "image":
            key = _colour_bar(_raised(label), layer, theme)
        else:
            key = _key(label, layer.colour, alpha, theme, _shape(layer))
        if layer.link and isinstance(layer.link, str):
            key = f'<span data-link="{layer.link}">{key}</span>'
        keys[label] = key
    return "".join(keys.values()) + cut


def _shape(layer: Layer) -> str:
    """The CSS class that draws a layer's key."""
    if layer.marker == "x":
        return "cross"
    if layer.dashed:
        return "dashed"
    if layer.kind == "dots":
        return "dot"
    if layer.kind in ("area", "strip") or layer.size > _HALO:
        return "area"
    return "line"


def _colour_bar(text: str, image: Layer, theme: str) -> str:
    """An image's key: its colours, between the values at their ends."""
    stops: tuple[str, ...]
    if np.iscomplexobj(image.values):
        text, stops, low, high = f"arg {text}", PHASES[theme], "−π", "π"
    else:
        stops = shades(image.limits[0], theme)
        low, high = (f"{end:.3g}".replace("-", "−") for end in image.limits)
    bar = markup.key(high, f"linear-gradient(90deg,{','.join(stops)})", "scale")
    return f"<span>{text}: {low} {bar}</span>"


def _raised(label: str) -> str:
    """The label as HTML, with its exponents raised."""
    return POWER.sub(r"<sup>\1</sup>", escape(label))


@lru_cache(maxsize=512)  # every move of the point writes the legends again
def _key(label: str, colour: str, alpha: float, theme: str, shape: str) -> str:
    return markup.key(_raised(label), tint(colour, alpha, theme), shape)
