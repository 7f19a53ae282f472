"""The state of the lattice at t = 0."""

import math
import numbers
import os
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from toda.errors import DataError, DataWarning
from toda.initial import files
from toda.initial.backgrounds import described, from_stretch
from toda.initial.formulas.parser import parse
from toda.initial.formulas.support import tabulate
from toda.initial.refusal import REST, listed
from toda.lattice import AT_REST, Lattice, check_support, real_column
from toda.scattering import solitons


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
        """Which columns were taken for what, and any backgrounds. It is empty for formulas."""
        taken = [f"{name} from {title!r}" for name, title in self.columns.items()]
        at_rest = self.data.left == self.data.right == AT_REST
        ends = "" if at_rest else f" The data is {described(self.data)}."
        return f"Read {listed(taken)}.{ends}" if taken else ""


class InitialData(Lattice):
    """aₙ(0) > 0 and bₙ(0), constant to the `left` and to the `right` of a finite support.

    Build it with one of the `from_` methods. It is immutable, and equal to any other of the same
    content.
    """

    __slots__ = ()

    @classmethod
    def from_arrays(
        cls,
        a: ArrayLike,
        b: ArrayLike,
        first: int = 0,
        *,
        left: tuple[float, float] = AT_REST,
        right: tuple[float, float] = AT_REST,
    ) -> "InitialData":
        """Data with a[0] and b[0] at site `first`, between the backgrounds `left` and `right`."""
        data, given = cls(a, b, first, left, right), real_column(a, "a")
        ends_at_one = given.size >= 10 and np.abs(given[np.r_[:5, -5:0]] - 1).max() < 1e-3
        if ends_at_one and left is right is AT_REST:
            raise DataError(
                "a tends to 1, but this normalisation uses a = 1/2 at rest; give left=(1, 0) and "
                "right=(1, 0), or end the arrays with a site at rest",
                "a",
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

        aₙ = exp(−(qₙ₊₁ − qₙ)/2)/2 and bₙ = −pₙ/2 must tend to constants exponentially on each side.
        These backgrounds are found, and may differ.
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
        return self._of(solitons.with_solitons(self, zeta, gamma, position))

    def without_solitons(self) -> "InitialData":
        """The radiation alone: the data with the same R and no eigenvalue."""
        return self._of(solitons.without_solitons(self))

    @classmethod
    def read(cls, source: bytes | Mapping[str, Any], name: str = "upload.csv") -> Reading:
        """Data from a file's content, or from formulas such as {"q": "sech(n)"}, with a report.

        Warnings are returned and not issued, so any thread can show them to its own user.
        """
        return (
            cls._of_formulas(source) if isinstance(source, Mapping) else cls._of_file(source, name)
        )

    @classmethod
    def _of(cls, lattice: Lattice) -> "InitialData":
        return cls(lattice.a, lattice.b, lattice.first, lattice.left, lattice.right)

    @classmethod
    def _of_file(cls, content: bytes, name: object) -> Reading:
        lattice, doubts, columns = files.read(content, name)
        return Reading(cls._of(lattice), doubts, columns)

    @classmethod
    def _of_formulas(cls, texts: Mapping[str, Any]) -> Reading:
        fields = "qp" if texts.keys() & {"q", "p"} else "ab"
        if texts.keys() - set(fields):
            raise DataError(
                f"give formulas for a and b, or for q and p, not for {listed(map(str, texts))}"
            )
        formulas = [parse(_text(texts.get(field, REST[field]), field), field) for field in fields]
        doubts: list[str] = []
        tables = [tabulate(formula, doubts) for formula in formulas]
        varying = [table for table in tables if table.values.size or table.left != table.right]
        first = min((table.first for table in varying), default=0)
        stop = max((table.first + table.values.size for table in varying), default=0)
        check_support(first, stop - 1)
        a, b = (
            table.at(np.arange(first - 1, stop + 1)) for table in tables
        )  # with the backgrounds
        if fields == "qp":
            a, b = from_stretch(a), -b / 2
            if (bad := np.isinf(a) | (a == 0)).any():
                site = first - 1 + int(bad.argmax())
                raise DataError(f"the step of q from n = {site} to the next is too large", "q")
        data = cls(a[1:-1], b[1:-1], first, (a[0], b[0]), (a[-1], b[-1]))
        return Reading(data, tuple(doubts), {})

    def scaled(self, amplitude: float) -> "InitialData":
        """The data with its distance from the background multiplied by `amplitude`.

        A step is scaled about the mean of its two backgrounds.
        """
        if not isinstance(amplitude, numbers.Real) or not math.isfinite(amplitude):
            raise DataError(f"the amplitude must be a finite real number, not {amplitude!r}")
        if amplitude == 1:
            return self
        factor, (a0, b0) = float(amplitude), np.mean([self.left, self.right], axis=0)

        def scale(a: Any, b: Any) -> tuple[Any, Any]:
            return a0 + factor * (a - a0), b0 + factor * (b - b0)

        try:
            with np.errstate(over="ignore"):
                sides = scale(*self.left), scale(*self.right)
                return InitialData(*scale(self.a, self.b), self.first, *sides)
        except DataError as error:
            raise DataError(f"at amplitude {factor:g}, {error}", error.field) from None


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
