"""The figures of the jump along the contours, and of the local problem that is left at the end."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from explorer.common.contour_figure import _ROOMY, contour_figure, jump_key
from explorer.common.contours import Picture
from explorer.figures.chart import Axis, Chart, Figure, Layer, power

from .model import STEADY, Trace, Traces

_SIZES = (1e-16, 1e7)  # the range of |J − I| on a logarithmic axis


def jump_figure(shown: Traces) -> Figure:
    """The largest entry of J − I: its real part inside its modulus, and that on a log scale."""
    layers = [Layer("level", y=[0], colour="rule", size=1)]
    for trace in shown.traces:
        if trace.label not in STEADY:
            wave, sparse = trace.wave / shown.scale(trace), trace.sparse()
            wave = np.where(
                trace.size / shown.scale(trace) > 100, np.nan, wave
            )  # it would be a scribble
            size = np.clip(sparse.size / shown.scale(sparse), 0, 3)
            band = np.r_[sparse.position, sparse.position[::-1]], np.r_[size, -size[::-1]]
            layers += [
                _along(trace, wave.clip(-3, 3), {"real part": trace.wave}),
                Layer("area", *band, trace.label, alpha=0.17),
            ]
    top = shown.geometry.jump_size
    ticks: dict[float, str] = {-top: f"−{top}", 0: "0", top: f"{top}"}
    y = Axis("Re (J − I)", (-1.2 * top, 1.2 * top), ticks=ticks, name="real part")
    note = "Bands: the modulus. Lines: the real part, where slow enough."
    if any(trace.label == "D" for trace in shown.traces):
        note += " Above, U is divided by |D|."
    sizes = (trace.size.max(initial=0) for trace in shown.traces if trace.label not in STEADY)
    most = max(sizes, default=0)
    if most > _SIZES[1]:
        note += f" It grows off the scale, to at least {power(int(np.log10(most)))}."
    if shown.close:
        note += f" Closed in on {shown.geometry.focus_symbol}."
    charts = [_against_position("jump", y, layers, shown), _sizes(shown)]
    return Figure(f"The jump at the stage “{shown.stage}”", charts, note, linked=True)


def local_figure(picture: Picture, shown: Traces) -> Figure:
    """A close view of the contours that truncation leaves, beside the size of their jumps."""
    (chart,) = contour_figure(replace(picture, shades=[]), height=_ROOMY).charts
    note = "A close view of the contours that are left, and the jump along them."
    charts = [replace(chart, name="local"), _sizes(shown)]
    return Figure("The local problem", charts, note, beside=True)


def _along(trace: Trace, y: np.ndarray, hover: dict[str, np.ndarray]) -> Layer:
    label, alpha = (trace.label, 1.0) if trace.kept else (f"{trace.label}, cut", 0.3)
    link = jump_key(trace.label)
    return Layer(
        "line", trace.position, y, trace.label, 1.6, alpha, label=label, hover=hover, link=link
    )


def _sizes(shown: Traces) -> Chart:
    """|J − I| on a logarithmic axis. A jump that is too large is drawn at the top, to be seen.

    D is singular at z₀, which is no fault, so it simply leaves the plot.
    """
    low, high = _SIZES
    layers = [
        _along(
            trace,
            trace.size.clip(low / 10, 10 * high if trace.label == "D" else high / 5),
            {"modulus": trace.size},
        )
        for trace in map(Trace.sparse, shown.traces)
    ]
    if shown.poles and not shown.close:
        z, size = map(np.array, zip(*shown.poles, strict=True))
        x, y = np.angle(z).clip(0.03, np.pi - 0.03), size.clip(5 * low, high / 5)
        hover, link = {"ζ": z.real, "arg z": np.angle(z), "modulus": size}, jump_key("pole")
        layers.append(Layer("dots", x, y, "pole", 7, label="pole", hover=hover, link=link))
    threshold = [shown.threshold] if shown.threshold else []
    layers += [
        Layer("level", y=[1], colour="rule", size=1),
        Layer("level", (), threshold, "muted", 1, dashed=True, label="threshold"),
    ]
    # Name each kind of jump at the middle of its longest trace.
    for label in dict.fromkeys(one.label for one in shown.traces if one.label != "J"):
        traces = (one for one in shown.traces if one.label == label and one.kept)
        if trace := max(traces, key=lambda one: np.ptp(one.position), default=None):
            k = abs(trace.position - (trace.position.min() + trace.position.max()) / 2).argmin()
            y = trace.size[k : k + 1].clip(100 * low, high / 100)
            layers.append(Layer("text", [trace.position[k]], y, label, 15, values=[label]))
    ticks = {10.0**k: power(k) for k in range(-15, 7, 5)}
    y_axis = Axis("|J − I|", _SIZES, log=True, ticks=ticks, name="modulus")
    return _against_position("jump-size", y_axis, layers, shown)


def _against_position(name: str, y: Axis, layers: list[Layer], shown: Traces) -> Chart:
    stationary = () if shown.stationary is None else [shown.stationary]
    layers = [replace(one, top=shown.moving and one.kind != "level") for one in layers]
    rule = Layer("rule", stationary, size=1, dashed=True, label=shown.geometry.focus_symbol)
    return Chart(name, Axis(shown.geometry.position_label, shown.window), y, [*layers, rule])
