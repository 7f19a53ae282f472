"""The colours of the plots, by meaning, and the names that go with them.

The hues are Okabe and Ito's, which colour-blind readers can tell apart.
"""

from __future__ import annotations

from itertools import pairwise

REGION_NAMES = {
    "undeformed": "undeformed",
    "dispersive": "dispersive",
    "collisionless-shock": "collisionless shock",
    "transition": "transition",
    "painleve": "Painlevé",
    "soliton": "soliton",
}
METHOD_NAMES = {
    "riemann-hilbert": "Riemann–Hilbert",
    "marchenko": "Marchenko",
    "time-stepping": "time stepping",
}
_RED_BLUE = ("#053061", "#2166ac", "#4393c3", "#92c5de", "#f7f7f7",
             "#f4a582", "#d6604d", "#b2182b", "#67001f")  # fmt: skip
DIVERGING = [
    "#" + bytes(round(x + (y - x) * k / 8) for x, y in zip(low, high, strict=True)).hex()
    for low, high in pairwise(bytes.fromhex(colour[1:]) for colour in _RED_BLUE)
    for k in range(8)
] + [_RED_BLUE[-1]]
"""The colours of an image, from its least value to its greatest: ColorBrewer's red and blue."""

_SKY, _ORANGE, _GREEN, _VERMILLION, _PURPLE = "#56B4E9", "#E69F00", "#009E73", "#D55E00", "#CC79A7"


def _palette(ink: str, muted: str, rule: str, paper: str, blue: str, sand: str) -> dict[str, str]:
    return {
        "ink": ink, "muted": muted, "rule": rule, "paper": paper, "alarm": _VERMILLION,
        "first": blue, "second": _VERMILLION, "third": _GREEN,
        "growth": "#b8894d", "decay": "#6f9cc4",
        # kinds of jump
        "J": ink, "P": blue, "M": _VERMILLION, "L": _SKY, "U": _ORANGE, "D": _GREEN,
        "circle": _PURPLE, "pole": muted,
        # regions
        "undeformed": muted, "dispersive": _SKY, "collisionless-shock": _ORANGE,
        "transition": _PURPLE, "painleve": _GREEN, "soliton": sand,
    }  # fmt: skip


PALETTES = {
    "light": _palette("#1c2430", "#5b6675", "#e3e6eb", "#ffffff", "#0072B2", "#dcdfe4"),
    "dark": _palette("#e7ebf0", "#a0abba", "#2e3744", "#1a2029", "#4a8cf5", "#3a4350"),
}


def tint(colour: str, alpha: float = 1.0, theme: str = "light") -> str:
    """The colour of that meaning as #rrggbbaa."""
    return f"{PALETTES[theme][colour]}{round(255 * alpha):02x}"
