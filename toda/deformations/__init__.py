"""(scattering data, n ≥ 0, t ≥ 0) → the stages of a deformation. Internal.

Everything is stated in the variable k, with z = −e^(ik), on the quarter 0 ≤ Re k ≤ π, Im k ≥ 0
of the plane: the upper half of the unit disc. The two symmetries give the rest.
"""

from toda.deformations.choices import Choices
from toda.deformations.deformation import Deformation, StageProblem, deform
from toda.deformations.shape import Shape

__all__ = ["Choices", "Deformation", "Shape", "StageProblem", "deform"]
