"""Figures of a Riemann–Hilbert problem: its contours, and the jump along them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

import toda
from explorer.features.contours.model import Picture
from explorer.features.jumps.model import STEADY, Piece, Trace, Traces
from explorer.scene.spectrum import Reals

from . import steps
from .chart import Axis, Chart, Figure, Layer, fitted, names, plane, power
from .palette import REGION_NAMES, soliton_key, soliton_name

_MARKS = {"z0": "z₀", "alpha": "α", "beta": "β"}
_JUMPS = ("J", "P", "M", "L", "U", "D", "band", "gap", "circle", "pole")
_ROOMY = 220  # pixels of height
_TINY = 1e-20
_SIZES = (1e-16, 1e7)  # the range of |J − I| on a logarithmic axis


def jump_key(label: str) -> str:
    """What links a kind of jump's matrix, contours and traces."""
    return f"jump-{label}"


def contours(
    picture: Picture, nodes: bool = False, chosen: toda.Curve | None = None, height: int = 360
) -> Figure:
    """The contours over the sign of the exponent, with a halo on the `chosen` curve.

    `height` is about that of the plot in pixels, by which names are spaced.
    """
    x0, x1, y0, y1 = picture.frame.box
    flags = sorted({curve.flag for curve in picture.stage.curves if curve.flag})
    layers = [
        plane("line", picture.circle, "muted", 0.6, alpha=0.6),
        *_spectrum(picture),
        plane("line", picture.flagged, "alarm", 12, alpha=0.3, label=", ".join(flags)),
        *_strokes(picture),
        *_shades(picture),
        *_arrows(picture),
        *_poles(picture),
        plane("dots", picture.nodes if nodes else (), "paper", 4, edge="ink"),
        *_marks(picture, height),
        plane("line", chosen.z if chosen else (), size=11, alpha=0.22, top=True),
    ]
    if picture.partway is not None:
        layers = [one if one.kind == "area" else replace(one, top=True) for one in layers]
    examination, z = picture.solved.examination, picture.solved.variable
    chart = Chart("contours", Axis(f"Re {z}", (x0, x1)), Axis(f"Im {z}", (y0, y1)), layers, True)
    region = f"{REGION_NAMES[examination.point.region]} {'zone' if z == 'λ' else 'region'}"
    note = "\n".join(
        filter(None, [examination.problem, picture.solved.departure, examination.point.warning])
    )
    return Figure(f"{picture.stage.title} ({region})", [chart], note)


def _spectrum(picture: Picture) -> Iterator[Layer]:
    """A halo on a step's two bands and, once g has chosen it, on the local spectrum alone."""
    if picture.solved.is_step:
        examination = picture.solved.examination
        x = None if picture.stage.key == "bands" else picture.marks["x"].real
        for side, ends in steps.parts(examination.data, x, examination.reversed).items():
            yield plane("line", ends, side, 11, alpha=0.5, label=f"{side} band")


def _strokes(picture: Picture) -> Iterator[Layer]:
    for jump, kept in product(_JUMPS, (False, True)):
        if (stroke := picture.strokes.get((jump, kept))) is not None:
            z, size = stroke
            presence = picture.presence(jump, kept)
            yield plane(
                "line",
                z,
                jump,
                1.3 + 1.1 * presence,
                alpha=presence if kept else 0.38 + 0.62 * presence,
                label=jump if kept else f"{jump}, cut",
                hover={"largest |J − I|": size},
                link=jump_key(jump),
            )


def _eigenvalues(picture: Picture) -> Reals:
    """Each ζ or, for a step, each λ, in the order of their names."""
    examination = picture.solved.examination
    return (
        toda.scatter(examination.data).eigenvalues if picture.solved.is_step else examination.poles
    )


