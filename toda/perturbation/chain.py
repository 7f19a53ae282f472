"""Time stepping of the stretches rₙ = qₙ₊₁ − qₙ and the momenta pₙ:

    ṙₙ = pₙ₊₁ − pₙ,    ṗₙ = V′(rₙ) − V′(rₙ₋₁).

Both are measured from the background. Nothing bounds the speed of a wave under an unknown V, so
the window of sites grows whenever the motion nears one of its ends.
"""

import math

import numpy as np

from toda import progress
from toda.arrays import Real
from toda.errors import TodaError
from toda.initial import InitialData
from toda.lattice import MAX_SUPPORT, Background, Lattice
from toda.perturbation.potential import Potential

_QUIET = 1e-15  # a smaller motion at the ends is dropped
_GUARD, _GROWTH = 16, 64  # sites; one step carries a signal across 8
_MAX_STRETCH = 50  # beyond twice the data's own
MAX_WORK = 1e9  # steps × (sites + _OVERHEAD)
_OVERHEAD = 2000
_TRIAL_STEPS = 3000  # after these, the pace so far foretells the work


def sound_speed(potential: Potential, background: Background) -> float:
    """Roughly √V″ on the background, or 0 if it carries no sound."""
    with np.errstate(all="ignore"):
        below, above = potential.slope(-2 * math.log(2 * background.a) + np.array([-1e-6, 1e-6]))
        return math.sqrt((above - below) / 2e-6) if 0 < above - below < math.inf else 0.0


class Chain:
    """The lattice on its way from t = 0 to `end`, by SciPy's DOP853. `t` is the time reached."""

    def __init__(
        self, data: Lattice, potential: Potential, end: float, tolerance: float, max_work: float
    ) -> None:
        self.t, self._end, self._tolerance, self._max_work = 0.0, end, tolerance, max_work
        self._potential, self._rest = potential, data.left
        self._r0 = -2 * math.log(2 * data.left.a)
        self._units = np.array([[1], [max(1, sound_speed(potential, data.left))]])
        start = np.array([-2 * np.log(data.a / data.left.a), -2 * (data.b - data.left.b)])
        self._first, self._y = data.first - _GROWTH, np.pad(start, ((0, 0), (_GROWTH, _GROWTH)))
        self._limit = _MAX_STRETCH + 2 * np.abs(start[0]).max(initial=0)
        self._steps = self._work = 0
        self._undefined: float | None = None  # an r, met in this step, at which V′ is not finite
        with np.errstate(all="ignore"):
            self._rate(0, self._y.ravel())
            if self._undefined is not None:
                raise self._fault()
            self._restart(None)

    def state(self, t: float, task: progress.Task) -> InitialData:
        """Step on to t, which is no nearer to 0 than the last time asked for."""
        with np.errstate(all="ignore"):
            while abs(self.t) < abs(t):
                self._step()
                task.done = max(task.done, abs(self.t))
            y = self._y if t == self.t else self._stepper.dense_output()(t).reshape(2, -1)
        moving = np.flatnonzero(~(np.abs(y) <= _QUIET * self._units).all(axis=0))
        start, stop = (moving[0], moving[-1] + 1) if moving.size else (0, 0)
        (r, p), rest = y[:, start:stop], self._rest
        a, b = rest.a * np.exp(-r / 2), rest.b - p / 2
        return InitialData(a, b, self._first + int(start), rest, rest)

    def _rate(self, _: float, y: Real) -> Real:
        size = y.size // 2
        r, p = y[:size] + self._r0 if self._r0 else y[:size], y[size:]
        force = self._potential.slope(r)
        if self._undefined is None and not math.isfinite(np.vdot(force, force)):
            self._undefined = next(iter(r[~np.isfinite(force)].tolist()), None)
        out = np.empty_like(y)
        np.subtract(p[1:], p[:-1], out=out[: size - 1])
        np.subtract(force[1:], force[:-1], out=out[size + 1 :])
        out[size - 1] = out[size] = 0  # the ends are at rest
        return out

    def _restart(self, step: float | None) -> None:
        from scipy.integrate import DOP853  # slow to import, and seldom needed

        self._stepper = DOP853(
            self._rate,
            self.t,
            self._y.ravel(),
            self._end,
            rtol=self._tolerance,
            atol=self._tolerance * np.repeat(self._units, self._y.shape[1]),
            first_step=step and min(step, abs(self._end - self.t)),
        )

    def _step(self) -> None:
        self._make_room()
        self._undefined = None
        failure = self._stepper.step()
        step = self._stepper.step_size
        if failure or (self._undefined is not None and step < 1e-10 * abs(self.t)):
            raise self._fault()
        self._y = self._stepper.y.reshape(2, -1)
        if np.abs(self._y[0]).max() > self._limit:
            raise TodaError(f"the lattice runs away, with {self._extreme()}")
        self.t = float(self._stepper.t)
        self._steps += 1
        self._work += (cost := self._y.shape[1] + _OVERHEAD)
        to_come = self._steps * (self._end / self.t - 1) * (self._steps > _TRIAL_STEPS)
        if self._work + to_come * cost > self._max_work:
            raise TodaError(
                f"with steps of {abs(self.t) / self._steps:.1e}, the way to t = {self._end:g} "
                "passes the limit on the work, "
                f"steps × (sites + {_OVERHEAD:,}) ≤ {self._max_work:,.0f}"
            )

    def _make_room(self) -> None:
        ends = self._y[:, :_GUARD], self._y[:, -_GUARD:]
        left, right = (_GROWTH * bool((np.abs(y) > _QUIET * self._units).any()) for y in ends)
        if left or right:
            if self._y.shape[1] > MAX_SUPPORT + 4 * _GROWTH:
                raise TodaError(f"the motion spreads past the limit of {MAX_SUPPORT:,} sites")
            self._first -= left
            self._y = np.pad(self._y, ((0, 0), (left, right)))
            self._restart(self._stepper.step_size)

    def _fault(self) -> TodaError:
        if self._undefined is None:
            return TodaError(f"the force is singular, or jumps, with {self._extreme()}")
        return TodaError(f"V or its derivative is not defined at r = {self._undefined:z.6g}")

    def _extreme(self) -> str:
        site = int(np.abs(self._y[0]).argmax())
        return f"r = {self._r0 + self._y[0, site]:.6g} at n = {self._first + site}"
