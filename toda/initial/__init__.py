"""Initial data for the lattice: formulas, arrays, files and presets."""

from toda.initial._data import InitialData
from toda.initial._presets import PRESETS, Preset, preset
from toda.initial._refusal import DataError

__all__ = ["PRESETS", "DataError", "InitialData", "Preset", "preset"]
