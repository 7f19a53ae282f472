"""The solution in the lattice's own terms: stretches, momenta, and how far each mass has moved."""

import warnings
from typing import Any, NamedTuple

import numpy as np

from toda.arrays import EPS
from toda.errors import AccuracyWarning
from toda.units import Units

# An error e in a is an error 4e in the stretch even at rest, so these get one digit less.
ALLOWANCE = 10


class Motion(NamedTuple):
    """The stretch and the shift of a result, with their estimated absolute errors.

    A result keeps them as its `motion`, which can be read without a warning. Pass one as `motion`
    when you build a `Profile` from parts of others, since a and b do not determine it.

    Attributes
    ----------
    stretch, stretch_error : float or ndarray
        qₙ₊₁ − qₙ, and its error.
    shift, shift_error : float or ndarray
        qₙ(t) − qₙ(0), and its error.

    Examples
    --------
    >>> import toda
    >>> motion = toda.solve(toda.preset("vacuum"), n=-1, t=300).motion
    >>> print(f"{motion.stretch:.6f} {motion.shift:.6f}")
    320.598221 -160.299111
    """

    stretch: Any
    stretch_error: Any
    shift: Any
    shift_error: Any

    @classmethod
    def of(cls, a: Any, error: Any, shift: Any = np.nan, shift_error: Any = np.inf) -> "Motion":
        """With the stretch read from a, whose error is `error`. The shift is unknown by default."""
        with np.errstate(all="ignore"):
            stretch = stretch_of(a)
            # a could be as small as a − error. If that reaches 0, the stretch is unbounded.
            spread = np.where(error < a, -2 * np.log1p(-np.divide(error, a)), np.inf)
        return cls(*np.broadcast_arrays(stretch, spread + EPS * abs(stretch), shift, shift_error))


def restored(motion: Motion, units: Units, t: float) -> Motion:
    """In the caller's units, in which the whole lattice drifts with the background's p."""
    if units.are_own:
        return motion
    stretch, drift = motion.stretch - 2 * np.log(units.scale), -2 * units.offset * t
    slip = units.slip(t) * units.pace  # the pace bounds the rate of either
    return Motion(
        stretch,
        motion.stretch_error + slip * np.fmin(abs(motion.stretch), 1) + EPS * abs(stretch),
        motion.shift + drift,
        motion.shift_error + slip + EPS * abs(drift),
    )


def stretch_of(a: Any) -> Any:
    return 0.0 - 2 * np.log(2 * a)  # the 0.0 keeps rest from printing as −0.0


def misses(value: Any, error: Any, tol: float) -> Any:
    """Whether a stretch or a shift misses the tolerance, which is relative where it is above 1."""
    return ~(np.asarray(error) <= ALLOWANCE * tol * np.fmax(1, np.abs(value)))


class Mechanical:
    """For a result that has a and b."""

    a: Any
    b: Any

    @property
    def stretch(self) -> Any:
        """The length of each spring, qₙ₊₁ − qₙ = −2 log 2aₙ."""
        return stretch_of(self.a)

    @property
    def displacement(self) -> Any:
        """The older name of `stretch`."""
        return self.stretch

    @property
    def momentum(self) -> Any:
        """pₙ = −2bₙ. Its error is twice that of bₙ."""
        return 0.0 - 2 * self.b


class Solved(Mechanical):
    """For a result that has error estimates. One that was built by hand has no `motion`."""

    error: Any
    tol: float
    motion: Motion | None

    @property
    def stretch(self) -> Any:
        """The length of each spring, qₙ₊₁ − qₙ = −2 log 2aₙ.

        It stays accurate at a torn link, where a is too small for its logarithm to be of use.
        Reading it warns if it misses the tolerance: see `mechanical_error`.
        """
        return self._checked("stretch")

    @property
    def stretch_error(self) -> Any:
        """An estimate of the absolute error in `stretch`."""
        return self._get("stretch_error")

    @property
    def shift(self) -> Any:
        """How far each mass has moved, qₙ(t) − qₙ(0).

        Reading it warns if it misses the tolerance: see `mechanical_error`.
        """
        return self._checked("shift")

    @property
    def shift_error(self) -> Any:
        """An estimate of the absolute error in `shift`."""
        return self._get("shift_error")

    @property
    def mechanical_error(self) -> Any:
        """`error`, but raised to that of the stretch or the shift where either misses.

        So all is well wherever this is at most `tol`. A stretch or a shift meets the tolerance if
        its error is at most 10 `tol`, or that share of its own size if it is larger than 1. One
        that misses, while a and b do not, issues an `AccuracyWarning` when it is read.
        """
        error = self.error
        for name in ("stretch", "shift"):
            own = self._get(f"{name}_error")
            error = np.maximum(error, np.where(misses(self._get(name), own, self.tol), own, 0))
        return error

    def _get(self, name: str) -> Any:
        values = np.asarray(getattr(self.motion or Motion.of(self.a, self.error), name))
        return values if values.ndim else float(values)

    def _checked(self, name: str) -> Any:
        value, error = self._get(name), np.asarray(self._get(f"{name}_error"))
        # Where a and b miss the tolerance, the result has said so already.
        silent = misses(value, error, self.tol) & (self.error <= self.tol)
        if silent.any():
            where = f" at {silent.sum():,} of {silent.size:,} points" if silent.ndim else ""
            warnings.warn(
                f"a and b meet the tolerance {self.tol:g}, but the {name} does not{where}: its "
                f"estimated error reaches {error[silent].max():.1e}. See {name}_error, or ask for "
                "a smaller tolerance.",
                AccuracyWarning,
                stacklevel=3,
            )
        return value
