"""What a visitor can take home besides the scene: a script and a drawing."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from html import escape

import numpy as np

from .contours import Picture, Points
from .scene import Scene


def script(scene: Scene) -> str:
    """Python that repeats the solve. Text from the visitor enters only as string literals."""
    source = scene.source
    if source.table is not None:
        a, b = (
            textwrap.fill(repr(values.tolist()), 96, subsequent_indent="     ")
            for values in (source.table.a, source.table.b)
        )
        data = f"a = {a}\nb = {b}\ndata = toda.InitialData(a, b, first={source.table.first})"
    elif source.preset:
        data = f"data = toda.preset({source.preset!a})"
    else:
        formulas = ", ".join(f"{name}={text!a}" for name, text in source.formulas.items())
        data = f"data = toda.InitialData.from_formulas({formulas})"
    if scene.amplitude != 1:
        data += f"\ndata = data.scaled({scene.amplitude!r})"
    options = "".join(
        f", {name}={'toda.' if name == 'constants' else ''}{value!r}"
        for name, value in scene.overrides
    )
    return (
        f"import toda\n\n{data}\n"
        f"point = toda.solve(data, n={scene.n}, t={scene.t!r}, tol={scene.tol!r}{options})\n"
        'print(f"a = {point.a:.12f}")\n'
        'print(f"b = {point.b:.12f}")\n'
        'print(f"error estimate {point.error:.1e}, {point.region} region, {point.nodes} nodes")\n'
    )


def drawing(picture: Picture, colours: Mapping[str, str], width: int = 800) -> str:
    """The picture as SVG. `colours` has a colour for each label of a curve."""
    x0, x1, y0, y1 = picture.frame.box
    scale = width / (x1 - x0)
    height = round((y1 - y0) * scale)

    def place(z: complex) -> str:
        return f"{(z.real - x0) * scale:.2f} {(y1 - z.imag) * scale:.2f}"

    def path(line: Points, style: str) -> str:
        parts = [part[~np.isnan(part)] for part in np.split(line, np.flatnonzero(np.isnan(line)))]
        return (
            "<path "
            f'd="{"".join("M" + "L".join(map(place, part)) for part in parts if len(part))}" '
            f"{style}/>"
        )

    def mark(z: complex, content: str, turn: float = 0) -> str:
        return f'<g transform="translate({place(z)}) rotate({-np.degrees(turn):.1f})">{content}</g>'

    point = picture.solved.point
    title = escape(f"n = {point.n}, t = {point.t:g}, {point.region} region: {picture.stage.title}")
    labels = sorted({label for label, _ in picture.strokes})
    body = [
        *(
            path(ring, 'fill="#7a6a55" fill-opacity="0.09"')
            for sign, ring in picture.shades
            if sign > 0
        ),
        path(picture.circle, 'fill="none" stroke="#999" stroke-width="0.6"'),
        *(
            path(
                line,
                f'fill="none" stroke="{colours[label]}" '
                + ('stroke-width="2.5"' if kept else 'opacity="0.3"'),
            )
            for (label, kept), line in picture.strokes.items()
        ),
        *(
            mark(z, f'<path d="M6 0L-5 5L-5 -5Z" fill="{colours[label]}"/>', turn)
            for z, turn, label in picture.arrows
        ),
        *(mark(z, '<path d="M-4 -4L4 4M-4 4L4 -4" stroke="black"/>') for z in picture.poles),
        *(
            mark(z, f'<circle r="3"/><text x="7" y="-7">{escape(name)}</text>')
            for name, z in picture.marks.items()
        ),
        f'<text x="12" y="22">{title}</text>',
        f'<text x="12" y="{height - 12}">Re z from {x0:.8g} to {x1:.8g}, Im z from {y0:.8g} '
        f"to {y1:.8g}; "
        f"shaded where {escape(picture.stage.exponent_name)} &gt; 0</text>",
        *(
            f'<text x="12" y="{44 + 18 * k}" fill="{colours[label]}">— {label}</text>'
            for k, label in enumerate(labels)
        ),
    ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
        'font-family="sans-serif" font-size="14">\n'
        f'<title>{title}</title>\n<rect width="100%" height="100%" fill="white"/>\n'
        + "\n".join(body)
        + "\n</svg>\n"
    )
