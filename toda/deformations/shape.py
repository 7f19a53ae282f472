"""Contours drawn by hand, in coordinates that follow the stationary point."""

from dataclasses import dataclass
from typing import Any

from toda import checks
from toda.errors import TodaError

Handles = tuple[tuple[float, float], ...]

MAX_HANDLES = 12
MAX_DEPTH = 5.0
RADII = 1e-3, 1e3


@dataclass(frozen=True)
class Shape:
    """Contours drawn by hand: the paths of the two lenses, and the sizes of the circles.

    A lens runs from its stationary point, or the end of its band, through its corners to the real
    axis. The two symmetries give the rest of the contour. Whatever is left empty stays automatic.

    Parameters
    ----------
    mp, ldu : sequence of (along, depth)
        The corners of the lens of that factorisation, at most 12. `along` is the corner's share of
        the angle that the lens spans, from 0 at its start to 1 on the axis, so a shape follows z₀
        as n and t move. `depth` is minus the logarithm of its distance from 0. For a step, both
        are shares of the lens's length, and `mp` is the lens on the side of the right band.
    radii : sequence of float
        Multiples of the automatic radii: of the circle at z₀, or of those at α and β.

    Raises
    ------
    TodaError
        If a number is out of range. Whether the contours cross is found only when they are used.

    Examples
    --------
    >>> import toda
    >>> shape = toda.Shape(mp=[(0.2, 0.3), (1, 0.4)], radii=[1.5])
    >>> print(shape)
    mp:0.2,0.3,1,0.4;radii:1.5
    >>> toda.Shape.parse(str(shape)) == shape
    True
    """

    mp: Handles = ()
    ldu: Handles = ()
    radii: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        try:
            checked = _handles(self.mp), _handles(self.ldu), tuple(self.radii)
        except TodaError:
            raise
        except (TypeError, ValueError):
            raise TodaError(
                "a lens is a list of (along, depth), and radii one of numbers"
            ) from None
        if len(checked[2]) > 2:
            raise TodaError("a shape has at most two radii")
        radii = tuple(checks.between(x, "a radius", *RADII) for x in checked[2])
        for name, value in zip(("mp", "ldu", "radii"), (*checked[:2], radii), strict=True):
            object.__setattr__(self, name, value)

    @classmethod
    def parse(cls, text: str) -> "Shape":
        """The inverse of `str`, as in "mp:0.2,0.3,1,0.4;ldu:1,0.25;radii:1.5"."""
        parts: dict[str, Any] = {}
        for part in filter(None, "".join(text.split()).split(";")):
            name, _, listed = part.partition(":")
            try:
                numbers = [float(word) for word in listed.split(",")]
                pairs = name != "radii" and list(zip(numbers[::2], numbers[1::2], strict=True))
                if name in parts or name not in ("mp", "ldu", "radii"):
                    raise ValueError
            except ValueError:
                raise TodaError(
                    f"{part!r:.40} is not part of a shape, such as mp:0.2,0.3,1,0.4;radii:1.5"
                ) from None
            parts[name] = pairs or numbers
        return cls(**parts)

    def __str__(self) -> str:
        parts = {"mp": sum(self.mp, ()), "ldu": sum(self.ldu, ()), "radii": self.radii}
        return ";".join(
            f"{name}:{','.join(repr(x).removesuffix('.0') for x in numbers)}"
            for name, numbers in parts.items()
            if numbers
        )


def _handles(given: Any) -> Handles:
    handles = tuple(
        (checks.number(along, "along"), checks.between(depth, "a depth", -MAX_DEPTH, MAX_DEPTH))
        for along, depth in given
    )
    if len(handles) > MAX_HANDLES:
        raise TodaError(f"a lens may have {MAX_HANDLES} handles, not {len(handles)}")
    return handles
