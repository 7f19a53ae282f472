"""The plane in which an examination is drawn: that of the problem solved, or the data's own."""

from dataclasses import dataclass

from toda.inverse.frame import Frame


@dataclass(frozen=True)
class Plane:
    """`turn` is −1 if z is the negative of the solved problem's. On the `left`, R₋ e^−θ stands in
    the place of R e^θ, so that the solved problem's θ is the negative of this plane's.
    """

    turn: int = 1
    left: bool = False

    @classmethod
    def of_data(cls, frame: Frame) -> "Plane":
        return cls(frame.spectral.sign, frame.mirrored)

    def upper(self, z: complex) -> complex:
        """A point of the solved problem's upper half-plane, or its conjugate, in ours."""
        return z if self.turn > 0 else -z.conjugate()
