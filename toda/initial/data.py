"""The state of the lattice at t = 0."""

import math
import numbers
import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from toda.arrays import Real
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
    """Initial data, and how its source was understood: the result of `InitialData.read`.

    Attributes
    ----------
    data : InitialData
        The data.
    warnings : tuple of str
        A sentence for each guess or doubt.
    columns : dict
        For a file, the title of the column that gave each of n, a and b (or q, stretch and p).

    Examples
    --------
    >>> import toda
    >>> reading = toda.InitialData.read(b"site,velocity\\n0,1\\n")
    >>> reading.columns
    {'n': 'site', 'p': 'velocity'}
    """

    data: "InitialData"
    warnings: tuple[str, ...]
    columns: dict[str, str]

    @property
    def summary(self) -> str:
        """Which column was taken for what, and how the lattice goes on beyond the file.

        It is empty for formulas.
        """
        if not self.columns:
            return ""
        taken = listed(f"{name} from {title!r}" for name, title in self.columns.items())
        if self.data.left == self.data.right == AT_REST:
            beyond = "at rest, with (a, b) = (0.5, 0) on both sides"
        else:
            beyond = f"as {described(self.data)}"
        return f"Read {taken}. The lattice is not a ring. Beyond the file it goes on {beyond}."


class InitialData(Lattice):
    """The lattice at t = 0: aₙ > 0 and bₙ, which are constant far to each side.

    These are Flaschka's variables. In terms of the masses' positions q and momenta p, they are
    aₙ = exp(−(qₙ₊₁ − qₙ)/2)/2 and bₙ = −pₙ/2, so the lattice is at rest where a = 1/2 and b = 0.

    Build it with `from_formulas`, `from_arrays`, `from_file` or `from_solitons`, or take a
    `preset`. It is immutable, and equal to any other of the same content. The arguments of the
    constructor are those of `from_arrays`.

    Examples
    --------
    >>> import toda
    >>> data = toda.InitialData.from_formulas(p="delta(n)")  # one mass is kicked
    >>> a, b = data.at([-1, 0, 1])
    >>> print(a, b)
    [0.5 0.5 0.5] [ 0.  -0.5  0. ]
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
        """Make data from its values at consecutive sites.

        Parameters
        ----------
        a, b : array_like
            Equally many values of each, with a > 0. Each may be a row or a column.
        first : int, optional
            The site of ``a[0]`` and ``b[0]``.
        left, right : (float, float), optional
            The constant (a, b) before the arrays, and after them. The default is rest. If the two
            differ, the data is a step.

        Returns
        -------
        InitialData

        Raises
        ------
        DataError
            If a value is not finite, or a ≤ 0. Also if a ends at 1 on both sides and no background
            is given, since that suggests a convention in which rest is a = 1.

        Examples
        --------
        >>> import toda
        >>> toda.InitialData.from_arrays(a=[0.6, 0.7], b=[0.1, -0.1], first=-1)
        InitialData(n = -1 to 0, a in [0.6, 0.7], b in [-0.1, 0.1])
        >>> toda.InitialData.from_arrays([], [], left=(0.5, -1), right=(0.5, 1)).is_step
        True
        """
        data = cls(a, b, first, left, right)
        if left is right is AT_REST and _ends_at_one(real_column(a, "a")):
            raise DataError(
                "a tends to 1, but this normalisation uses a = 1/2 at rest; give left=(1, 0) and "
                "right=(1, 0), or end the arrays with a site at rest",
                "a",
            )
        return data

    @classmethod
    def from_file(
        cls, path: str | os.PathLike[str], *, columns: str | Sequence[str] | None = None
    ) -> "InitialData":
        """Read data from a file: text, JSON, .npy, .npz, .mat or .xlsx.

        The file gives the sites n, and then a and b, or the positions q and the momenta p, or the
        stretches qₙ₊₁ − qₙ and p. The lattice goes on for ever beyond the file, and is not a ring:
        it is at rest there, unless the end rows have settled on another background.

        Parameters
        ----------
        path : str or path-like
            The file. Its content decides the format, and its name does not.
        columns : str or sequence of str, optional
            What the columns are, so that nothing is guessed from their titles. The names are n, a,
            b, q, stretch and p. Either name every column in order, with ``_`` for one to skip, as
            in ``"n,_,stretch,p"``, or pick columns by their titles, as in ``"n=site,p=vel"``.

        Returns
        -------
        InitialData

        Raises
        ------
        DataError
            If the file cannot be read, or holds no sound data. The message names the line.

        Warns
        -----
        DataWarning
            For each guess that was made, and for numbers that went unused.

        Examples
        --------
        >>> import pathlib, toda
        >>> _ = pathlib.Path("chain.csv").write_text("-1, 0, 0\\n0, 0.2, 0.1\\n1, 0, 0\\n")
        >>> toda.InitialData.from_file("chain.csv", columns="n,stretch,p")
        InitialData(n = 0 to 0, a in [0.452419, 0.452419], b in [-0.05, -0.05])
        """
        return _announced(cls._of_file(files.load(path), path, columns))

    @classmethod
    def from_bytes(
        cls, content: bytes, name: str = "upload.csv", *, columns: str | Sequence[str] | None = None
    ) -> "InitialData":
        """Read data from the content of a file, as `from_file` does.

        Parameters
        ----------
        content : bytes
            The whole file.
        name : str, optional
            What to call it in errors and warnings.
        columns : str or sequence of str, optional
            What the columns are, as for `from_file`.

        Returns
        -------
        InitialData

        Raises
        ------
        DataError
            If the content holds no sound data.

        Examples
        --------
        >>> import toda
        >>> toda.InitialData.from_bytes(b"n,a,b\\n0,0.6,0.1\\n")
        InitialData(n = 0 to 0, a in [0.6, 0.6], b in [0.1, 0.1])
        """
        return _announced(cls._of_file(content, name, columns))

    @classmethod
    def from_formulas(
        cls,
        a: str | float = _HALF,
        b: str | float = _ZERO,
        *,
        q: str | float | None = None,
        p: str | float | None = None,
    ) -> "InitialData":
        """Make data from formulas in the site n.

        Give a and b, or else q and p. One that is left out is at rest. Each must tend to a
        constant exponentially on each side; for q, it is qₙ₊₁ − qₙ that must. These backgrounds are
        found from the formulas, and may differ, which makes a step.

        Parameters
        ----------
        a, b : str or float, optional
            Flaschka's variables, such as ``"1/2 + sech(n)/5"``. A product needs no ``*``, and a
            power is ``^`` or ``**``. Besides the usual functions there are ``delta``, ``step``,
            ``where``, and conditions such as ``(abs(n) < 5)``, which count as 1 or 0.
        q, p : str or float, optional
            The positions and the momenta of the masses.

        Returns
        -------
        InitialData

        Raises
        ------
        DataError
            If a formula cannot be parsed, is undefined at some site, or does not settle. Its
            `field` and `position` say where the fault is.

        Warns
        -----
        DataWarning
            If a formula oscillates so that a distant bump could have been missed.

        Examples
        --------
        >>> import toda
        >>> data = toda.InitialData.from_formulas(a="1/2 - exp(-n^2)/4", b="sech(n)/10")
        >>> print(*data.at(0))
        0.25 0.1
        >>> piston = toda.InitialData.from_formulas(p="-3 tanh(n)")
        >>> piston.left, piston.right
        ((0.5, -1.5), (0.5, 1.5))
        """
        given = {"a": (a, _HALF), "b": (b, _ZERO), "q": (q, None), "p": (p, None)}
        formulas = {name: x for name, (x, unset) in given.items() if x is not unset}
        return _announced(cls.read(formulas))

    @classmethod
    def from_solitons(
        cls, zeta: ArrayLike, gamma: ArrayLike | None = None, *, position: ArrayLike | None = None
    ) -> "InitialData":
        """Make data that holds solitons and no radiation.

        Parameters
        ----------
        zeta : array_like
            The pole ζ of each soliton, with 0 < ``abs(zeta)`` < 1. A soliton with ζ < 0 moves
            right, and the nearer ζ is to 0, the taller and faster it is.
        gamma : array_like, optional
            The norming constant γ > 0 of each. Give this or `position`.
        position : array_like, optional
            The site on which each soliton's b is centred at t = 0, if it is clear of the others.
            Two solitons of equal ζ must be far apart, and their ζ are separated by up to 1e-10.

        Returns
        -------
        InitialData

        Raises
        ------
        TodaError
            If a value is out of range, or the solitons' tails would pass the limit of 20,000
            sites. Each tail is about 20/(1 − ``abs(zeta)``) sites long.

        Examples
        --------
        >>> import toda
        >>> pair = toda.InitialData.from_solitons(zeta=[-0.5, 0.4], position=[-20, 20])
        >>> toda.scatter(pair).speeds.round(3)
        array([ 1.082, -1.146])
        """
        return cls([], []).with_solitons(zeta, gamma, position=position)

    def with_solitons(
        self, zeta: ArrayLike, gamma: ArrayLike | None = None, *, position: ArrayLike | None = None
    ) -> "InitialData":
        """Add solitons to this data. Its reflection coefficient and its own solitons stay.

        Parameters
        ----------
        zeta, gamma, position : array_like
            As for `from_solitons`. A position holds only if there is no strong radiation to the
            right of it.

        Returns
        -------
        InitialData

        Raises
        ------
        TodaError
            As `from_solitons` does, and if the data is a step.

        Examples
        --------
        >>> import toda
        >>> data = toda.preset("no-solitons").with_solitons(zeta=[-0.5], position=[30])
        >>> toda.scatter(data).zeta.round(9)
        array([-0.5])
        """
        return self._of(solitons.with_solitons(self, zeta, gamma, position))

    def without_solitons(self) -> "InitialData":
        """Remove every soliton, and keep the radiation.

        Returns
        -------
        InitialData
            The data with the same reflection coefficient and no eigenvalue.

        Raises
        ------
        TodaError
            If the data is a step, or the result would pass the limit of 20,000 sites.

        Examples
        --------
        >>> import toda
        >>> toda.scatter(toda.preset("two-solitons").without_solitons()).zeta.size
        0
        """
        return self._of(solitons.without_solitons(self))

    @classmethod
    def read(
        cls,
        source: bytes | Mapping[str, Any],
        name: str = "upload.csv",
        *,
        columns: str | Sequence[str] | None = None,
    ) -> Reading:
        """Read a file's content or formulas, and report how they were understood.

        Warnings are returned and not issued, so that a server can show them to the right user.

        Parameters
        ----------
        source : bytes or mapping
            The content of a file, or formulas such as ``{"q": "sech(n)"}``.
        name : str, optional
            What to call a file in errors and warnings.
        columns : str or sequence of str, optional
            What a file's columns are, as for `from_file`.

        Returns
        -------
        Reading
            The data, the warnings, the columns that were taken, and a summary.

        Raises
        ------
        DataError
            As `from_file` and `from_formulas` do.

        Examples
        --------
        >>> import toda
        >>> reading = toda.InitialData.read(b"n,b,c\\n0,0.3,7\\n1,0.1,8\\n", "kick.csv")
        >>> print(reading.warnings[0])
        kick.csv: no column was taken for a, which is left at rest, and the numbers under 'c' ...
        """
        if not isinstance(source, Mapping):
            return cls._of_file(source, name, columns)
        if columns is not None:
            raise DataError("columns is for a file, but these are formulas")
        return cls._of_formulas(source)

    @classmethod
    def _of(cls, lattice: Lattice) -> "InitialData":
        return cls(lattice.a, lattice.b, lattice.first, lattice.left, lattice.right)

    @classmethod
    def _of_file(cls, content: bytes, name: object, columns: str | Sequence[str] | None) -> Reading:
        lattice, doubts, taken = files.read(content, name, columns)
        return Reading(cls._of(lattice), doubts, taken)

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
        sites = np.arange(first - 1, stop + 1)  # one more on each side, for the backgrounds
        a, b = (table.at(sites) for table in tables)
        if fields == "qp":
            a, b = from_stretch(a), -b / 2
            if (bad := np.isinf(a) | (a == 0)).any():
                site = first - 1 + int(bad.argmax())
                raise DataError(f"the step of q from n = {site} to the next is too large", "q")
        data = cls(a[1:-1], b[1:-1], first, (a[0], b[0]), (a[-1], b[-1]))
        return Reading(data, tuple(doubts), {})

    def scaled(self, amplitude: float) -> "InitialData":
        """Make the disturbance stronger or weaker.

        Parameters
        ----------
        amplitude : float
            The factor on the distance of a and b from the background. A step is scaled about the
            mean of its two backgrounds.

        Returns
        -------
        InitialData

        Raises
        ------
        DataError
            If the amplitude is not finite, or would make a ≤ 0 somewhere.

        Examples
        --------
        >>> import toda
        >>> toda.preset("impurity").scaled(2).b
        array([0.6])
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


def _ends_at_one(a: Real) -> bool:
    """Whether the five values at each end are 1, to three digits."""
    return a.size >= 10 and np.abs(np.r_[a[:5], a[-5:]] - 1).max() < 1e-3


def _announced(reading: Reading) -> InitialData:
    """Issue the warnings, against the line that called the public method."""
    for doubt in reading.warnings:
        warnings.warn(doubt, DataWarning, stacklevel=3)
    return reading.data


def _text(formula: object, field: str) -> str:
    if not isinstance(formula, str | numbers.Real):
        raise DataError(
            f"the formula for {field} must be text, not {type(formula).__name__}", field
        )
    return str(formula)
