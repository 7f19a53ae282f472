"""`toda.asymptotic`: which formula serves each site, and its values."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from toda import checks
from toda.arrays import Index, Real
from toda.asymptotics import notes, steps
from toda.asymptotics.front import LAST, Front
from toda.asymptotics.notes import DISPERSIVE, PAINLEVE, SOLITON, Explanation
from toda.asymptotics.solitons import Solitons, peaks
from toda.asymptotics.wave import has_formed, wave
from toda.deformations.regions import REGIONS, Region, region_map
from toda.errors import TodaError
from toda.export import html_table
from toda.initial import InitialData
from toda.inverse.frame import Frame, halves
from toda.inverse.locality import core
from toda.inverse.motion import Mechanical
from toda.inverse.results import Names
from toda.lattice import Lattice
from toda.parallel.blas import one_thread
from toda.scattering import scatter_decaying
from toda.steps.scattering import scatter_step
from toda.units import Units, normalised

_EARLIEST = 10.0
_NO_RADIATION = 1e-16  # −log τ
_UNSEEN = 1e-9  # a soliton's tail that an explanation leaves out
_VERDICTS = (*notes.FORMULAS, *notes.REASONS)
_NAMES = np.array([*notes.FORMULAS, *[""] * len(notes.REASONS)])


class Envelope(NamedTuple):
    """The bounds of a wave that does not decay, from `Asymptotic.envelope`.

    Attributes
    ----------
    a_low, a_high, b_low, b_high : ndarray
        The least and greatest a and b around each site, or NaN where there is no such wave.

    Examples
    --------
    >>> import toda
    >>> envelope = toda.asymptotic(toda.preset("piston"), [1000], t=1e6).envelope
    >>> print(envelope.a_low, envelope.a_high)
    [1.] [1.5]
    """

    a_low: Real
    a_high: Real
    b_low: Real
    b_high: Real


@dataclass(frozen=True, eq=False, repr=False)
class Asymptotic(Mechanical):
    """An approximation for large times, from `toda.asymptotic`. It has no error estimate.

    Attributes
    ----------
    n : ndarray of int
        The sites.
    t : float
        The time.
    a, b : ndarray
        The values at each site. They are NaN where `formula` is "" or "envelope".
    formula : ndarray of str
        "soliton", "dispersive" or "painleve", or "" where none applies. For a step it is
        "background", "fan", "plateau" or "envelope". The last is a wave that does not decay, which
        `envelope` bounds.

    Examples
    --------
    >>> import toda
    >>> approximate = toda.asymptotic(toda.preset("two-solitons"), [0, 9700, 20000], t=1e4)
    >>> approximate.formula.tolist()
    ['dispersive', '', 'soliton']
    """

    n: Index
    t: float
    a: Real
    b: Real
    formula: Names
    _verdicts: Index = field(repr=False)
    _data: Lattice = field(repr=False)  # in the solver's units
    _units: Units = field(default=Units(), repr=False)

    @property
    def envelope(self) -> Envelope:
        """The range of a and b where `formula` is "envelope", and NaN elsewhere."""
        return Envelope(*np.full((4, len(self.n)), np.nan))

    @property
    def peaks(self) -> Real:
        """Where each soliton is at this time, by rising ζ; rough while it is among others."""
        scattering = scatter_decaying(self._data)
        right, left = (Frame(scattering, side, self.t < 0).spectral for side in (False, True))
        return scattering.centre + peaks(right, left, abs(self._units.time(self.t)))

    def explain(self, n: int) -> Explanation:
        """The formula at one of the sites with its numbers, or the reason why there is none."""
        found = np.flatnonzero(self.n == checks.site(n))
        if not len(found):
            raise TodaError(f"n = {n} is not one of these sites")
        verdict = _VERDICTS[self._verdicts[found[0]]]
        if verdict in notes.REASONS:
            return Explanation(verdict)
        return self._explain(verdict, int(found[0]))

    def _explain(self, verdict: str, index: int) -> Explanation:
        ((frame, _, own),) = halves(scatter_decaying(self._data), self.n[[index]], self.t)
        about, site, t = notes.FORMULAS[verdict], own.astype(float), self._units.time(self.t)
        latex = notes.placed(about.latex, frame.scattering.centre, t, frame.spectral.sign)
        with np.errstate(all="ignore"):
            if verdict == SOLITON:
                latex, numbers = _near_solitons(frame, site, int(self.n[index]), t)
            else:
                numbers = (_wave if verdict == DISPERSIVE else _front)(frame, site, abs(t))
        numbers = {name: float(x) for name, x in numbers.items()}
        return replace(about, text=about.text + self._units.note, latex=latex, numbers=numbers)

    def __len__(self) -> int:
        return len(self.n)

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {name}" for name, count in self._counts())
        return f"Asymptotic approximation at t = {self.t:.15g}, by formula: {counts or 'no sites'}"

    def _repr_html_(self) -> str:
        rows = [[name, str(count)] for name, count in self._counts()]
        return html_table(repr(self).split(",")[0], ["formula", "sites"], rows)

    def _counts(self) -> list[tuple[str, int]]:
        names, counts = np.unique(self.formula, return_counts=True)
        return [(name or "none", count) for name, count in zip(names, counts, strict=True)]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _OfStep(Asymptotic):
    _edges: Real

    @classmethod
    def at(cls, data: Lattice, n: Index, t: float) -> "_OfStep":
        with np.errstate(all="ignore"), one_thread():
            zones, edges = steps.edges(data, n, t)
            near = steps.near_solitons(data, n, t)
        formulas = np.where(np.isin(zones, list(notes.FORMULAS)), zones, notes.ENVELOPE)
        verdicts = (formulas[:, None] == _NAMES).argmax(axis=1)
        verdicts[near] = _VERDICTS.index(notes.PASSING)
        first, last = core(data)
        if abs(t) * 2 * min(data.left.a, data.right.a) < max(_EARLIEST, 2 * (last - first)):
            verdicts[:] = _VERDICTS.index(notes.EARLY)
        low, high = np.where(np.isin(_NAMES[verdicts], ["", notes.ENVELOPE]), np.nan, edges[[0, 3]])
        values = (high - low) / 4, (high + low) / 2
        return cls(n, t, *values, _NAMES[verdicts], verdicts, data, _edges=edges)

    @property
    def envelope(self) -> Envelope:
        bounds = steps.envelope(self._edges)
        return Envelope(*np.where(self.formula == notes.ENVELOPE, bounds, np.nan))

    @property
    def peaks(self) -> Real:
        ranks = np.argsort(np.argsort(scatter_step(self._data).eigenvalues))
        return steps.peaks(self._data, self.t)[ranks]

    def _explain(self, verdict: str, index: int) -> Explanation:
        edges = self._edges[:: 1 if verdict == notes.ENVELOPE else 3, index].tolist()
        return replace(notes.FORMULAS[verdict], numbers={f"e_{i}": x for i, x in enumerate(edges)})


def asymptotic(data: InitialData, sites: Iterable[int], t: float) -> Asymptotic:
    """Approximate a and b by the long-time formulae that steepest descent yields.

    They cover solitons, the dispersive wave and the Painlevé II fronts. For a step they give its
    fans, its plateau and the envelopes of its waves. Nothing is solved, so they are quick.

    Parameters
    ----------
    data : InitialData
        The lattice at t = 0.
    sites : iterable of int
        The sites.
    t : float
        The time.

    Returns
    -------
    Asymptotic

    Examples
    --------
    >>> import toda
    >>> data = toda.preset("two-solitons")
    >>> print(abs(toda.asymptotic(data, [0], t=1e6).a[0] - toda.solve(data, 0, t=1e6).a) < 1e-5)
    True
    """
    n, t, (rest, units) = checks.sites(sites), checks.time(t), normalised(data)
    if data.is_step:
        return _OfStep.at(data, n, t)
    scattering, elapsed = scatter_decaying(rest), abs(units.time(t))
    extent = max(abs(site - scattering.centre) for site in core(rest))
    a, b = np.empty((2, len(n)))
    verdicts = np.empty(len(n), dtype=np.int64)
    with np.errstate(all="ignore"), one_thread():
        for frame, where, own in halves(scattering, n, t):
            verdicts[where], values = _half(frame, own.astype(float), elapsed, extent)
            a[where], b[where] = frame.restore(values)
    return Asymptotic(n, t, *units.values(a, b), _NAMES[verdicts], verdicts, rest, units)


def _half(frame: Frame, sites: Real, t: float, extent: int) -> tuple[Index, Real]:
    """Places in `_VERDICTS`, and (a before, a, b). The data lies within `extent` of the origin."""
    spectral, code = frame.spectral, _VERDICTS.index
    solitons, verdicts = Solitons.at(spectral, t), np.full(len(sites), code(SOLITON))
    formulas: dict[str, Callable[[Real], Real]] = {SOLITON: solitons.values}
    edge = -np.inf
    if spectral.opacity.roughly(np.linspace(0.01, 3.13, 400)).max() > _NO_RADIATION:
        edge = t + extent
        region = np.array(REGIONS, dtype=str)[region_map(sites, t)]
        tail = LAST / 2 * t ** (1 / 3)  # how far the front's Airy tail runs ahead of it
        if t < _EARLIEST:  # the tail is then a few sites longer than that law says
            tail += 3
        behind = sites < edge + tail
        verdicts[behind] = code(notes.EARLY)
        # A scatterer x sites from the origin turns the wave's phase by about x²/t.
        if t >= max(_EARLIEST, 2 * extent**2):
            front = Front.at(spectral, t)
            formulas |= {PAINLEVE: front.values, DISPERSIVE: lambda n: wave(spectral, n, t).values}
            formed = front.formed(sites)
            verdicts[behind] = np.where(formed[behind], code(PAINLEVE), code(notes.UNFORMED))
            within = region == Region.DISPERSIVE
            verdicts[within] = np.where(
                has_formed(spectral, sites[within], t), code(DISPERSIVE), code(notes.EARLY)
            )
        airy = np.exp(-2 / 3 * (2 * (sites - edge)) ** 1.5 / np.sqrt(t)) / np.cbrt(t * t)
        verdicts[behind & (np.abs(solitons.values(sites)[2]) > airy)] = code(SOLITON)
        unknown = np.isin(region, [Region.COLLISIONLESS_SHOCK, Region.TRANSITION])
        verdicts[unknown] = code(notes.UNKNOWN)
    # A weak soliton lingers in the front for long, but hardly disturbs the wave behind it.
    meeting = solitons.unsettled(sites, edge) & np.isin(verdicts, [code(SOLITON), code(PAINLEVE)])
    verdicts[meeting] = code(notes.MEETING)

    values = np.full((3, len(sites)), np.nan)
    for name, formula in formulas.items():
        if (where := verdicts == code(name)).any():
            values[:, where] = formula(sites[where])
    return verdicts, values


def _wave(frame: Frame, site: Real, t: float) -> dict[str, float]:
    """The numbers with which one formula serves every frame, in the data's own z-plane."""
    angle, nu, phase = (float(x[0]) for x in wave(frame.spectral, site, t)[1:])
    angle = angle if frame.spectral.sign > 0 else np.pi - angle
    phase = (-phase if frame.reversed else phase) + np.pi * frame.mirrored
    return {r"\varphi_0": angle, r"\nu": nu, r"\Psi": phase % (2 * np.pi)}


