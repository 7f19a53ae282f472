"""Direct scattering: Jost solutions, R and T, bound states. Internal, but for `toda`'s exports."""

from toda.scattering.spectral_data import SpectralData
from toda.scattering.spectrum import Scattering, scatter

__all__ = ["Scattering", "SpectralData", "scatter"]
