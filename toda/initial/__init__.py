"""Initial data for the lattice: formulas, arrays, files and presets."""

from toda.initial.data import InitialData
from toda.initial.presets import PRESETS, Preset, preset
from toda.initial.refusal import DataError

__all__ = ["PRESETS", "DataError", "InitialData", "Preset", "preset"]
