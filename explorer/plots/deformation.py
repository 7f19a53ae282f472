"""Figures of a Riemann–Hilbert problem: its contours, and the jump along them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

import toda

from ..models.contours import Picture
from ..models.jumps import Piece, Traces
from .chart import Axis, Chart, Figure, Layer, fitted, plane
from .palette import REGION_NAMES

_MARKS = {"z0": "z₀", "alpha": "α", "beta": "β"}
_JUMPS = ("J", "P", "M", "L", "U", "D", "circle", "pole")
_TINY = 1e-20


def contours(picture: Picture, nodes: bool = False, chosen: toda.Curve | None = None) -> Figure:
    """The contours over the sign of the exponent, with a halo on the `chosen` curve."""
    x0, x1, y0, y1 = picture.frame.box
    flags = sorted({curve.flag for curve in picture.stage.curves if curve.flag})
    layers = [
        plane("line", picture.circle, "muted", 0.6, alpha=0.6),
        plane("line", picture.flagged, "alarm", 12, alpha=0.3, label=", ".join(flags)),
        *_strokes(picture),
        *_shades(picture),
        *_arrows(picture),
        plane("dots", picture.poles, size=9, marker="x", hover={"jump": "pole"}),
        plane("dots", picture.nodes if nodes else (), "paper", 4, edge="ink"),
        *_marks(picture),
        plane("line", chosen.z if chosen else (), size=11, alpha=0.22, top=True),
    ]
    chart = Chart("contours", Axis("Re z", (x0, x1)), Axis("Im z", (y0, y1)), layers, equal=True)
    examination = picture.solved.examination
    region = REGION_NAMES[examination.point.region]
    note = "\n".join(filter(None, [examination.problem, examination.point.warning]))
    return Figure(f"{picture.stage.title} ({region} region)", [chart], note)


def _strokes(picture: Picture) -> Iterator[Layer]:
    for jump, kept in product(_JUMPS, (False, True)):
        if (stroke := picture.strokes.get((jump, kept))) is not None:
            z, size = stroke
            yield plane(
                "line",
                z,
                jump,
                2.4 if kept else 1.3,
                alpha=1 if kept else 0.38,
                label=jump if kept else f"{jump}, cut",
                hover={"largest |J − I|": size},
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
            yield plane("dots", z, jump, 7, marker="triangle", edge=jump, values=turns)


def _marks(picture: Picture) -> Iterator[Layer]:
    """α and β wait for a zoom if their names would collide with that of z₀."""
    marks = {_MARKS.get(name, name): z for name, z in picture.marks.items()}
    yield plane("dots", list(marks.values()), size=5, hover={"point": list(marks)})
    if "α" in marks and abs(marks["α"] - marks["β"]) < 0.2 * picture.frame.half:
        marks = {name: z for name, z in marks.items() if name == "z₀"}
    yield plane("text", [picture.beside(z) for z in marks.values()], size=15, values=list(marks))


def jump(shown: Traces) -> Figure:
    """The real part of the largest entry of J − I, inside its modulus."""
    top, traces = 1.15 * shown.height, shown.traces
    lines = [
        Layer(
            "line",
            trace.angle,
            trace.wave.clip(-2 * top, 2 * top),
            trace.label,
            1.5,
            1 if trace.kept else 0.3,
            label=trace.label + ", cut" * (not trace.kept),
            hover={"real part": trace.wave, "modulus": trace.size},
        )
        for trace in traces
    ]
    bands = [
        Layer(
            "area",
            np.r_[trace.angle, trace.angle[::-1]],
            np.r_[trace.size, -trace.size[::-1]].clip(-2 * top, 2 * top),
            trace.label,
            alpha=0.17,
        )
        for trace in traces
    ]
    stationary = () if shown.stationary is None else [shown.stationary]
    layers = [
        Layer("level", y=[0], colour="rule", size=1),
        *lines,
        *bands,
        Layer("rule", stationary, size=1, dashed=True, label="z₀"),
    ]
    x, y = Axis("arg z", shown.angles), Axis("entry of J − I", (-top, top), name="real part")
    hidden = any(np.isnan(trace.wave[trace.size > 0.02 * top]).any() for trace in traces)
    note = f"Bands: the modulus. Lines: the real part{', where slow enough to draw' * hidden}."
    return Figure(f"The jump at the stage “{shown.stage}”", [Chart("jump", x, y, layers)], note)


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
