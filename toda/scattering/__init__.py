"""Direct scattering: Jost solutions, R and T, bound states. Internal, but for what `toda`
exports.
"""

from toda.scattering.spectrum import Scattering, scatter
from toda.scattering.view import View

__all__ = ["Scattering", "View", "scatter"]
