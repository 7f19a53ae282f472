"""The drawing of masses and springs."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from explorer.figures.chart import Layer, Range
from explorer.figures.palette import method_names
from explorer.kit.markup import size

from .masses import HALF, Chain

_SPACING, _RADIUS, _COIL = 20, 3.2, 5  # in the units of the drawing
_BORDER = 12  # pixels to the right of a plot
_ZIGZAG = np.array([0, 0, 1, -1, 1, -1, 0, 0]) * _COIL
_ALONG = np.array([0, 0.18, 0.26, 0.42, 0.58, 0.74, 0.82, 1])


def masses_svg(chain: Chain, colours: Mapping[str, str]) -> str:
    """SVG in which a spring is warm where compressed and cool where stretched."""
    x, shapes, masses = _SPACING * chain.x, [], []
    profile, stretch = chain.profile, chain.stretch
    for k in np.flatnonzero(abs(chain.x[:-1]) < HALF + 2):
        n, strain = profile.n[k], chain.scale * stretch[k]
        hue = colours["compressed" if strain < 0 else "stretched"]
        colour = f"color-mix(in srgb,{hue} {min(4 * abs(strain), 1):.0%},{colours['muted']})"
        turns = zip(x[k] + _ALONG * (x[k + 1] - x[k]), _ZIGZAG, strict=True)
        path = "L".join(f"{along:.1f} {across}" for along, across in turns)
        shapes.append(f'<path d="M{path}" style="stroke:{colour}"/>')
        classes = "here" if n == chain.site else ""
        masses.append(
            f'<circle cx="{x[k]:.1f}" r="{_RADIUS}" class="{classes}">'
            f"<title>{_values(chain, int(k))}</title></circle>"
        )
        if (n - chain.site) % 5 == 0:
            masses.append(f'<text x="{x[k]:.1f}" y="18">{n}</text>'.replace(">-", ">−"))
    box = f"{-HALF * _SPACING} -9 {2 * HALF * _SPACING} 29"
    name = f"Masses and springs around site {chain.site} at t = {profile.t:.15g}"
    return f'<svg viewBox="{box}" role="img" aria-label="{name}">{"".join(shapes + masses)}</svg>'


def stretch_shown(chain: Chain) -> Layer:
    """Lines on a profile, between which lie the sites whose masses are drawn."""
    return Layer("rule", _ends(chain), (), "first", 1, dashed=True, label="masses shown", top=True)


def funnel(chain: Chain, window: Range, width: int) -> str:
    """A wedge from the drawing to its sites, in a profile of this `window` and inner `width`."""
    first, last = np.clip(_ends(chain), *window)
    if first == last:
        return ""
    above = np.interp([first, last], chain.profile.n, chain.x) / (2 * HALF)
    below = (window[1] - np.array([last, first])) / np.ptp(window) * width + _BORDER
    corners = [f"calc(50% + {x:.3f} * var(--width)) 0" for x in above]
    corners += [f"calc(100% - {x:.0f}px) 100%" for x in below]
    return f'<div class="funnel" style="clip-path:polygon({",".join(corners)})"></div>'


def _ends(chain: Chain) -> Range:
    """The sites at the two edges of the drawing."""
    first, last = np.interp([-HALF, HALF], chain.x, chain.profile.n)
    return first, last


def masses_notes(chain: Chain) -> list[str]:
    """What a reader must know of the drawing."""
    profile, k = chain.profile, chain.site - chain.profile.n[0]
    moved = f"mass {chain.site} has moved by {_rounded(chain.shift[k], profile.shift_error[k])}"
    notes = [f"{moved}, and the picture follows it" if chain.following else moved]
    if chain.scale > 2:
        notes.append(f"motion magnified {chain.scale:,.0f} times")
    if "time-stepping" in profile.method:
        notes.append(f"masses by {method_names(profile.method)}")
    return notes


def _values(chain: Chain, k: int) -> str:
    """The tooltip of a mass."""
    profile = chain.profile
    return (
        f"n = {profile.n[k]}\n"
        f"moved by {_rounded(chain.shift[k], profile.shift_error[k])}\n"
        f"qₙ₊₁ − qₙ = {_rounded(chain.stretch[k], profile.stretch_error[k])}\n"
        f"pₙ = {_rounded(-2 * profile.b[k], 2 * profile.error[k])}"
    )


def _rounded(value: float, error: float) -> str:
    """To three decimals, with the error if that reaches them."""
    text = f"{value:z,.3f}".replace("-", "−")
    return text if error < 5e-4 else f"{text} ± {size(error)}"
