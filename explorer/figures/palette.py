"""The colours of the plots, by meaning, and the names that go with them.

The hues are Okabe and Ito's, which colour-blind readers can tell apart.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from explorer.scene.spectrum import ZONES

REGION_NAMES = {
    "undeformed": "undeformed",
    "dispersive": "dispersive",
    "collisionless-shock": "collisionless shock",
    "transition": "transition",
    "painleve": "Painlevé",
    "soliton": "soliton",
} | {zone: zone for zone in ZONES}
METHOD_NAMES = {
    "riemann-hilbert": "Riemann–Hilbert",
    "wave-fit": "a wave fitted to contours",
    "marchenko": "Marchenko",
    "time-stepping": "time stepping",
}
SHADES = {
    "light": ("#053061", "#2166ac", "#4393c3", "#a6cfe4", "#ffffff",
              "#f7b799", "#d6604d", "#b2182b", "#67001f"),
    "dark": ("#d3ecff", "#7fc1f2", "#3f8fd6", "#28588a", "#1a2029",
             "#8a4429", "#d56a3a", "#f7a673", "#ffe3c9"),
}  # fmt: skip
"""An image's colours, from its least value to its greatest, with the paper's in the middle.

The light ones follow ColorBrewer's red and blue.
"""

PHASES = {
    theme: ("#d12f9b", "#8a4fe0", "#3f6fe8", "#19b5d9", positive,
            "#e8c21c", "#f0862a", "#e5443b", "#d12f9b")
    for theme, positive in (("light", "#f4f6f3"), ("dark", "#4d5868"))
}  # fmt: skip
"""A phase portrait's colours, as the argument runs from −π to π. Near 0 they are quiet."""

BANDS = 48
"""A phase portrait's shading repeats at steps of 2π / `BANDS` in both parts of the logarithm."""

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SKY, _ORANGE, _GREEN, _VERMILLION, _PURPLE = "#56B4E9", "#E69F00", "#009E73", "#D55E00", "#CC79A7"


ABOVE_TOLERANCE = "above tolerance"
FORMULA_LABEL = "formula (approximate)"
ENVELOPE_LABEL = "formula's envelope"


def _palette(ink: str, muted: str, rule: str, paper: str, blue: str, sand: str) -> dict[str, str]:
    return {
        "ink": ink, "muted": muted, "rule": rule, "paper": paper, "alarm": _VERMILLION,
        "first": blue, "second": _VERMILLION, "third": _GREEN,
        "growth": "#b8894d", "decay": "#6f9cc4",
        # kinds of jump
        "J": ink, "P": blue, "M": _VERMILLION, "L": _SKY, "U": _ORANGE, "D": _GREEN,
        "circle": _PURPLE, "pole": muted, "band": blue, "gap": _GREEN,
        # regions
        "undeformed": muted, "dispersive": _SKY, "collisionless-shock": _ORANGE,
        "transition": _PURPLE, "painleve": _GREEN, "soliton": sand,
        # a step's sides, and its zones
        "left": _ORANGE, "right": _SKY,
        "background": sand, "modulated": _ORANGE, "two-band": _PURPLE, "fan": _SKY,
        "plateau": _GREEN,
    }  # fmt: skip


PALETTES = {
    "light": _palette("#1c2430", "#5b6675", "#e3e6eb", "#ffffff", "#0072B2", "#dcdfe4"),
    "dark": _palette("#e7ebf0", "#a0abba", "#2e3744", "#1a2029", "#4a8cf5", "#3a4350"),
}


def soliton_key(index: int) -> str:
    """What links an eigenvalue, by its place among the rising ζ, to its poles, ray and soliton."""
    return f"soliton-{index}"


def soliton_name(index: int, symbol: str = "ζ") -> str:
    """What an eigenvalue and its soliton are called on a figure."""
    return symbol + str(index + 1).translate(_SUBSCRIPTS)


def tint(colour: str, alpha: float = 1.0, theme: str = "light") -> str:
    """The colour of that meaning as #rrggbbaa."""
    return f"{PALETTES[theme][colour]}{round(255 * alpha):02x}"


def shades(least: float, theme: str = "light") -> tuple[str, ...]:
    """The colours of an image whose scale starts at `least`. From 0, they start at the paper's."""
    return SHADES[theme][0 if least else len(SHADES[theme]) // 2 :]


def blend(stops: tuple[str, ...], shares: NDArray[np.float64]) -> NDArray[np.float64]:
    """Red, green and blue, from 0 to 1 on a last axis, at these shares of the way along `stops`."""
    channels = np.array([list(bytes.fromhex(stop[1:])) for stop in stops]).T / 255
    return np.stack([np.interp(shares, np.linspace(0, 1, len(stops)), c) for c in channels], -1)


def portrait(values: NDArray[np.complex128]) -> NDArray[np.float64]:
    """The colours of a phase portrait, with white where there is no value."""
    with np.errstate(all="ignore"):
        turns = np.log(values) / (2 * np.pi)
        shade = 0.76 + 0.12 * ((BANDS * turns.real + 0.5) % 1 + (BANDS * turns.imag + 0.5) % 1)
    colours = blend(PHASES["light"], turns.imag + 0.5) * shade[..., None]
    return np.nan_to_num(colours, nan=1.0)


def method_names(used: Iterable[str]) -> str:
    """The methods, named for a reader."""
    present = set(used)
    return " and ".join(name for method, name in METHOD_NAMES.items() if method in present)
