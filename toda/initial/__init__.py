"""Initial data for the lattice: formulas, arrays, files and presets."""

from toda.errors import DataError
from toda.initial.data import InitialData, Reading
from toda.initial.presets import PRESETS, Preset, preset

__all__ = ["PRESETS", "DataError", "InitialData", "Preset", "Reading", "preset"]
