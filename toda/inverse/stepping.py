"""Time stepping of the lattice equations, for comparison with inverse scattering only.

    a_n' = a_n (b_{n+1} - b_n),    b_n' = 2 (a_n^2 - a_{n-1}^2)

It uses nothing of the scattering data or the Riemann–Hilbert solver, so it is an independent check.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from toda import checks
from toda.arrays import Index, Real
from toda.errors import TodaError
from toda.initial import InitialData, require_data
from toda.inverse.locality import disturbed, radius

_TOLERANCE = 1e-13
_MAX_WORK = 5e8  # sites × time × spectral radius; the two-soliton data reaches it near t = 12,000


@dataclass(frozen=True, eq=False)
class TimeStepped:
    """a and b at the sites n and time t, by time stepping. It has no error estimate."""

    n: Index
    t: float
    a: Real
    b: Real

    def __repr__(self) -> str:
        return f"TimeStepped({self.n.size} sites at t = {self.t:g}, by DOP853)"


def time_step(data: InitialData, sites: Iterable[int], t: float) -> TimeStepped:
    """The solution at `sites` and time t from SciPy's DOP853, with rtol = atol = 1e-13.

    The cost grows like t², and a run that would take more than a few minutes is refused.
    """
    n, t = checks.sites(sites), checks.time(t)
    require_data(data)
    if t == 0 or not data.a.size or not n.size:
        return TimeStepped(n, t, *data.at(n))
    lattice = disturbed(data, t)
    size = lattice.stop - lattice.start
    if (work := size * abs(t) * radius(data)) > _MAX_WORK:
        raise TodaError(
            f"time stepping to t = {t:g} on {size:,} sites would take too long: sites × |t| × "
            f"spectral radius is {work:.1e}, and the limit is 5e8"
        )
    a, b = _evolve(*data.at(np.array(lattice)), t)
    index = np.clip(n - lattice.start + 1, 0, size + 1)
    return TimeStepped(n, t, np.pad(a, 1, constant_values=0.5)[index], np.pad(b, 1)[index])


def _evolve(a: Real, b: Real, t: float) -> tuple[Real, Real]:
    from scipy.integrate import DOP853  # slow to import, and seldom needed

    size = a.size

    def rate(_: float, y: Real) -> Real:
        # The unknown is (a - 1/2, b), so that the tolerance applies to the disturbance.
        u, b = y[:size], y[size:]
        out = np.empty_like(y)
        da, db = out[:size], out[size:]
        np.subtract(b[1:], b[:-1], out=da[:-1])
        da[-1] = -b[-1]
        da *= u + 0.5
        force = u * (u + 1)  # a^2 - 1/4
        np.subtract(force[1:], force[:-1], out=db[1:])
        db[0] = force[0]
        db *= 2
        return out

    stepper = DOP853(rate, 0, np.concatenate([a - 0.5, b]), t, rtol=_TOLERANCE, atol=_TOLERANCE)
    while stepper.status == "running":
        if message := stepper.step():
            raise TodaError(f"time stepping failed at t = {stepper.t:g}: {message}")
    return stepper.y[:size] + 0.5, stepper.y[size:]
