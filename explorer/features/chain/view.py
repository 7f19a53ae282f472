"""The drawing of masses and springs."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from explorer.plots.solution import methods

from .model import HALF, Chain

_SPACING, _RADIUS, _COIL = 20, 3.2, 5  # in the units of the drawing
_ZIGZAG = np.array([0, 0, 1, -1, 1, -1, 0, 0]) * _COIL
_ALONG = np.array([0, 0.18, 0.26, 0.42, 0.58, 0.74, 0.82, 1])


def drawing(chain: Chain, colours: Mapping[str, str]) -> str:
    """SVG in which a spring is warm where compressed and cool where stretched."""
    x, shapes, masses = _SPACING * chain.x, [], []
    for k in np.flatnonzero(abs(chain.x[:-1]) < HALF + 2):
        n, strain = chain.n[k], chain.scale * chain.stretch[k]
        hue = colours["second" if strain < 0 else "first"]
        colour = f"color-mix(in srgb,{hue} {min(4 * abs(strain), 1):.0%},{colours['muted']})"
        turns = zip(x[k] + _ALONG * (x[k + 1] - x[k]), _ZIGZAG, strict=True)
        path = "L".join(f"{along:.1f} {across}" for along, across in turns)
        shapes.append(f'<path d="M{path}" style="stroke:{colour}"/>')
        masses.append(
            f'<circle cx="{x[k]:.1f}" r="{_RADIUS}" class="{"here" * int(n == chain.site)}">'
            f"<title>n = {n}\nqₙ₊₁ − qₙ = {chain.stretch[k]:z.4f}\npₙ = {chain.momentum[k]:z.4f}"
            "</title></circle>"
        )
        if (n - chain.site) % 5 == 0:
            masses.append(f'<text x="{x[k]:.1f}" y="18">{n}</text>'.replace(">-", ">−"))
    box = f"{-HALF * _SPACING} -9 {2 * HALF * _SPACING} 29"
    name = f"Masses and springs around site {chain.site} at t = {chain.t:.15g}"
    return f'<svg viewBox="{box}" role="img" aria-label="{name}">{"".join(shapes + masses)}</svg>'


def remarks(chain: Chain) -> list[str]:
    """What a reader must know of the drawing."""
    notes = [f"masses by {methods(chain.methods)}"] * ("time-stepping" in chain.methods)
    if not chain.anchored:
        notes.append(
            f"the masses' motion is about their mean, and magnified {chain.scale:.3g} times"
        )
    return notes
