"""Plots as SVG, PDF and PNG files, through Matplotlib."""

from __future__ import annotations

import io
import math
import re
import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import holoviews as hv
import matplotlib
import matplotlib.figure
import matplotlib.text
import matplotlib.ticker
import numpy as np
from holoviews.plotting.util import initialize_dynamic
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font

import toda

from .chart import POWER, Chart, Figure
from .elements import overlay

_FONTS = ["STIXGeneral", "DejaVu Serif"]
_STYLE: Any = {
    "font.family": _FONTS,
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.labelsize": 11,
    "axes.titlesize": 10,
    "axes.linewidth": 0.6,
    "axes.formatter.use_mathtext": True,
    "lines.solid_capstyle": "round",
    "text.usetex": False,
    "pdf.fonttype": 42,  # TrueType: many journals refuse Type 3
    "svg.fonttype": "path",
}
_WIDTH = 6.4  # inches
_RECORD = {"svg": "Description", "pdf": "Subject", "png": "Description"}
_LOW, _HIGH = "₀₁₂₃₄₅₆₇₈₉ₙ₊₋", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_PLAIN = str.maketrans(_LOW + _HIGH, "0123456789n+-0123456789-")
# `typeset` sets a lone letter as mathematics, with any subscript, and so a raised exponent.
_NO_SYMBOL = r"[Aa] (?!in |at |and )[a-z]|e[-+]\d"  # an article, or the e of a number
_LETTER = rf"[^\W\d_{_LOW}{_HIGH}½⅓⅔]|[\u0300-\u036f]"  # of any alphabet, or an accent on one
_SYMBOL = re.compile(
    rf"(?<!{_LETTER}|['’.])(?!{_NO_SYMBOL})([A-Za-zα-ω])(?!{_LETTER}|['’]\w)([{_LOW}]*)|([{_HIGH}]+)"
)
_MOST_PANELS = 36


def typeset(label: str) -> str:
    """The label with its one-letter symbols and its indices as mathematics."""

    def symbol(match: re.Match[str]) -> str:
        letter, low, high = (group and group.translate(_PLAIN) for group in match.groups())
        return f"$^{{{high}}}$" if high else f"${letter}_{{{low}}}$" if low else f"${letter}$"

    if "$" in label or any(_font_for(one) not in _FONTS for one in label if one != "\n"):
        return label  # mathematics cannot fall back on other fonts
    text = _SYMBOL.sub(symbol, re.sub(r"(?<= )-(?=\d)", "−", label))
    return POWER.sub(r"$^{\1}$", text).replace("$$", "")


@cache
def _font_for(character: str) -> str | None:
    """The first of our fonts that has it, or else any other that a PDF can embed."""
    plain = (one for one in fontManager.ttflist if (one.weight, one.style) == (400, "normal"))
    others = {one.name for one in plain if one.fname.lower().endswith(".ttf")}
    for name in (*_FONTS, *sorted(one for one in others if "Last Resort" not in one)):
        if get_font(findfont(FontProperties(family=[name]))).get_char_index(ord(character)):
            return name
    return None


def _escaped(text: str, drawn: bool = True) -> str:
    """With Python's escape for each control character and, if `drawn`, each that no font has."""

    def kept(one: str) -> bool:
        legal = one == "\n" or one.isprintable() or unicodedata.category(one) == "Zs"
        return legal and (not drawn or one == "\n" or _font_for(one) is not None)

    return "".join(one if kept(one) else ascii(one)[1:-1] for one in text)


