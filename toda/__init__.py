"""Numerical inverse scattering for the Toda lattice, after Bilman and Trogdon.

The names in `__all__` are the public interface. The subpackages are internal.
"""

from toda.asymptotics import Asymptotic, asymptotic
from toda.asymptotics.approximation import Envelope
from toda.asymptotics.notes import Explanation
from toda.cancel import Cancelled, cancellable
from toda.checks import MAX_SITE, MAX_TIME
from toda.deformations import Shape
from toda.deformations.regions import Region, RegionConstants, region, region_map, stationary_points
from toda.direct import scatter
from toda.errors import AccuracyWarning, DataWarning, TodaError
from toda.examination import Curve, Diagnostics, Examination, Handle, Outline, Stage, examine
from toda.initial import PRESETS, DataError, InitialData, Preset, Reading, preset
from toda.initial.refusal import MAX_FILE_BYTES
from toda.inverse.dop853 import TimeStepped, time_step
from toda.inverse.motion import Motion
from toda.inverse.points import solve
from toda.inverse.profiles import evolution, evolution_chunks, profile, profile_chunks
from toda.inverse.results import Evolution, Point, Profile
from toda.lattice import Background, Lattice
from toda.parallel.workers import Workers, cores
from toda.perturbation import Perturbed, SteppingError, perturbed
from toda.scattering import Scattering
from toda.steps.zones import Zone, ZoneName, turning_point, zones

__version__ = "0.2.0"

__all__ = [
    "MAX_FILE_BYTES",
    "MAX_SITE",
    "MAX_TIME",
    "PRESETS",
    "AccuracyWarning",
    "Asymptotic",
    "Background",
    "Cancelled",
    "Curve",
    "DataError",
    "DataWarning",
    "Diagnostics",
    "Envelope",
    "Evolution",
    "Examination",
    "Explanation",
    "Handle",
    "InitialData",
    "Lattice",
    "Motion",
    "Outline",
    "Perturbed",
    "Point",
    "Preset",
    "Profile",
    "Reading",
    "Region",
    "RegionConstants",
    "Scattering",
    "Shape",
    "Stage",
    "SteppingError",
    "TimeStepped",
    "TodaError",
    "Workers",
    "Zone",
    "ZoneName",
    "asymptotic",
    "cancellable",
    "cores",
    "evolution",
    "evolution_chunks",
    "examine",
    "perturbed",
    "preset",
    "profile",
    "profile_chunks",
    "region",
    "region_map",
    "scatter",
    "solve",
    "stationary_points",
    "time_step",
    "turning_point",
    "zones",
]