def _poles(picture: Picture) -> Iterator[Layer]:
    """A cross at each ζ and 1/ζ while it is a pole, and a speck once that has been replaced."""
    poles, images = _eigenvalues(picture), 1 if picture.solved.is_step else 2
    z = poles if images == 1 else np.r_[poles, 1 / poles]
    keys = [soliton_key(k) for k in range(len(poles))] * images
    if len(picture.poles):
        keys = [f"{key} {jump_key('pole')}" for key in keys]
    size, alpha = (9, 1) if len(picture.poles) else (4, 0.6)
    yield plane(
        "dots",
        z,
        size=size,
        alpha=alpha,
        marker="x",
        hover={"jump": "pole", "λζ"[images - 1]: np.tile(poles, images)},
        link=keys,
    )


def _shades(picture: Picture) -> Iterator[Layer]:
    exponent = picture.stage.exponent_name
    for sign, ring in picture.shades:
        colour, alpha, side = ("growth", 0.11, ">") if sign > 0 else ("decay", 0.05, "<")
        yield plane("area", ring, colour, alpha=alpha, label=f"{exponent} {side} 0", hover={})


def _arrows(picture: Picture) -> Iterator[Layer]:
    for jump in _JUMPS:
        if arrows := [(z, angle) for z, angle, label in picture.arrows if label == jump]:
            z, angles = zip(*arrows, strict=True)
            turns = np.array(angles) - np.pi / 2
            alpha = picture.presence(jump, True)
            yield plane("dots", z, jump, 7, alpha=alpha, marker="triangle", edge=jump, values=turns)


def _marks(picture: Picture, height: int) -> Iterator[Layer]:
    """The marked points with their names and, if the plot has the `height`, those of the jumps."""
    marks = {_MARKS.get(name, name): z for name, z in picture.marks.items()}
    yield plane("dots", list(marks.values()), size=5, hover={"point": list(marks)})
    pixel = float(np.ptp(picture.frame.box[2:])) / height
    if "α" in marks and min(abs(marks[end] - marks["z₀"]) for end in "αβ") < 22 * pixel:
        marks = {", ".join(sorted(marks, key=lambda name: marks[name].real)): marks["z₀"]}
    wanted = [(picture.beside(z, name, pixel), name, "ink") for name, z in marks.items()]
    if height >= _ROOMY:
        if (z0 := picture.marks.get("z0")) and abs(1 / z0 - z0) > 22 * pixel:
            wanted.append((picture.beside(1 / z0, "1/z₀", pixel), "1/z₀", "ink"))
        for jump in _JUMPS[:-2]:
            if picture.presence(jump, True) > 0.3 and (z := picture.on_stroke(jump)) is not None:
                wanted.append((z, jump, jump))
        poles = _eigenvalues(picture)
        for k, zeta in enumerate(poles if len(poles) <= 4 else ()):
            wanted.append((zeta + 20j * pixel, soliton_name(k, picture.solved.is_step), "muted"))
    yield from names(((z.real, z.imag, text, hue) for z, text, hue in wanted), (pixel, pixel))


def jump(shown: Traces) -> Figure:
    """The largest entry of J − I: its real part inside its modulus, and that on a log scale."""
    layers = [Layer("level", y=[0], colour="rule", size=1)]
    for trace in shown.traces:
        if trace.label not in STEADY:
            wave, sparse = trace.wave / shown.scale(trace), trace.sparse()
            wave = np.where(shown.flat & (trace.size > 100), np.nan, wave)  # it would be a scribble
            size = np.clip(sparse.size / shown.scale(sparse), 0, 3)
            band = np.r_[sparse.angle, sparse.angle[::-1]], np.r_[size, -size[::-1]]
            layers += [
                _along(trace, wave.clip(-3, 3), {"real part": trace.wave}),
                Layer("area", *band, trace.label, alpha=0.17),
            ]
    y = Axis("Re (J − I)", (-1.2, 1.2), ticks={-1: "−1", 0: "0", 1: "1"}, name="real part")
    note = "Bands: the modulus. Lines: the real part, where slow enough."
    if any(trace.label == "D" for trace in shown.traces):
        note += " Above, U is divided by |D|."
    most = max((trace.size.max(initial=0) for trace in shown.traces), default=0)
    if shown.flat and most > _SIZES[1]:
        note += f" It grows off the scale, to at least {power(int(np.log10(most)))}."
    note += f" Closed in on {'x' if shown.flat else 'z₀'}." * shown.close
    charts = [_against_angle("jump", y, layers, shown), _sizes(shown)]
    return Figure(f"The jump at the stage “{shown.stage}”", charts, note, linked=True)