def _panels(plot: Any, key: str = "") -> list[tuple[Any, str]]:
    """Each picture in a HoloViews object, with the key that it has there."""
    if isinstance(plot, hv.Layout):
        return [panel for one in plot for panel in _panels(one, key)]
    if not isinstance(plot, hv.HoloMap | hv.NdLayout):
        return [(plot, key)]
    if live := isinstance(plot, hv.DynamicMap):  # of its endless frames, take the last
        initialize_dynamic(plot)
    panels = []
    for values, one in list(plot.data.items())[-1 if live else 0 :]:
        names = [
            f"{d.label} = {d.pprint_value(x)}" for d, x in zip(plot.kdims, values, strict=True)
        ]
        panels += _panels(one, ", ".join(filter(None, [key, *names])))
    return panels


def of_plot(plot: Any, kind: str) -> bytes:
    """Any HoloViews object as a file. A layout keeps its shape, and a map has a panel a frame."""
    if not isinstance(plot, hv.core.Dimensioned):
        raise toda.TodaError(f"the plot must be a HoloViews object, not {type(plot).__name__}")
    if not 0 < len(keyed := _panels(plot)) <= _MOST_PANELS:
        raise toda.TodaError(
            f"a figure holds 1 to {_MOST_PANELS} panels, and this has {len(keyed)}"
        )
    panels = [panel for panel, _ in keyed]
    with matplotlib.rc_context(_STYLE):
        if not all(isinstance(panel, hv.Element | hv.Overlay | hv.NdOverlay) for panel in panels):
            return _written(hv.renderer("matplotlib").get_plot(plot).state, kind, "", "")
        laid_out = isinstance(plot, hv.Layout | hv.NdLayout) and len(plot) == len(panels)
        columns = plot.shape[1] if laid_out else math.ceil(math.sqrt(len(panels)))
        rows = math.ceil(len(panels) / columns)
        size = (_WIDTH * (1 + 0.75 * (columns - 1)), 4.2 * (1 + 0.75 * (rows - 1)))
        canvas = matplotlib.figure.Figure(size, layout="constrained")
        for k, (panel, key) in enumerate(keyed, 1):
            axis = canvas.add_subplot(rows, columns, k)
            _draw(panel, axis)
            axis.set_title(f"{typeset(key)}\n{axis.get_title()}".strip(), fontsize=10)
            if keys := _keys([axis]):
                place: Any = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
                axis.legend(keys.values(), keys, frameon=False, fontsize=9, **place)
        return _written(canvas, kind, canvas.axes[0].get_title(), "")


def of_figure(figure: Figure, kind: str, caption: str, record: str) -> bytes:
    """A figure of the page as a file, with a `caption` on it and the `record` in its metadata."""
    charts = [_without_cursor(chart) for chart in figure.charts]
    with matplotlib.rc_context(_STYLE):
        canvas = matplotlib.figure.Figure((_WIDTH, _height(figure)), layout="constrained")
        shape = (1, len(charts)) if figure.beside else (len(charts), 1)
        for k, chart in enumerate(charts, 1):
            axis = canvas.add_subplot(*shape, k)
            if chart.y and chart.y.log:  # Matplotlib refuses such an axis if all its data is 0
                axis.update_datalim(list(zip(chart.x.range, chart.y.range, strict=True)))
            _draw(overlay(chart), axis)
            if chart.y is None:
                axis.set_box_aspect(0.15)
            if chart.x.whole and not chart.x.ticks:
                ticks = matplotlib.ticker.MaxNLocator(7, steps=[1, 2, 5, 10], integer=True)
                axis.xaxis.set_major_locator(ticks)
            if figure.linked and k < len(charts):
                axis.set_xlabel("")
                axis.tick_params(labelbottom=False)
        canvas.align_ylabels()
        canvas.suptitle(typeset(figure.title), fontsize=12)
        _add_legend_and_caption(canvas, figure, caption)
        return _written(canvas, kind, f"{figure.title}. {caption}", record)


def _without_cursor(chart: Chart) -> Chart:
    """The chart without its cursors and handles, which mean nothing on paper."""
    cursors = [one for one in chart.layers if one.top and (one.kind == "rule" or one.grip)]
    layers = [one for one in chart.layers if one.label or one not in cursors]
    return replace(chart, layers=layers)


