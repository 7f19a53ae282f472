"""Time stepping of the lattice equations, for comparison with inverse scattering only.

    a_n' = a_n (b_{n+1} - b_n),    b_n' = 2 (a_n^2 - a_{n-1}^2)

It uses nothing of the scattering data or the Riemann–Hilbert solver, so it is an independent check.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from toda import checks, progress
from toda.arrays import Index, Real
from toda.cancel import checkpoint
from toda.errors import TodaError
from toda.inverse.locality import disturbed, radius
from toda.lattice import Background, Lattice, require_data

_TOLERANCE = 1e-13
_MAX_WORK = 5e8  # sites × time × spectral radius; the two-soliton data reaches it near t = 12,000


@dataclass(frozen=True, eq=False)
class TimeStepped:
    """The solution by time stepping, from `toda.time_step`. It has no error estimate.

    Attributes
    ----------
    n : ndarray of int
        The sites.
    t : float
        The time.
    a, b : ndarray
        The values at each site.

    Examples
    --------
    >>> import toda
    >>> toda.time_step(toda.preset("impurity"), range(3), t=2)
    TimeStepped(3 sites at t = 2, by DOP853)
    """

    n: Index
    t: float
    a: Real
    b: Real

    def __repr__(self) -> str:
        return f"TimeStepped({self.n.size} sites at t = {self.t:g}, by DOP853)"


def time_step(data: Lattice, sites: Iterable[int], t: float) -> TimeStepped:
    """Integrate the lattice in time with SciPy's DOP853, as a check on inverse scattering.

    It runs with rtol = atol = 1e-13, and its cost grows like t². Its solitons drift: at a strong
    one it can be off by 1e-8 at t = 300, and by 1e-7 at t = 2000.

    Parameters
    ----------
    data : InitialData
        The lattice at t = 0.
    sites : iterable of int
        The sites to return. The whole disturbed lattice is stepped in any case.
    t : float
        The time.

    Returns
    -------
    TimeStepped

    Raises
    ------
    TodaError
        If the run would take more than a few minutes.

    Examples
    --------
    >>> import toda
    >>> data = toda.preset("impurity")
    >>> print(abs(toda.time_step(data, [3], t=10).a[0] - toda.solve(data, 3, t=10).a) < 1e-10)
    True
    """
    n, t = checks.sites(sites), checks.time(t)
    require_data(data)
    if t == 0 or not (data.a.size or data.is_step) or not n.size:
        return TimeStepped(n, t, *data.at(n))
    lattice = disturbed(data, t)
    size = lattice.stop - lattice.start
    if (work := size * abs(t) * radius(data)) > _MAX_WORK:
        raise TodaError(
            f"time stepping to t = {t:g} on {size:,} sites would take too long: sites × |t| × "
            f"spectral radius is {work:.1e}, and the limit is 5e8"
        )
    a, b = _evolve(*data.at(np.array(lattice)), data.left, data.right, t)
    padded = np.column_stack([data.left, [a, b], data.right])
    return TimeStepped(n, t, *padded[:, np.clip(n - lattice.start + 1, 0, size + 1)])


def _evolve(a: Real, b: Real, left: Background, right: Background, t: float) -> tuple[Real, Real]:
    from scipy.integrate import DOP853  # slow to import, and seldom needed

    size = a.size

    def rate(_: float, y: Real) -> Real:
        # The unknown is measured from the left background, to which no tolerance is lost.
        u, b = y[:size], y[size:]
        out = np.empty_like(y)
        da, db = out[:size], out[size:]
        np.subtract(b[1:], b[:-1], out=da[:-1])
        da[-1] = right.b - left.b - b[-1]
        da *= u + left.a
        force = u * (u + 2 * left.a)  # a^2, less the background's
        np.subtract(force[1:], force[:-1], out=db[1:])
        db[0] = force[0]
        db *= 2
        return out

    start, unit = np.concatenate([a - left.a, b - left.b]), 2 * max(left.a, right.a)
    stepper = DOP853(rate, 0, start, t, rtol=_TOLERANCE, atol=_TOLERANCE * unit)
    with progress.task("stepping by DOP853", abs(t)) as task:
        while stepper.status == "running":
            checkpoint()
            if message := stepper.step():
                raise TodaError(f"time stepping failed at t = {stepper.t:g}: {message}")
            task.done = abs(stepper.t)
    return stepper.y[:size] + left.a, stepper.y[size:] + left.b
