"""Direct scattering: Jost solutions, R and T, bound states. Internal, but for `toda`'s exports."""

from toda.scattering.base import Scattering
from toda.scattering.decaying import DecayingScattering, scatter_decaying
from toda.scattering.spectral_data import SpectralData

__all__ = ["DecayingScattering", "Scattering", "SpectralData", "scatter_decaying"]
