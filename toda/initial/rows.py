"""Rows of a and b as a lattice. Where their ends have settled, those go on for ever."""

import numpy as np

from toda.arrays import Index, Real
from toda.errors import DataError
from toda.initial.backgrounds import Limit, described, resolved
from toda.initial.refusal import REST, listed
from toda.lattice import NEGLIGIBLE, Lattice, check_support

_SETTLED = 5  # this many rows at an end can show a background
# They do if they are further than this from rest, and agree to this fraction of that distance.
_CLOSE = 1e-3
_CLEAR = 50  # or, in a saved profile, if they are this many times their error from rest
_FAINT = 1e-9  # an end nearer to rest than this is not worth a word
_PRINTED = 12  # decimals in a table that this package prints
_SIDES = ("left", "right")


def from_rows(n: Index, a: Real, b: Real, error: Real | None, warnings: list[str]) -> Lattice:
    """The lattice of rising sites n. `error` is the solver's estimate, in a saved profile.

    From positions there is no a for the last row, but its b can still show a return to rest.
    """
    # Rows that are all alike are a box in a lattice at rest, unless a = 1, which is rest elsewhere.
    box = a.size < _SETTLED or (np.ptp(a) == 0 and np.ptp(b[: a.size]) == 0 and a[0] != 1)
    ends = {
        (field, side): _End(values, rows, REST[field], n, error)
        for field, values in (("a", a), ("b", b))
        for side, rows in zip(
            _SIDES, (np.s_[_SETTLED - 1 :: -1], np.s_[a.size - _SETTLED :]), strict=True
        )
        if not box
    }
    height = max((end.height for end in ends.values() if end.is_background), default=0.0)
    if not height:
        warnings += [
            f"{field} ends at {end.values[-1]:.12g} on the {side}, too near rest to be taken for "
            "a background, and is at rest beyond the rows"
            for (field, side), end in ends.items()
            if end.is_level and end.height > _FAINT
        ][:1]
        return _at_rest(n, np.append(a, REST["a"])[: n.size], b)
    if (gaps := np.diff(n) > 1).any():
        raise DataError(
            f"the ends have settled away from rest, so every site needs a row, but "
            f"n = {n[gaps.argmax()] + 1} has none (if the data drops to rest, add rows at rest)"
        )
    limits = {key: end.limit(height) for key, end in ends.items()}
    (a_left, a_right), (b_left, b_right) = (
        resolved(limits[x, "left"] or Limit(REST[x]), limits[x, "right"] or Limit(REST[x]), REST[x])
        for x in "ab"
    )
    sides = (a_left.value, b_left.value), (a_right.value, b_right.value)
    data = Lattice(np.append(a, a_right.value)[: n.size], b, int(n[0]), *sides)
    cut = [
        f"{x} on the {side}"
        for (x, side), end in ends.items()
        if not limits[x, side] and end.ends_away
    ]
    if cut or error is None:
        rest = f", with {listed(cut)} unsettled and so taken to be at rest" if cut else ""
        warnings.append(
            f"the ends have settled away from rest, so the data was read as {described(data)}"
            f"{rest}; if it drops to rest there, add a row at rest"
        )
    return data


class _End:
    """The last rows of a or b on one side, from the inside outwards."""

    def __init__(self, column: Real, rows: slice, rest: float, n: Index, error: Real | None):
        self.values, sites = column[rows], n[: column.size][rows]
        self.spread = float(np.ptp(self.values))
        self.height = float(np.abs(self.values - rest).min())
        self.ends_away = abs(self.values[-1] - rest) > _FAINT
        self.noise = 4 * float(np.spacing(np.abs(self.values).max()))  # a few roundings
        self.is_level = np.ptp(sites) < sites.size and self.spread < _CLOSE * self.height
        self.is_background = self.is_level and self.height > _CLOSE
        if error is not None:  # a known error shows a fainter background, or a noisier one
            self.noise += float(error[: column.size][rows].max())
            if (np.round(column, _PRINTED) == column).all():
                self.noise += 10.0**-_PRINTED
            self.is_background |= self.spread <= 2 * self.noise < min(self.height / _CLEAR, _CLOSE)

    def limit(self, height: float) -> Limit | None:
        """Where the values are going, if they have settled beside a background of this height."""
        if self.spread <= 2 * self.noise:
            return Limit(float(np.median(self.values)), self.noise)
        if self.spread >= _CLOSE * height:
            return None
        steps = np.abs(np.diff(self.values))
        if (steps[1:] >= np.maximum(steps[:-1], self.noise)).any():
            return Limit(float(self.values[-1]), self.spread)
        # The steps shrink. Sum the rest of them as a geometric series, and double that for safety.
        ratio = steps[-1] / steps[-2] if steps[-1] > self.noise else 0
        tail = min(2 * steps[-1] * ratio / (1 - ratio), _CLOSE * height)
        return Limit(float(self.values[-1]), self.noise + tail)


def _at_rest(n: Index, a: Real, b: Real) -> Lattice:
    """The lattice in which every site without a row is at rest."""
    active = (a != REST["a"]) | (np.abs(b) >= NEGLIGIBLE)
    if not active.any():
        return Lattice([], [])
    first, last = int(n[active][0]), int(n[active][-1])
    check_support(first, last)
    full = np.outer([REST["a"], REST["b"]], np.ones(last - first + 1))
    full[:, n[active] - first] = a[active], b[active]
    return Lattice(full[0], full[1], first)
