"""What distinguishes one region's deformation from another's."""

from collections.abc import Callable
from dataclasses import dataclass, field

from toda.deformations.phase import Phase
from toda.rh.scalar import Density
from toda.scattering import SpectralData


@dataclass(frozen=True)
class Circle:
    """A circle about a point of the real line, inside which the conjugations are undone."""

    centre: float
    radius: float

    def holds(self, k: complex) -> bool:
        return abs(k - self.centre) < self.radius


@dataclass(frozen=True)
class Plan:
    """J = LDU opens a lens on 0 < k < lower, J = MP on upper < k < π, and J stays between them.

    When upper is 0 the MP lens is a ring, which crosses the imaginary axis at the height `lift`.
    `conjugations` are named densities h, each replacing the last: the unknown is multiplied by
    e^(Gσ₃), with G₊ − G₋ = h. The last is −log τ on the LDU part, which cancels D. `marks` names
    points of the k-plane, and `angle` is the lenses' in degrees.
    """

    lower: float
    upper: float
    lift: float = 0.0
    conjugations: tuple[tuple[str, Density], ...] = ()
    circles: tuple[Circle, ...] = ()
    marks: dict[str, complex] = field(default_factory=dict)
    angle: float = 45.0

    @property
    def density(self) -> Density:
        return self.conjugations[-1][1] if self.conjugations else Density.zero()


Planner = Callable[[SpectralData, Phase, float], Plan]
"""Makes a plan from the data, the phase and the width of the lenses."""
