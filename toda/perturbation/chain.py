"""Time stepping of the stretches rₙ = qₙ₊₁ − qₙ and the momenta pₙ:

    ṙₙ = pₙ₊₁ − pₙ,    ṗₙ = V′(rₙ) − V′(rₙ₋₁).

Both are measured from the left background. Nothing bounds the speed of a wave under an unknown V,
so the window of sites grows whenever the motion nears one of its ends.
"""

import math

import numpy as np

from toda import progress
from toda.arrays import Mask, Real
from toda.cancel import checkpoint
from toda.errors import TodaError
from toda.initial import InitialData
from toda.inverse.motion import stretch_of
from toda.lattice import MAX_SUPPORT, Lattice
from toda.perturbation.obstacles import Obstacles
from toda.perturbation.potential import Potential

MAX_WORK = 1e9  # steps × (sites + _OVERHEAD)
_OVERHEAD = 2000  # what Python adds to the cost of a step, in sites
_TRIAL_STEPS = 3000  # after this many, the pace so far is used to predict the whole work

_QUIET = 1e-15  # a site that is nearer than this to its background counts as undisturbed
_GUARD = 16  # sites at each end that must be undisturbed; one step carries a signal across 8
_GROWTH = 64  # sites that are added to an end at a time

_MAX_STRETCH = 1400  # beyond this, a = exp(−r/2)/2 does not fit in a double
# The lattice has run away if a spring has gone this much further than any in the data, and a mass
# moves this many times faster than the data's energy allows. A mere tear opens at a steady speed.
_RUNAWAY_STRETCH, _RUNAWAY_SPEED = 50, 100
_STALLED = 1e-10  # a step below this fraction of t is getting nowhere
_MARGIN = 0.9  # a step is retaken a little shorter than seems safe, as speeds change within it


def sound_speeds(data: Lattice, potential: Potential) -> list[float]:
    """The speed of small waves on the left background, and on the right."""
    return [potential.sound_speed(float(stretch_of(side.a))) for side in (data.left, data.right)]


