"""The choices that a caller may take out of the solver's hands. None is automatic."""

from dataclasses import dataclass

from toda import checks
from toda.deformations.regions import Region, RegionConstants
from toda.deformations.shape import Shape
from toda.errors import TodaError

_RANGES = {
    "lens_angle": (0.1, 179.9),
    "lens_width": (1e-6, 5.0),
    "radius": (1e-3, 1e3),
    "nodes_per_piece": (2, 256),
    "truncation": (0.0, 1.0),
}


@dataclass(frozen=True)
class Choices:
    """See `toda.solve` for their meaning."""

    region: Region | str | None = None
    constants: RegionConstants | None = None
    lens_angle: float | None = None
    lens_width: float | None = None
    radius: float | None = None
    nodes_per_piece: int | None = None
    truncation: float | None = None
    shape: Shape | None = None
    x: float | None = None

    def __post_init__(self) -> None:
        if self.region is not None and self.region not in tuple(Region):
            raise TodaError(
                f"there is no region {self.region!r:.40}; choose from {', '.join(Region)}"
            )
        if self.shape is not None and not isinstance(self.shape, Shape):
            raise TodaError(f"shape must be a toda.Shape, not {type(self.shape).__name__}")
        if self.shape == Shape():
            object.__setattr__(self, "shape", None)
        for name, (low, high) in _RANGES.items():
            if getattr(self, name) is not None:
                object.__setattr__(self, name, checks.between(getattr(self, name), name, low, high))
        if self.x is not None:
            object.__setattr__(self, "x", checks.number(self.x, "x"))
        if self.nodes_per_piece is not None:
            if self.nodes_per_piece % 1:
                raise TodaError(
                    f"nodes_per_piece must be a whole number, not {self.nodes_per_piece:g}"
                )
            object.__setattr__(self, "nodes_per_piece", int(self.nodes_per_piece))

    @property
    def shapes_contour(self) -> bool:
        given = self.lens_angle, self.lens_width, self.radius, self.nodes_per_piece, self.shape
        return any(choice is not None for choice in (*given, self.x))
