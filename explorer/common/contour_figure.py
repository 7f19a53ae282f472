"""The figure of a stage's contours, over the sign of the exponent in the jump."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from explorer.figures.chart import Axis, Chart, Figure, Layer, names, plane
from explorer.figures.palette import REGION_NAMES, soliton_key, soliton_name
from explorer.scene.spectrum import band_parts

from .contours import Picture

_MARKS = {"z0": "z₀", "alpha": "α", "beta": "β"}
_NAMED_JUMPS = ("J", "P", "M", "L", "U", "D", "band", "gap")  # on the figure itself
_JUMPS = (*_NAMED_JUMPS, "circle", "pole")
_ROOMY = 220  # the height in pixels from which a plot has room for those names


def jump_key(label: str) -> str:
    """What links a kind of jump's matrix, contours and traces."""
    return f"jump-{label}"


def contour_figure(picture: Picture, nodes: bool = False, height: int = 360) -> Figure:
    """The contours over the sign of the exponent, with the collocation `nodes` if asked.

    `height` is about that of the plot in pixels, by which names are spaced.
    """
    x0, x1, y0, y1 = picture.frame.box
    flags = sorted({curve.flag for curve in picture.stage.curves if curve.flag})
    layers = [
        plane("line", picture.baseline, "muted", 0.6, alpha=0.6),
        *_band_halos(picture),
        plane("line", picture.flagged, "alarm", 12, alpha=0.3, label=", ".join(flags)),
        *_strokes(picture),
        *_shades(picture),
        *_arrows(picture),
        *_poles(picture),
        plane("dots", picture.nodes if nodes else (), "paper", 4, edge="ink"),
        *_marks(picture, height),
    ]
    if picture.partway is not None:  # what moves goes on top, where it is quick to repaint
        layers = [one if one.kind == "area" else replace(one, top=True) for one in layers]
    examination, geometry = picture.solved.examination, picture.solved.geometry
    z = geometry.variable
    chart = Chart("contours", Axis(f"Re {z}", (x0, x1)), Axis(f"Im {z}", (y0, y1)), layers, True)
    region = f"{REGION_NAMES[examination.point.region]} {geometry.region_noun}"
    note = "\n".join(
        filter(None, [examination.problem, picture.solved.departure, examination.point.warning])
    )
    return Figure(f"{picture.stage.title} ({region})", [chart], note)


def _band_halos(picture: Picture) -> Iterator[Layer]:
    """A halo on a step's two bands and, once g has chosen it, on the local spectrum alone."""
    if picture.solved.examination.data.is_step:
        examination = picture.solved.examination
        x = None if picture.stage.key == "bands" else picture.marks["x"].real
        for side, ends in band_parts(examination.data, x, examination.reversed).items():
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


def _poles(picture: Picture) -> Iterator[Layer]:
    """A cross at each pole, and a speck in its place once a circle has replaced it."""
    geometry = picture.solved.geometry
    eigenvalues = geometry.eigenvalues(picture.solved.examination)
    poles = geometry.poles(eigenvalues)
    keys = [soliton_key(k) for k in range(len(eigenvalues))] * len(poles)
    if len(picture.poles):
        keys = [f"{key} {jump_key('pole')}" for key in keys]
    size, alpha = (9, 1) if len(picture.poles) else (4, 0.6)
    hover = {"jump": "pole", geometry.eigenvalue_symbol: np.tile(eigenvalues, len(poles))}
    yield plane(
        "dots", poles.ravel(), "eigenvalue", size, alpha=alpha, marker="x", hover=hover, link=keys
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
    # Marks that are too close for a name each share one.
    if "α" in marks and min(abs(marks[end] - marks["z₀"]) for end in "αβ") < 22 * pixel:
        marks = {", ".join(sorted(marks, key=lambda name: marks[name].real)): marks["z₀"]}
    wanted = [(picture.beside(z, name, pixel), name, "ink") for name, z in marks.items()]
    if height >= _ROOMY:
        if (z0 := picture.marks.get("z0")) and abs(1 / z0 - z0) > 22 * pixel:
            wanted.append((picture.beside(1 / z0, "1/z₀", pixel), "1/z₀", "ink"))
        for jump in _NAMED_JUMPS:
            if picture.presence(jump, True) > 0.3 and (z := picture.on_stroke(jump)) is not None:
                wanted.append((z, jump, jump))
        geometry = picture.solved.geometry
        poles = geometry.eigenvalues(picture.solved.examination)
        for k, zeta in enumerate(poles if len(poles) <= 4 else ()):
            wanted.append(
                (zeta + 20j * pixel, soliton_name(k, geometry.eigenvalue_symbol), "eigenvalue")
            )
    yield from names(((z.real, z.imag, text, hue) for z, text, hue in wanted), (pixel, pixel))
