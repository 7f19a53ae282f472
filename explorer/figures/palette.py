"""The colours of the plots, by meaning, and the names that go with them.

A family of hues has one meaning in every view. Colours that stand side by side also differ in
lightness, for readers who are colour-blind. The two bands have Okabe and Ito's orange and sky blue.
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
# Labels that several figures share
ABOVE_TOLERANCE = "above tolerance"
FORMULA_LABEL = "formula (approximate)"
ENVELOPE_LABEL = "formula's envelope"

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

# The colour of each meaning, in the light theme and in the dark.
_COLOURS = {
    "ink": ("#1c2430", "#e7ebf0"),
    "muted": ("#5b6675", "#a0abba"),
    "rule": ("#e3e6eb", "#2e3744"),
    "paper": ("#ffffff", "#1a2029"),
    "alarm": ("#d7192c", "#ff6b78"),
    # Blue is the curve that a plot is about, and teal is what that is compared with.
    "first": ("#1a5fb4", "#5b9bf8"),
    "second": ("#00a3a3", "#2fd0c8"),
    # The spectrum. Data with one background has one band, which counts as the right.
    "left": ("#e69f00", "#e69f00"),
    "right": ("#56b4e9", "#8fd3f7"),
    "eigenvalue": ("#8f4517", "#d49a72"),
    # Lenses are violet if their jump is lower triangular, and pink if it is upper triangular.
    "P": ("#48268f", "#9370f0"),
    "L": ("#9078e4", "#cdbfff"),
    "M": ("#a30f6f", "#e04aa8"),
    "U": ("#ec6fb2", "#ffb3db"),
    # The other small circles, and the shading by the sign of the exponent
    "circle": ("#768190", "#8793a5"),
    "growth": ("#8f949c", "#8f949c"),
    "decay": ("#a9c4dc", "#3d5a78"),
    # The parts of the (n, t)-plane are greens and yellows.
    "dispersive": ("#62c483", "#7fcf96"),
    "collisionless-shock": ("#e0d422", "#e0d422"),
    "transition": ("#868c1c", "#77784a"),
    "painleve": ("#11753d", "#1f9d57"),
    "soliton": ("#dcdfe4", "#3a4350"),
    # A spring, as the ends of an image's scale
    "compressed": ("#b2182b", "#f7a673"),
    "stretched": ("#2166ac", "#7fc1f2"),
}

# These take the colour of a kindred meaning. A step's zone takes that of the region most like it.
_ALIKE = {
    "third": "muted",
    "J": "ink",
    "band": "ink",
    "D": "muted",
    "gap": "muted",
    "pole": "eigenvalue",
    "undeformed": "muted",
    "background": "soliton",
    "plateau": "dispersive",
    "modulated": "collisionless-shock",
    "two-band": "transition",
    "fan": "painleve",
}

PALETTES = {
    theme: {name: _COLOURS[_ALIKE.get(name, name)][k] for name in (*_COLOURS, *_ALIKE)}
    for k, theme in enumerate(("light", "dark"))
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