class Chain:
    """The lattice on its way from t = 0 to `end`, by SciPy's DOP853. `t` is the time reached."""

    def __init__(
        self,
        data: Lattice,
        potential: Potential,
        obstacles: Obstacles,
        end: float,
        tolerance: float,
        max_work: float,
    ) -> None:
        self.t, self._end, self._tolerance, self._max_work = 0.0, end, tolerance, max_work
        self._data, self._potential, self._obstacles = data, potential, obstacles
        self._r0 = float(stretch_of(data.left.a))
        self._steps = self._work = 0
        self._undefined: float | None = None  # an r, met in this step, at which V′ is not finite

        # The rows of _y are r and p. Its columns are the sites from _first on.
        self._first = data.first - _GROWTH
        sites = np.arange(self._first, data.first + data.a.size + _GROWTH)
        a, b = data.at(sites)
        self._y = np.array([-2 * np.log(a / data.left.a), -2 * (b - data.left.b)])
        self._left, self._right = self._y[:, :1].copy(), self._y[:, -1:].copy()
        sound = max(sound_speeds(data, potential))
        self._units = np.array([[1], [max(1, sound)]])  # a wave's p is its r times the sound speed

        with np.errstate(all="ignore"):
            self._check_start()
            r, p = self._y
            force = potential.slope(self._r0 + r)
            energy = np.abs((force - force[0]) * r).max()  # roughly that of the most loaded spring
            self._runaway_stretch = _RUNAWAY_STRETCH + 2 * np.abs(r).max()
            self._runaway_speed = _RUNAWAY_SPEED * max(1, np.abs(p).max(), math.sqrt(energy))
            self._restart(None)

    def state(self, t: float, task: progress.Task) -> InitialData:
        """Step on to t, which is no nearer to 0 than the last time asked for."""
        with np.errstate(all="ignore"):
            while abs(self.t) < abs(t):
                checkpoint()
                self._step()
                task.done = max(task.done, abs(self.t))
            y = self._y if t == self.t else self._stepper.dense_output()(t).reshape(2, -1)
        start = np.flatnonzero(self._disturbed(y, self._left)).min(initial=y.shape[1])
        stop = np.flatnonzero(self._disturbed(y, self._right)).max(initial=-1) + 1
        (r, p), left, right = y[:, start:stop], self._data.left, self._data.right
        a, b = left.a * np.exp(-r / 2), left.b - p / 2
        return InitialData(a, b, self._first + int(start), left, right)

    def _disturbed(self, y: Real, background: Real) -> Mask:
        return ~(np.abs(y - background) <= _QUIET * self._units).all(axis=0)

    def _check_start(self) -> None:
        self._rate(0, self._y.ravel())
        if self._undefined is not None:
            raise self._fault()
        if not (self._data.a.size or self._data.is_step):
            return  # nothing will move
        for side in (self._data.left, self._data.right):
            r = float(stretch_of(side.a))
            if forces := self._potential.jump(r):
                below, above = np.round(forces, 6)
                raise TodaError(
                    f"V has a corner at r = {r:z.6g}, which is the stretch of the background: V′ "
                    f"jumps there from {below:z.3g} to {above:z.3g}, so the force in those springs "
                    "is not defined. Round the corner off, as sqrt(r^2 + 0.01) does abs(r)"
                )

    def _rate(self, _: float, y: Real) -> Real:
        size = y.size // 2
        r, p = y[:size] + self._r0, y[size:]
        force = self._potential.slope(r)
        if self._undefined is None and not math.isfinite(np.vdot(force, force)):
            self._undefined = next(iter(r[~np.isfinite(force)].tolist()), None)
        out = np.empty_like(y)
        np.subtract(p[1:], p[:-1], out=out[: size - 1])
        np.subtract(force[1:], force[:-1], out=out[size + 1 :])
        out[size - 1] = out[size] = 0  # the last spring and the first mass are undisturbed
        return out

    def _restart(self, step: float | None) -> None:
        """Make a new stepper that starts from `_y` at `t`."""
        from scipy.integrate import DOP853  # slow to import, and seldom needed

        self._stepper = DOP853(
            self._rate,
            self.t,
            self._y.ravel(),
            self._end,
            rtol=self._tolerance,
            atol=self._tolerance * np.repeat(self._units, self._y.shape[1]),
            first_step=None if step is None else min(step, abs(self._end - self.t)),
        )

    def _step(self) -> None:
        """Try one step. If it may have jumped a feature of V, stay put and shorten the next."""
        self._make_room()
        self._undefined = None
        failure = self._stepper.step()
        step = self._stepper.step_size
        if failure or (self._undefined is not None and step < _STALLED * abs(self.t)):
            raise self._fault()
        t, y = float(self._stepper.t), self._stepper.y.reshape(2, -1)
        safe = self._obstacles.safe_fraction(self._r0 + self._y[0, :-1], *self._swept(y, t))
        if safe < 1:
            self._restart(_MARGIN * safe * step)
        else:
            self._y = y
            self._check_stretch()
            self.t = t
        self._count_work()

    def _swept(self, y: Real, t: float) -> tuple[Real, Real]:
        """The least and the greatest stretch of each spring, on the way from `_y` to `y` at t."""
        before, after, step = self._y[0, :-1], y[0, :-1], t - self.t
        early, late = step * np.diff(self._y[1]), step * np.diff(y[1])  # the speeds, per step
        # A spring that turns back goes beyond both ends. On a parabola, it does so by at most a
        # quarter of the lesser speed. Twice that is allowed here.
        beyond = np.minimum(np.abs(early), np.abs(late)) / 2
        lowest = np.minimum(before, after) - np.where((early < 0) & (late > 0), beyond, 0)
        highest = np.maximum(before, after) + np.where((early > 0) & (late < 0), beyond, 0)
        ends = np.clip(self._r0 + np.array([lowest, highest]), -_MAX_STRETCH, _MAX_STRETCH)
        return ends[0], ends[1]

    def _check_stretch(self) -> None:
        r, p = self._y
        if np.abs(r).max() > self._runaway_stretch and np.abs(p).max() > self._runaway_speed:
            raise TodaError(f"the lattice runs away, with {self._extreme()}")
        if np.abs(self._r0 + r).max() > _MAX_STRETCH:
            raise TodaError(
                f"a spring reaches {self._extreme()}; the limit is |r| ≤ {_MAX_STRETCH}, beyond "
                "which a = exp(-r/2)/2 cannot be stored"
            )

    def _count_work(self) -> None:
        cost = self._y.shape[1] + _OVERHEAD
        self._steps += 1
        self._work += cost
        steps_to_come = 0.0
        if self._steps > _TRIAL_STEPS and self.t:
            steps_to_come = self._steps * (self._end / self.t - 1)
        if self._work + steps_to_come * cost > self._max_work:
            raise TodaError(
                f"with steps of {abs(self.t) / self._steps:.1e}, the way to t = {self._end:g} "
                "passes the limit on the work, "
                f"steps × (sites + {_OVERHEAD:,}) ≤ {self._max_work:,.0f}"
            )

    def _make_room(self) -> None:
        """Add undisturbed sites at any end that the motion has come near."""
        left = _GROWTH if self._disturbed(self._y[:, :_GUARD], self._left).any() else 0
        right = _GROWTH if self._disturbed(self._y[:, -_GUARD:], self._right).any() else 0
        if not (left or right):
            return
        if self._y.shape[1] > MAX_SUPPORT + 4 * _GROWTH:  # each end has up to two spare blocks
            raise TodaError(f"the motion spreads past the limit of {MAX_SUPPORT:,} sites")
        self._first -= left
        self._y = np.hstack([np.tile(self._left, left), self._y, np.tile(self._right, right)])
        self._restart(self._stepper.step_size)

    def _fault(self) -> TodaError:
        if self._undefined is None:
            return TodaError(f"the force is singular, or jumps, with {self._extreme()}")
        return TodaError(f"V or its derivative is not defined at r = {self._undefined:z.6g}")

    def _extreme(self) -> str:
        site = int(np.abs(self._y[0]).argmax())
        return f"r = {self._r0 + self._y[0, site]:.6g} at n = {self._first + site}"