def _height(figure: Figure) -> float:
    """In inches."""
    first, *others = figure.charts
    if others:
        return 3.2 if figure.beside else 2.3 * len(figure.charts)
    if first.equal and first.y:
        return min(0.9 * _WIDTH * np.ptp(first.y.range) / np.ptp(first.x.range) + 0.8, 6.5)
    return 3.9


def _add_legend_and_caption(canvas: Any, figure: Figure, caption: str) -> None:
    """Put the legend, and then the note and the caption, below the axes. The file grows to fit."""
    found, depth = _keys(canvas.axes), 0.05
    if keys := {
        name: found[name] for one in figure.legend if (name := typeset(one.label)) in found
    }:
        widest = max(len(one.label) for one in figure.legend)
        # A row has room for about 100 letters, and a key takes that of 8.
        rows = math.ceil(len(keys) / max(1, 100 // (8 + widest)))
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
        columns = math.ceil(len(keys) / rows)
        canvas.legend(keys.values(), keys, frameon=False, fontsize=9, ncols=columns, **place)
        depth += 0.15 + 0.2 * rows
    lines = [line for text in (figure.note, caption) for line in textwrap.wrap(_escaped(text), 136)]
    style = {"fontsize": 8, "color": "0.3", "va": "top", "parse_math": False}
    canvas.text(0.02, -depth / canvas.get_figheight(), "\n".join(lines), **style)


def _draw(panel: Any, axis: Any) -> None:
    """Let HoloViews draw on `axis`, and then give it the figure's shape and type."""
    drawn = hv.renderer("matplotlib").get_plot(panel, fig=axis.figure, axis=axis)
    for handles in drawn.traverse(lambda plot: plot.handles):
        if (bar := handles.get("cax")) in axis.figure.axes:  # HoloViews's bar ignores the layout
            label = typeset(bar.get_ylabel())
            axis.figure.delaxes(bar)
            axis.figure.colorbar(handles["artist"], ax=axis, label=label)
    if panel.opts.get(backend="matplotlib").kwargs.get("aspect") != "equal":
        axis.set_aspect("auto")
    if legend := axis.get_legend():
        legend.remove()
    axis.set_title(typeset(axis.get_title()), fontsize=10)
    for text in (axis.xaxis.label, axis.yaxis.label, *axis.texts):
        text.set_text(typeset(text.get_text()))
    for side in (axis.xaxis, axis.yaxis):
        if isinstance(side.get_major_locator(), matplotlib.ticker.FixedLocator):
            labels = [text.get_text() for text in side.get_ticklabels()]
            crowded = side is axis.xaxis and len("".join(labels)) > 30
            side.set_ticklabels(list(map(typeset, labels)), fontsize=7.5 if crowded else 10)
    for text in axis.texts:
        text.set_clip_on(True)


def _keys(axes: Sequence[Any]) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for axis in axes:
        handles, labels = axis.get_legend_handles_labels()
        for handle, label in zip(handles, labels, strict=True):
            keys.setdefault(typeset(label), handle)
    return keys


def _written(canvas: Any, kind: str, title: str, record: str) -> bytes:
    """The file, with the title and the record in its metadata."""
    maker = "Software" if kind == "png" else "Creator"
    metadata = {"Title": title, _RECORD[kind]: record, maker: f"toda {toda.__version__}"}
    file = io.BytesIO()
    given = {name: _escaped(text, drawn=False) for name, text in metadata.items() if text}
    for text in canvas.findobj(matplotlib.text.Text):
        text.set_text(words := _escaped(text.get_text()))
        if others := {_font_for(one) for one in words} - {*_FONTS, None}:
            text.set_fontfamily([*_FONTS, *sorted(map(str, others))])
    canvas.savefig(file, format=kind, dpi=250, bbox_inches="tight", metadata=given)
    return file.getvalue()
