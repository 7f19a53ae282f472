"""What `toda.scatter` returns: the interface that decaying data and steps share."""

from abc import ABC, abstractmethod

from numpy.typing import ArrayLike

from toda.arrays import Complex, Real
from toda.export import html_table


class Scattering(ABC):
    """The scattering data: the coefficients R and T, and one entry for each soliton.

    Get one from `toda.scatter`. The conventions are the paper's, so R is its R₊ and γ its γ₊. The
    arrays run by rising ζ. On the right background (a, b), the variable z is given by
    λ = b + a (z + 1/z).

    Attributes
    ----------
    centre : int
        The site that the solver takes as its origin. It is 0 unless the data lies far from 0. For
        a step, it is the site at which the backgrounds change over.

    Examples
    --------
    >>> import toda
    >>> s = toda.scatter(toda.preset("two-solitons"))
    >>> print(s.speeds.round(3))
    [ 1.021 -1.045]
    >>> print(round(s.soliton_energies.sum() + s.radiation_energy, 9))
    1.597450069
    """

    centre: int

    @property
    @abstractmethod
    def bands(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The lowest and highest λ of the left background's spectrum, and of the right's."""

    @property
    @abstractmethod
    def zeta(self) -> Real:
        """The poles ζ of T in the unit disc, one for each soliton."""

    @property
    @abstractmethod
    def gamma(self) -> Real:
        """The norming constants 1/‖φ₊(ζ)‖². Far from the origin they may overflow, harmlessly."""

    @property
    @abstractmethod
    def eigenvalues(self) -> Real:
        """λ at each ζ. It is (ζ + 1/ζ)/2 if the background is rest."""

    @property
    @abstractmethod
    def speeds(self) -> Real:
        """The solitons' velocities, in sites per unit time. One with ζ < 0 moves to the right."""

    @property
    @abstractmethod
    def positions(self) -> Real:
        """Where each soliton is at t = 0, in sites: the centre of its eigenvector."""

    @property
    @abstractmethod
    def soliton_energies(self) -> Real:
        """The energy that each soliton carries away: sinh 2κ − 2κ, where |ζ| = exp(−κ).

        With `radiation_energy` they sum to the lattice's energy, Σ p²/2 + exp(−r) + r − 1, where r
        is the stretch. On another background than rest, p and r are measured from the
        background's, the potential is that about its stretch, and so energies are 4a² times as
        large. A step has no finite energy, and raises `TodaError`.
        """

    @property
    @abstractmethod
    def radiation_energy(self) -> float:
        """The energy of the dispersive waves, −(2/π) ∫ log |T|² sin²θ dθ over half the circle.

        It is what the solitons leave of the lattice's energy: see `soliton_energies`.
        """

    @abstractmethod
    def reflection(self, z: ArrayLike, side: str = "right") -> Complex:
        """The reflection coefficient R(z).

        Parameters
        ----------
        z : array_like of complex
            Points on the unit circle or off it. For a step they must not lie outside it.
        side : {"right", "left"}
            The side from which the wave comes. That of the left is the paper's R₋.

        Returns
        -------
        ndarray of complex
            In the shape of `z`.
        """

    @abstractmethod
    def transmission(self, z: ArrayLike) -> Complex:
        """The transmission coefficient T(z), at points `z` as for `reflection`."""

    @abstractmethod
    def inverse_transmission(self, z: ArrayLike) -> Complex:
        """1/T(z), whose zeros in the disc are the ζ, at points `z` as for `reflection`."""

    def __repr__(self) -> str:
        count = len(self.zeta)
        lines = [f"Scattering data with {count} soliton{'' if count == 1 else 's'}"]
        for zeta, eigenvalue, gamma, speed in zip(
            self.zeta, self.eigenvalues, self.gamma, self.speeds, strict=True
        ):
            lines.append(
                f"  zeta = {zeta:+.12f}  lambda = {eigenvalue:+.12f}  "
                f"gamma = {gamma:<12.6g} speed = {speed:+.6f}"
            )
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        columns = self.zeta, self.eigenvalues, self.gamma, self.speeds, self.positions
        rows = [[f"{x:.10g}" for x in row] for row in zip(*columns, strict=True)]
        return html_table(repr(self).split("\n")[0], ["ζ", "λ", "γ", "speed", "position"], rows)
