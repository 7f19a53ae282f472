"""The state of the lattice at t = 0."""

import math
import numbers
import os
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from toda.arrays import Index, Real
from toda.errors import DataWarning, TodaError
from toda.initial import files
from toda.initial.files.table import from_displacement
from toda.initial.formulas.parser import parse
from toda.initial.formulas.support import tabulate
from toda.initial.refusal import NEGLIGIBLE, REST, DataError, background, check_support, listed


class _Default(str):
    """A formula that was left out, as opposed to the same one typed."""


_HALF, _ZERO = _Default("1/2"), _Default("0")


class Reading(NamedTuple):
    """Initial data, and how its source was understood."""

    data: "InitialData"
    warnings: tuple[str, ...]  # a line for each doubt
    columns: dict[str, str]  # which column of a file gave n, and a and b or q and p

    @property
    def summary(self) -> str:
        """A sentence on which columns were taken for what. It is empty for formulas."""
        taken = [f"{name} from {title!r}" for name, title in self.columns.items()]
        return f"Read {listed(taken)}." if taken else ""


class InitialData:
    """a_n(0) > 0 and b_n(0), at rest (a = 1/2, b = 0) outside a finite support.

    Build it with one of the `from_` methods. It is immutable, and equal to any other of the same
    content.
    """

    __slots__ = ("_a", "_b", "_first")

    def __init__(self, a: ArrayLike, b: ArrayLike, first: int = 0):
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
        active = np.flatnonzero((a != REST["a"]) | (np.abs(b) >= NEGLIGIBLE))
        start, stop = (int(active[0]), int(active[-1]) + 1) if active.size else (0, 0)
        self._first = first + start if active.size else 0
        check_support(self._first, self._first + stop - start - 1)
        # Bytes cannot be written to and remember their hash. Adding 0.0 turns -0.0 into 0.0.
        self._a, self._b = a[start:stop].tobytes(), (b[start:stop] + 0.0).tobytes()

    @classmethod
    def from_arrays(cls, a: ArrayLike, b: ArrayLike, first: int = 0) -> "InitialData":
        """Data with a[0] and b[0] at site `first`, and at rest beyond the arrays."""
        data, given = cls(a, b, first), real_column(a, "a")
        if given.size >= 10 and np.abs(given[np.r_[:5, -5:0]] - 1).max() < 1e-3:
            raise DataError(
                f"{background('a', '1', '1')} (or end the arrays with a site at rest)", "a"
            )
        return data

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> "InitialData":
        """Data from text, JSON, .npy, .npz, .mat or .xlsx, with n, a, b or n, q, p."""
        return _announced(cls._of_file(files.load(path), path))

    @classmethod
    def from_bytes(cls, content: bytes, name: str = "upload.csv") -> "InitialData":
        """Data from the content of such a file. `name` appears in errors and warnings."""
        return _announced(cls._of_file(content, name))

    @classmethod
    def from_formulas(
        cls,
        a: str | float = _HALF,
        b: str | float = _ZERO,
        *,
        q: str | float | None = None,
        p: str | float | None = None,
    ) -> "InitialData":
        """Data from formulas in n, for a and b or else for the positions q and the momenta p.

        aₙ = exp(−(qₙ₊₁ − qₙ)/2)/2 and bₙ = −pₙ/2 must come to rest exponentially. q may tend to
        different constants on the two sides.
        """
        given = {"a": (a, _HALF), "b": (b, _ZERO), "q": (q, None), "p": (p, None)}
        formulas = {name: x for name, (x, unset) in given.items() if x is not unset}
        return _announced(cls.read(formulas))

    @classmethod
    def from_solitons(
        cls, zeta: ArrayLike, gamma: ArrayLike | None = None, *, position: ArrayLike | None = None
    ) -> "InitialData":
        """Reflectionless data with the poles ζ, and their norming constants γ or their positions.

        A soliton with ζ < 0 moves right, and the nearer ζ is to 0 the taller and faster it is. Its
        `position` is the site on which its b is centred at t = 0, if it is clear of the others.
        """
        return cls([], []).with_solitons(zeta, gamma, position=position)

    def with_solitons(
        self, zeta: ArrayLike, gamma: ArrayLike | None = None, *, position: ArrayLike | None = None
    ) -> "InitialData":
        """This data with more solitons, given as for `from_solitons`. R and the other γ stay."""
        from toda.scattering.solitons import with_solitons  # that package builds on this one

        return with_solitons(self, zeta, gamma, position)

    def without_solitons(self) -> "InitialData":
        """The radiation alone: the data with the same R and no eigenvalue."""
        from toda.scattering.solitons import without_solitons

        return without_solitons(self)

    @classmethod
    def read(cls, source: bytes | Mapping[str, Any], name: str = "upload.csv") -> Reading:
        """Data from a file's content, or from formulas such as {"q": "sech(n)"}, with a report.

        Warnings are returned and not issued, so any thread can show them to its own user.
        """
        return (
            cls._of_formulas(source) if isinstance(source, Mapping) else cls._of_file(source, name)
        )

    @classmethod
    def _of_file(cls, content: bytes, name: object) -> Reading:
        values, doubts, columns = files.read(content, name)
        return Reading(cls(*values), doubts, columns)

    @classmethod
    def _of_formulas(cls, texts: Mapping[str, Any]) -> Reading:
        fields = "qp" if texts.keys() & {"q", "p"} else "ab"
        if texts.keys() - set(fields):
            raise DataError(
                f"give formulas for a and b, or for q and p, not for {listed(map(str, texts))}"
            )
        formulas = [parse(_text(texts.get(field, REST[field]), field), field) for field in fields]
        doubts: list[str] = []
        tables = [tabulate(f.difference() if f.field == "q" else f, doubts) for f in formulas]
        first = min((start for start, values in tables if values.size), default=0)
        stop = max((start + values.size for start, values in tables if values.size), default=0)
        check_support(first, stop - 1)
        a, b = (np.full(stop - first, REST[field]) for field in fields)
        for column, (start, values) in zip((a, b), tables, strict=True):
            if values.size:
                column[start - first :][: values.size] = values
        if fields == "qp":
            a, b = from_displacement(a), -b / 2
            if (bad := np.isinf(a) | (a == 0)).any():
                site = first + int(bad.argmax())
                raise DataError(f"the step of q from n = {site} to the next is too large", "q")
        return Reading(cls(a, b, first), tuple(doubts), {})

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
        """The first site of the support, or 0 if there is none."""
        return self._first

    def at(self, sites: ArrayLike) -> tuple[Real, Real]:
        """a and b at any whole sites, in the shape of `sites`."""
        n = np.asarray(sites)
        if n.dtype.kind not in "iuf" or (n != np.rint(n)).any():
            raise DataError("sites must be whole numbers")
        index = np.clip(n.astype(float) - self._first + 1, 0, self.a.size + 1).astype(np.intp)
        return np.pad(self.a, 1, constant_values=REST["a"])[index], np.pad(self.b, 1)[index]

    def scaled(self, amplitude: float) -> "InitialData":
        """The data with its distance from rest multiplied by `amplitude`."""
        if not isinstance(amplitude, numbers.Real) or not math.isfinite(amplitude):
            raise DataError(f"the amplitude must be a finite real number, not {amplitude!r}")
        if amplitude == 1:
            return self
        factor = float(amplitude)
        try:
            with np.errstate(over="ignore"):
                return InitialData(0.5 + factor * (self.a - 0.5), factor * self.b, self._first)
        except DataError as error:
            raise DataError(f"at amplitude {factor:g}, {error}", error.field) from None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, InitialData):
            return NotImplemented
        return (self._first, self._a, self._b) == (other._first, other._a, other._b)

    def __hash__(self) -> int:
        return hash((self._first, self._a, self._b))

    def __reduce__(self) -> tuple[Any, ...]:
        return InitialData, (self.a, self.b, self._first)

    def __repr__(self) -> str:
        a, b = self.a, self.b
        if not a.size:
            return "InitialData(at rest)"
        return (
            f"InitialData(n = {self._first} to {self._first + a.size - 1}, "
            f"a in [{a.min():.6g}, {a.max():.6g}], b in [{b.min():.6g}, {b.max():.6g}])"
        )


def _announced(reading: Reading) -> InitialData:
    for doubt in reading.warnings:
        warnings.warn(doubt, DataWarning, stacklevel=3)
    return reading.data


def _text(formula: object, field: str) -> str:
    if not isinstance(formula, str | numbers.Real):
        raise DataError(
            f"the formula for {field} must be text, not {type(formula).__name__}", field
        )
    return str(formula)


def require_data(data: object) -> None:
    if not isinstance(data, InitialData):
        raise TodaError(f"the data must be a toda.InitialData, not {type(data).__name__}")


def real_column(values: ArrayLike, field: str) -> Real:
    try:
        if np.iscomplexobj(values) or np.ma.is_masked(values):
            raise TypeError
        column = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError, OverflowError):
        raise DataError(f"{field} must be an array of real numbers", field) from None
    if column.ndim != 1:
        raise DataError(f"{field} must be one-dimensional, not of shape {column.shape}", field)
    return column


def _whole(first: Any) -> int:
    if isinstance(first, numbers.Integral) or (
        isinstance(first, numbers.Real) and float(first).is_integer()
    ):
        return int(first)  # type: ignore[call-overload]
    raise DataError(f"the first site must be a whole number, not {first!r}")
