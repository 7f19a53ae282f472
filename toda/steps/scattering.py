"""The scattering data of a step, as `toda.scatter` returns it."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from toda import checks
from toda.arrays import Complex, Real
from toda.errors import TodaError
from toda.lattice import Lattice
from toda.scattering import Scattering
from toda.steps.spectrum import Spectrum, spectrum
from toda.steps.weyl import LEFT, RIGHT, Solutions

_BATCH = 2000  # points that are swept together
_NO_ENERGY = "a step has no finite energy to share out, because its two backgrounds differ"


class StepScattering(Scattering):
    """z belongs to the right background (a, b), with λ = b + a (z + 1/z), so the unit circle is the
    right band. The left band is a cut inside the disc, where it is not on the circle.
    """

    def __init__(self, data: Lattice) -> None:
        self._spectrum = spectrum(data)
        self.centre = self._spectrum.centre
        self._eigenvectors = _eigenvectors(self._spectrum)

    @property
    def bands(self) -> tuple[tuple[float, float], tuple[float, float]]:
        left, right = self._spectrum.bands.tolist()
        return (left[0], left[1]), (right[0], right[1])

    @property
    def eigenvalues(self) -> Real:
        """Those in the gap between the bands included."""
        return self._eigenvectors[0].copy()

    @property
    def zeta(self) -> Real:
        return self._eigenvectors[1].copy()

    @property
    def gamma(self) -> Real:
        with np.errstate(over="ignore"):
            return np.exp(self._eigenvectors[2] - 2 * self.centre * np.log(np.abs(self.zeta)))

    @property
    def speeds(self) -> Real:
        """The solitons' velocities. One in the gap travels on the wave between the two shocks."""
        return np.array([self._spectrum.local(x).speed for x in self.eigenvalues.tolist()])

    @property
    def positions(self) -> Real:
        return self.centre + self._eigenvectors[3]

    @property
    def soliton_energies(self) -> Real:
        raise TodaError(_NO_ENERGY)

    @property
    def radiation_energy(self) -> float:
        raise TodaError(_NO_ENERGY)

    def reflection(self, z: ArrayLike, side: str = "right") -> Complex:
        index = RIGHT if checks.side(side) == "right" else LEFT

        def value(solutions: Solutions) -> Complex:
            factor, exponent = solutions.reflection(index)
            # R counts sites from 0, and the solutions from the centre.
            outwards = self.centre if index == RIGHT else -self.centre
            exponent -= 2 * outwards * np.log(solutions.w[index])
            return solutions.y[index] * factor * np.exp(exponent)

        return self._at(z, index, value)

    def transmission(self, z: ArrayLike) -> Complex:
        with np.errstate(all="ignore"):
            return 1 / self.inverse_transmission(z)

    def inverse_transmission(self, z: ArrayLike) -> Complex:
        def value(solutions: Solutions) -> Complex:
            left, right = np.log(solutions.w)
            wronskian = np.exp(solutions.log_wronskian + self.centre * (right - left))
            return wronskian / solutions.y[RIGHT]

        return self._at(z, RIGHT, value)

    def _at(self, z: ArrayLike, side: int, value: Callable[[Solutions], Complex]) -> Complex:
        """The upper half of the disc is the lower half-plane of λ, where the conjugate serves."""
        points, chain = checks.points(z).ravel(), self._spectrum.chain
        if ((np.abs(points) > 1 + 1e-12) | (points == 0)).any():
            raise TodaError("the R and T of a step are given for 0 < |z| ≤ 1 only")
        # λ is taken from the nearer edge, so that z = ±1 is that edge exactly.
        upper = points.real >= 0
        k = chain.links[-side] * (points - np.where(upper, 1, -1)) ** 2 / points
        energies = chain.edges[side, upper.astype(int)] + k.real + 1j * np.abs(k.imag)
        batches = np.array_split(energies, 1 + len(points) // _BATCH)
        with np.errstate(all="ignore"):
            values = np.concatenate([value(chain.at(batch, across=True)) for batch in batches])
        values = values.astype(complex)
        return np.where(points.imag > 0, values.conj(), values).reshape(np.shape(z))[()]


@lru_cache(maxsize=32)
def scatter_step(data: Lattice) -> StepScattering:
    return StepScattering(data)


def _eigenvectors(known: Spectrum) -> tuple[Real, Real, Real, Real]:
    """λ, ζ, log γ about the centre, and the mean site of ψ², by rising ζ."""
    states, chain = known.states, known.chain
    zeta = chain.roots(states.values + 0j)[1][RIGHT].real.astype(float)
    rows = known.eigenvalues, zeta, states.log_norming[RIGHT], states.positions - chain.centre
    values, zeta, log_gamma, means = np.array(rows)[:, np.argsort(zeta)]
    return values, zeta, log_gamma, means
