"""The layers of the overlays: unsolved outlines, handles, and the phase portrait."""

from __future__ import annotations

import numpy as np

from explorer.common.contours import Frame, Points
from explorer.figures.chart import Layer, plane

from .model import Outline, Portrait

COMPONENTS = {"m1": "m₁", "m2": "m₂"}
TILES = "A tile spans 7.5° in argument and 14% in modulus."
READING = "Beneath is {}: its argument is blue at −π/2, white at 0 and orange at π/2. " + TILES
_ROOM = 0.075  # of the frame's half-width, between a handle and a + that would add another


def _joined(lines: list[Points]) -> Points:
    gap = [complex(np.nan, np.nan)]
    return np.concatenate([np.empty(0, complex), *(np.append(line, gap) for line in lines)])


def automatic_layer(paths: list[Points]) -> Layer:
    """The automatic lenses and circles, faintly."""
    return plane("line", _joined(paths), "muted", 1.2, alpha=0.8, dashed=True, label="automatic")


def outline_layers(outline: Outline) -> list[Layer]:
    """Contours that are not solved, with the places that make them impossible."""
    z = _joined(list(outline.curves))
    if not outline.fault:
        return [plane("line", z, "ink", 1.2, top=True)]
    where = outline.crossings
    return [
        plane("line", z, "alarm", 1.8, label="impossible", top=True),
        plane("dots", where, "alarm", 26, alpha=0.25, top=True),
        plane("dots", where, size=13, marker="x", label="fault", hover={}, top=True),
    ]


def free_midpoints(outline: Outline, frame: Frame) -> Points:
    """The midpoints that have room for a handle."""
    gaps = abs(outline.midpoints[:, None] - [handle.z for handle in outline.handles])
    return outline.midpoints[gaps.min(axis=1, initial=np.inf) > _ROOM * frame.half]


def handle_layers(outline: Outline, more: Points, chosen: int | None) -> list[Layer]:
    """The handles, with the `chosen` one filled, and the places for `more`."""
    z = [handle.z for handle in outline.handles]
    filled = [one if k == chosen else np.nan for k, one in enumerate(z)]
    return [
        plane("dots", more, "ink", 9, marker="plus", edge="paper", grip="more", top=True),
        plane("dots", z, "paper", 10, edge="ink", grip="handle", top=True),
        plane("dots", filled, "ink", 7, grip="handle", top=True),
    ]


def turning_point_handle(x: complex) -> Layer:
    """The handle of a step's x."""
    return plane(
        "dots", [x], "ink", 12, marker="square", edge="paper", grip="x", slides="x", top=True
    )


def portrait_layer(shown: Portrait, component: str) -> Layer:
    values = shown.m[..., list(COMPONENTS).index(component)]
    label = COMPONENTS[component]
    return Layer("image", shown.x, shown.y, alpha=0.7, values=values, label=label, hover={})


def halo_layer(curve: Points) -> Layer:
    return plane("line", curve, size=11, alpha=0.22, top=True)


def automatic_turning_point(x: float, frame: Frame) -> list[Layer]:
    """Where x belongs, as a dashed line across the plot with its value at the top."""
    top = frame.box[3] - 0.1 * (frame.box[3] - frame.box[2])
    text = f"{x:z.4g}".replace("-", "−")
    return [
        Layer("rule", [x], (), "muted", 1.2, dashed=True, label="automatic x"),
        Layer("text", [x], [top], "muted", 13, values=[text]),
    ]
