"""Lattices with another potential, by time stepping, and how their scattering data moves."""

from toda.perturbation.result import Perturbed, SteppingError
from toda.perturbation.run import perturbed

__all__ = ["Perturbed", "SteppingError", "perturbed"]
