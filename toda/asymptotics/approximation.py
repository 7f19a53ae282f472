"""`toda.asymptotic`: which formula serves each site, and its values."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from toda import checks
from toda.arrays import Index, Real
from toda.asymptotics import notes
from toda.asymptotics.front import LAST, Front
from toda.asymptotics.notes import DISPERSIVE, PAINLEVE, SOLITON, Explanation
from toda.asymptotics.solitons import Solitons
from toda.asymptotics.wave import has_formed, wave
from toda.deformations.regions import REGIONS, Region, region_map
from toda.errors import TodaError
from toda.export import html_table
from toda.initial import InitialData
from toda.inverse.frame import Frame, halves
from toda.inverse.methods import core
from toda.inverse.results import Mechanical, Names
from toda.parallel.blas import one_thread
from toda.scattering import Scattering, scatter

_EARLIEST = 10.0
_NO_RADIATION = 1e-16  # −log τ
_VERDICTS = (*notes.FORMULAS, *notes.REASONS)
_NAMES = np.array([*notes.FORMULAS, *[""] * len(notes.REASONS)])


@dataclass(frozen=True, eq=False, repr=False)
class Asymptotic(Mechanical):
    """An approximation for large |t|, with no error estimate.

    `formula` is "soliton", "dispersive" or "painleve" at each site. Where none applies it is "",
    and a and b are NaN.
    """

    n: Index
    t: float
    a: Real
    b: Real
    formula: Names
    _verdicts: Index = field(repr=False)
    _scattering: Scattering = field(repr=False)

    @property
    def peaks(self) -> Real:
        """Where each soliton is at this time, by rising ζ; rough until it has left the others."""
        s = self._scattering
        right, left = (
            Solitons.at(Frame(s, mirrored, self.t < 0).spectral, abs(self.t)).x - 0.5
            for mirrored in (False, True)
        )
        return s.centre + np.where(right > left, right, -left)

    def explain(self, n: int) -> Explanation:
        """The formula at one of the sites with its numbers, or the reason why there is none."""
        found = np.flatnonzero(self.n == checks.site(n))
        if not len(found):
            raise TodaError(f"n = {n} is not one of these sites")
        verdict = _VERDICTS[self._verdicts[found[0]]]
        if verdict in notes.REASONS:
            return Explanation(verdict)
        ((frame, _, own),) = halves(self._scattering, self.n[found[:1]], self.t)
        with np.errstate(all="ignore"):
            numbers = self._numbers(verdict, frame, own.astype(float), n)
        return replace(notes.FORMULAS[verdict], numbers={k: float(x) for k, x in numbers.items()})

    def _numbers(self, formula: str, frame: Frame, site: Real, n: int) -> dict[str, float]:
        """For t < 0 they are those of the reversed data at |t|."""
        spectral, t = frame.spectral, abs(self.t)
        if formula == DISPERSIVE:
            _, _, angle, nu, phase = (float(x[0]) for x in wave(spectral, site, t))
            if frame.mirrored:
                angle, phase = np.pi - angle, -phase % (2 * np.pi)
            return {r"\varphi_0": angle, r"\nu": nu, r"\Psi": phase}
        if formula == PAINLEVE:
            front = Front.at(spectral, t)
            height = front.values(site)[1][0] * t ** (2 / 3)
            return {r"\rho": front.rho, "c": front.c, "s": front.s(site)[0], "P(s)": height}
        if not len(peaks := self.peaks):
            return {}
        j = np.abs(peaks - n).argmin()
        kappa, speed = spectral.poles.imag[j], self._scattering.speeds[j]
        x = peaks[j] + 0.5 - speed * self.t
        return {r"\kappa": kappa, "v": speed, "x": x, "y": kappa * (n - 0.5 - peaks[j])}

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


def asymptotic(data: InitialData, sites: Iterable[int], t: float) -> Asymptotic:
    """a and b from the long-time formulae: solitons, the dispersive wave and Painlevé II fronts."""
    n, t, scattering = checks.sites(sites), checks.time(t), scatter(data)
    extent = max(abs(site - scattering.centre) for site in core(data))
    a, b = np.empty((2, len(n)))
    verdicts = np.empty(len(n), dtype=np.int64)
    with np.errstate(all="ignore"), one_thread():
        for frame, where, own in halves(scattering, n, t):
            verdicts[where], values = _half(frame, own.astype(float), abs(t), extent)
            a[where], b[where] = frame.restore(values)
    return Asymptotic(n, t, a, b, _NAMES[verdicts], verdicts, scattering)


def _half(frame: Frame, sites: Real, t: float, extent: int) -> tuple[Index, Real]:
    """Places in `_VERDICTS`, and (a before, a, b). The data lies within `extent` of the origin."""
    spectral, code = frame.spectral, _VERDICTS.index
    solitons, verdicts = Solitons.at(spectral, t), np.full(len(sites), code(SOLITON))
    formulas: dict[str, Callable[[Real], tuple[Real, Real]]] = {SOLITON: solitons.values}
    edge = -np.inf
    if spectral.opacity.roughly(np.linspace(0.01, 3.13, 400)).max() > _NO_RADIATION:
        edge = t + extent
        region = np.array(REGIONS, dtype=str)[region_map(sites, t)]
        behind = sites < edge + LAST / 2 * t ** (1 / 3) + 3 * (t < _EARLIEST)
        verdicts[behind] = code(notes.EARLY)
        # A scatterer x sites from the origin turns the wave's phase by about x²/t.
        if t >= max(_EARLIEST, 2 * extent**2):
            front = Front.at(spectral, t)
            formulas |= {PAINLEVE: front.values, DISPERSIVE: lambda n: wave(spectral, n, t)[:2]}
            formed = front.formed(sites)
            verdicts[behind] = np.where(formed[behind], code(PAINLEVE), code(notes.UNFORMED))
            within = region == Region.DISPERSIVE
            verdicts[within] = np.where(
                has_formed(spectral, sites[within], t), code(DISPERSIVE), code(notes.EARLY)
            )
        tail = np.exp(-2 / 3 * (2 * (sites - edge)) ** 1.5 / np.sqrt(t)) / np.cbrt(t * t)
        verdicts[behind & (np.abs(solitons.values(sites)[1]) > tail)] = code(SOLITON)
        unknown = np.isin(region, [Region.COLLISIONLESS_SHOCK, Region.TRANSITION])
        verdicts[unknown] = code(notes.UNKNOWN)
    # A weak soliton lingers in the front for long, but hardly disturbs the wave behind it.
    meeting = solitons.unsettled(sites, edge) & np.isin(verdicts, [code(SOLITON), code(PAINLEVE)])
    verdicts[meeting] = code(notes.MEETING)

    values = np.full((3, len(sites)), np.nan)
    for name, formula in formulas.items():
        if (where := verdicts == code(name)).any():
            values[1:, where] = formula(sites[where])
            if frame.mirrored:
                values[0, where] = formula(sites[where] - 1)[0]
    return verdicts, values