def _front(frame: Frame, site: Real, t: float) -> dict[str, float]:
    front = Front.at(frame.spectral, t)
    here, between = front.height(site + [0, -0.5 if frame.mirrored else 0.5])
    numbers = {r"\rho": front.rho, "c": front.c, "s": front.s(site)[0]}
    return numbers | {"P(s)": here, r"P(s(n + \tfrac12))": between}


def _near_solitons(
    frame: Frame, site: Real, n: int, t: float
) -> tuple[tuple[str, ...], dict[str, float]]:
    """LaTeX and numbers for the soliton that counts most here, and of any others that do."""
    solitons, scattering = Solitons.at(frame.spectral, abs(t)), frame.scattering
    kappa, y = solitons.kappa, solitons.kappa * (site - solitons.x)
    y = -y - kappa if frame.mirrored else y
    sizes = 2 * (np.log(2 * np.sinh(kappa)) - np.minimum(abs(y), abs(y + kappa)))
    signs, numbers = {}, {}
    for rank, j in enumerate(np.argsort(-sizes)):
        if rank and sizes[j] < np.log(_UNSEEN):
            break
        index = f"_{{{rank + 1}}}" if rank else ""
        signs[index], numbers[rf"\kappa{index}"] = scattering.zeta[j], kappa[j]
        if not rank:
            speed = scattering.speeds[j]
            numbers |= {"v": speed, "x": n - y[j] / kappa[j] - speed * t}
        numbers[f"y{index}"] = y[j]
    return notes.solitons(signs), numbers
