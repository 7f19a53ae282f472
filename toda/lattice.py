"""A state of the lattice as a plain value: arrays between two backgrounds."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from toda import checks
from toda.arrays import Index, Real
from toda.errors import DataError, TodaError

NEGLIGIBLE = 1e-22  # a b this close to its background's, in units of 2a, is the background's
MAX_SUPPORT = 20_000
_MAX_BACKGROUND = 1e15


class Background(NamedTuple):
    """The constant state far to one side, as in ``data.left``. It is a pair (a, b).

    Attributes
    ----------
    a, b : float
        Its values. At rest they are 1/2 and 0.

    Examples
    --------
    >>> import toda
    >>> right = toda.preset("piston").right
    >>> right, right.band
    ((0.5, 1.5), (0.5, 2.5))
    """

    a: float
    b: float

    @property
    def band(self) -> tuple[float, float]:
        """The ends of its spectrum."""
        return self.b - 2 * self.a, self.b + 2 * self.a

    def __repr__(self) -> str:
        return f"({self.a!r}, {self.b!r})"


AT_REST = Background(0.5, 0.0)


class Lattice:
    """A state of the lattice: the left background, then arrays of a and b, then the right one.

    This is the base of `InitialData`, which adds the ways to make one from formulas, files and
    solitons. It is immutable, and equal to any other of the same content. The arrays keep no end
    that equals the background beside it, so those of a sharp step are empty.

    Parameters
    ----------
    a, b : array_like of float
        The values from the site `first` on. Every a is positive.
    first : int
        The site of their first entries.
    left, right : (float, float)
        The backgrounds (a, b) before and after the arrays. By default they are at rest.

    Raises
    ------
    DataError
        If a value is not finite, an a is not positive, or the arrays span over 20,000 sites.

    Examples
    --------
    >>> import toda
    >>> state = toda.Lattice([0.5, 0.7, 0.5], [0, 0.1, 0], first=4)
    >>> print(state.n, state.at([0, 5])[0])
    [5] [0.5 0.7]
    """

    __slots__ = ("_a", "_b", "_first", "_left", "_right")

    def __init__(
        self,
        a: ArrayLike,
        b: ArrayLike,
        first: int = 0,
        left: tuple[float, float] = AT_REST,
        right: tuple[float, float] = AT_REST,
    ):
        a, b, first = real_column(a, "a"), real_column(b, "b"), _whole(first)
        if a.size != b.size:
            raise DataError(f"a has {a.size} values and b has {b.size}; they must have as many")
        for field, values, bad, rule in (
            ("a", a, ~np.isfinite(a), "finite"),
            ("b", b, ~np.isfinite(b), "finite"),
            ("a", a, a <= 0, "positive"),
        ):
            if bad.any():
                k = int(bad.argmax())
                found = f"{field} = {values[k]:.6g} at n = {first + k}"
                raise DataError(f"{field} must be {rule}, but {found}", field)
        self._left, self._right = _background(left, "left"), _background(right, "right")
        if not _differs(*self._right, self._left):
            self._right = self._left
        start = int(np.flatnonzero(_differs(a, b, self._left)).min(initial=a.size))
        stop = int(np.flatnonzero(_differs(a, b, self._right)).max(initial=-1)) + 1
        self._first = first + start if start < stop or self.is_step else 0
        check_support(self._first, self._first + max(stop - start - 1, 0))
        # Bytes cannot be written to and remember their hash. Adding 0.0 turns -0.0 into 0.0.
        self._a, self._b = a[start:stop].tobytes(), (b[start:stop] + 0.0).tobytes()

    @property
    def a(self) -> Real:
        """a over the support; read-only."""
        return np.frombuffer(self._a)

    @property
    def b(self) -> Real:
        """b over the support; read-only."""
        return np.frombuffer(self._b)

    @property
    def n(self) -> Index:
        """The sites of the support; read-only."""
        n = self._first + np.arange(self.a.size, dtype=np.int64)
        n.flags.writeable = False
        return n

    @property
    def first(self) -> int:
        """The first site that is not the left background's, or 0 if there is none."""
        return self._first

    @property
    def left(self) -> Background:
        """(a, b) before the support."""
        return self._left

    @property
    def right(self) -> Background:
        """(a, b) after the support."""
        return self._right

    @property
    def is_step(self) -> bool:
        """Whether the two backgrounds differ."""
        return self._left != self._right

    def at(self, sites: ArrayLike) -> tuple[Real, Real]:
        """a and b at any whole sites, in the shape of `sites`."""
        n = np.asarray(sites)
        if np.ma.is_masked(sites) or n.dtype.kind not in "iuf" or (n != np.rint(n)).any():
            raise DataError("sites must be whole numbers")
        index = np.clip(n.astype(float) - self._first + 1, 0, self.a.size + 1).astype(np.intp)
        a, b = np.column_stack([self._left, [self.a, self.b], self._right])
        return a[index], b[index]

    @property
    def _content(self) -> tuple[Any, ...]:
        return self._first, self._a, self._b, self._left, self._right

    def __eq__(self, other: object) -> bool:
        return self._content == other._content if isinstance(other, Lattice) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._content)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.a, self.b, self._first, tuple(self._left), tuple(self._right))

    def __repr__(self) -> str:
        a, b, parts = self.a, self.b, []
        if a.size:
            parts += [f"n = {self._first} to {self._first + a.size - 1}"]
            parts += [f"{x} in [{y.min():.6g}, {y.max():.6g}]" for x, y in (("a", a), ("b", b))]
        elif self.is_step:
            parts += [f"a step at n = {self._first}"]
        if not self._left == self._right == AT_REST:
            sides = ("left", self._left), ("right", self._right)
            parts += [f"{name} = ({side.a:.6g}, {side.b:.6g})" for name, side in sides]
        return f"{type(self).__name__}({', '.join(parts) or 'at rest'})"


