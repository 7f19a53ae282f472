"""The potential of the perturbed lattice: a formula in r, which may hold the slider's ε."""

from __future__ import annotations

import re

import param

import toda

POTENTIALS = {
    "Toda + εr²": "exp(-r) + r - 1 + ε r^2",
    "Toda + εr³": "exp(-r) + r - 1 + ε r^3",
    "Fermi–Pasta–Ulam–Tsingou": "r^2/2 - r^3/6 + ε r^4",
}
EPSILON = re.compile(r"[εϵ]|(?<![A-Za-z])eps(?:ilon)?(?![A-Za-z])")


def with_epsilon(text: str, epsilon: float) -> str:
    """The formula as `toda.perturbed` takes it."""
    return EPSILON.sub(f"({epsilon:.15g})", text)


class PotentialParameter(param.String):
    def from_text(self, text: str) -> str:
        """A constant of the same length stands in for ε, so that a fault keeps its position."""
        formula = EPSILON.sub(lambda match: "π".ljust(len(match[0])), text)
        toda.perturbed(toda.InitialData([], []), [], formula)
        return text
