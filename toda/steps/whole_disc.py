"""The problem very early on, when one disc can hold the whole spectrum."""

from functools import cached_property

import numpy as np

from toda.arrays import Complex
from toda.deformations import Choices
from toda.steps.bands import LocalSpectrum
from toda.steps.deformation import Deformation
from toda.steps.spectrum import Spectrum
from toda.steps.weyl import RIGHT, Solutions

_EARLY = 8.0  # t times the width of the spectrum; the jump on the disc is about e to half of it


class WholeDisc(Deformation):
    """It needs no lens, no g and no model."""

    @classmethod
    def of(cls, spectrum: Spectrum, site: int, t: float, choices: Choices) -> "WholeDisc | None":
        """None unless the site is among the data's, and e^(tk) stays moderate on the disc."""
        low, high = spectrum.marks[[0, -1]]
        within = 0 <= spectrum.chain.centre + site < len(spectrum.chain) - 1
        early = t * (high - low) < _EARLY
        return cls(spectrum, site, t, (low + high) / 2, choices) if within and early else None

    @cached_property
    def local(self) -> LocalSpectrum:
        return LocalSpectrum(self.x, np.zeros(0, dtype=np.longdouble))

    @cached_property
    def radius(self) -> float:
        return self.span * (1 + 1 / (1 + 2 * self.t * self.span))

    def exponent_at(self, k: Complex, g: Complex, solutions: Solutions) -> Complex:
        return self._unlevelled(k, g, solutions) + self._own_level

    def _unlevelled(self, k: Complex, g: Complex, solutions: Solutions) -> Complex:
        return solutions.logs[RIGHT, solutions.row(self._home - 1)] - self.t * k

    @cached_property
    def _own_level(self) -> float:
        return self._level(self._unlevelled)

    @property
    def _home(self) -> int:
        return self.spectrum.chain.centre + self.site + 1

    @cached_property
    def _starts(self) -> list[int]:
        return [self._home]