def local(picture: Picture, shown: Traces) -> Figure:
    """A close view of the contours that truncation leaves, beside the size of their jumps."""
    (chart,) = contours(replace(picture, shades=[]), height=_ROOMY).charts
    note = "A close view of the contours that are left, and the jump along them."
    charts = [replace(chart, name="local"), _sizes(shown)]
    return Figure("The local problem", charts, note, beside=True)


def _along(trace: Trace, y: np.ndarray, hover: dict[str, np.ndarray]) -> Layer:
    label, alpha = (trace.label, 1.0) if trace.kept else (f"{trace.label}, cut", 0.3)
    link = jump_key(trace.label)
    return Layer(
        "line", trace.angle, y, trace.label, 1.6, alpha, label=label, hover=hover, link=link
    )


def _sizes(shown: Traces) -> Chart:
    low, high = _SIZES
    layers = [
        _along(
            trace,
            trace.size.clip(low / 10, high / 5 if shown.flat else 10 * high),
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
    for label in dict.fromkeys(one.label for one in shown.traces if one.label != "J"):
        traces = (one for one in shown.traces if one.label == label and one.kept)
        if trace := max(traces, key=lambda one: np.ptp(one.angle), default=None):
            k = abs(trace.angle - (trace.angle.min() + trace.angle.max()) / 2).argmin()
            y = trace.size[k : k + 1].clip(100 * low, high / 100)
            layers.append(Layer("text", [trace.angle[k]], y, label, 15, values=[label]))
    ticks = {10.0**k: power(k) for k in range(-15, 7, 5)}
    y_axis = Axis("|J − I|", _SIZES, log=True, ticks=ticks, name="modulus")
    return _against_angle("jump-size", y_axis, layers, shown)


def _against_angle(name: str, y: Axis, layers: list[Layer], shown: Traces) -> Chart:
    stationary = () if shown.stationary is None else [shown.stationary]
    layers = [replace(one, top=shown.moving and one.kind != "level") for one in layers]
    rule = Layer("rule", stationary, size=1, dashed=True, label="x" if shown.flat else "z₀")
    return Chart(name, Axis("Re λ" if shown.flat else "arg z", shown.angles), y, [*layers, rule])


def piece(shown: Piece) -> Figure:
    """|J − I| along one curve and, if it has nodes, the solution's coefficients on each panel."""
    size, threshold = shown.size.clip(_TINY), [shown.threshold] if shown.threshold else []
    charts = [
        Chart(
            "piece-size",
            Axis("fraction along the piece", (0, 1), name="fraction"),
            fitted("|J − I|", size, threshold, least=2, log=True),
            [
                Layer("line", shown.fractions, size, "first", hover={}),
                Layer(
                    "level", (), threshold, "muted", 1, dashed=True, label="truncation threshold"
                ),
            ],
        )
    ]
    if np.size(shown.curve.coefficients):
        panels = np.nan_to_num(shown.curve.coefficients).clip(_TINY)
        degree = np.arange(panels.shape[1])
        lines = [
            Layer("line", degree, row, "first", 1.4, 0.8, hover={"panel": k})
            for k, row in enumerate(panels, 1)
        ]
        y = fitted("|coefficient|", panels.ravel(), least=2, log=True)
        charts.append(Chart("piece-decay", Axis("degree", (0, degree[-1]), whole=True), y, lines))
    return Figure(f"One piece with jump {shown.curve.label}", charts)