def require_data(data: object) -> None:
    if not isinstance(data, Lattice):
        raise TodaError(f"the data must be a toda.InitialData, not {type(data).__name__}")


def check_support(first: int, last: int, field: str | None = None) -> None:
    """Refuse data that departs from its background at sites too far apart, or too far out."""
    if max(-first, last) > checks.MAX_SITE:
        raise DataError("the data lies beyond the limit |n| ≤ 1e12", field)
    if last - first >= MAX_SUPPORT:
        raise DataError(
            f"{field or 'the data'} departs from its background at n = {first} and at n = {last}; "
            f"the limit is a span of {MAX_SUPPORT:,} sites",
            field,
        )


def real_column(values: ArrayLike, field: str) -> Real:
    """One number or several, from any array-like that is a row or a column."""
    try:
        column = checks.flat(np.atleast_1d(checks.unmasked(values, field)), field)
    except TodaError as error:
        raise DataError(str(error), field) from None
    try:
        if column.dtype.kind in "cmM":
            raise TypeError
        return column.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise DataError(f"{field} must be an array of real numbers", field) from None


def _differs(a: Any, b: Any, background: Background) -> Any:
    return (a != background.a) | (np.abs(b - background.b) >= NEGLIGIBLE * 2 * background.a)


def _background(pair: Any, side: str) -> Background:
    values = real_column(pair, side).tolist()
    if len(values) != 2:
        raise DataError(f"{side} must be a pair (a, b), such as (0.5, 0)", side)
    a, b = values
    if not 1 / _MAX_BACKGROUND <= a <= _MAX_BACKGROUND:
        raise DataError(f"a must be positive, from 1e-15 to 1e15, but is {a:g} on the {side}", "a")
    if not abs(b) <= _MAX_BACKGROUND:
        raise DataError(f"b must be finite, at most 1e15 in size, but is {b:g} on the {side}", "b")
    return Background(a, b + 0.0)


def _whole(first: Any) -> int:
    if isinstance(first, int):
        return first
    try:
        if (value := checks.number(first, "first")).is_integer():
            return int(value)
    except TodaError:
        pass
    raise DataError(f"the first site must be a whole number, not {first!r}")
