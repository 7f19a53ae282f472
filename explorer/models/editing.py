"""Editing the initial data by hand, and the function whose zeros are the eigenvalues."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import param

import toda

from . import solitons
from .derived import Quick
from .lanes import explain
from .scene import Scene, Source
from .session import Session
from .spectrum import Reals, Spectrum, analyse
from .workers import Job, job

SMALLEST_A = 0.01

Soliton = tuple[float, float]
"""ζ, and the position at t = 0."""


def editable_sites(spectrum: Spectrum) -> range:
    """The sites that the editor offers: where the data is, and a few at rest on either side."""
    first, last = spectrum.extent
    margin = max(3, (20 - last + first) // 2)
    return range(first - margin, last + margin + 1)


def with_value(data: toda.InitialData, quantity: str, n: int, value: float) -> Source:
    """`data` with a or b changed at one site. A drag cannot take a below `SMALLEST_A`."""
    first, last = (min(n, data.first), max(n, int(data.n[-1]))) if len(data.n) else (n, n)
    a, b = (np.array(values) for values in data.at(np.arange(first, last + 1)))
    if quantity == "a":
        a[n - first] = max(value, SMALLEST_A)
    else:
        b[n - first] = value
    return Source(table=toda.InitialData(a, b, first), name="dragged data")


@dataclass(frozen=True, eq=False)
class Denominator:
    """1/T on (-1, 1) as x = artanh z and y = arsinh(1/T), which open out its ends."""

    x: Reals
    y: Reals
    zeros: Reals

    @property
    def height(self) -> float:
        """How much of y is worth showing: all of it between the zeros, but not the poles at ±1."""
        inner = (self.x > min(self.zeros, default=0) - 0.1) & (
            self.x < max(self.zeros, default=0) + 0.1
        )
        return max(3.5, 1.5 + float(abs(self.y[inner]).max(initial=0)))


def inverse_transmission(data: toda.InitialData) -> Denominator:
    scattering = toda.scatter(data)
    zeros = np.arctanh(scattering.zeta)
    limit = min(max(6.5, 1.15 * max(abs(zeros), default=0)), 18)
    x = np.union1d(
        np.linspace(-limit, limit, 800), (zeros[:, None] + np.linspace(-0.05, 0.05, 21)).ravel()
    )
    x = x[(x != 0) & (abs(x) < 18.1)]
    return Denominator(x, np.arcsinh(scattering.inverse_transmission(np.tanh(x)).real), zeros)


class DenominatorModel(Quick[Denominator]):
    def request(self, scene: Scene, spectrum: Spectrum) -> Job:
        return job(inverse_transmission, spectrum.data)


def drag(
    session: Session, data: toda.InitialData, quantity: str, n: int, value: float
) -> Source | None:
    """Ask for `data` with one value changed, and return what was asked."""
    try:
        source = with_value(data, quantity, n, value)
    except toda.TodaError as error:
        session.refuse(error)
        return None
    session.set_data(source, 1.0)
    return source


def with_soliton(
    source: Source, amplitude: float, index: int | None, soliton: Soliton | None
) -> tuple[Source, float]:
    """The edit of `solitons.edited`. Radiation that is switched off is kept, and stays off."""
    whole = replace(source, without=()).build(amplitude)
    if soliton and index is not None and source.without:  # the radiation displaces it
        shown = solitons.without(whole, source.without)
        shift = toda.scatter(whole).positions[index] - toda.scatter(shown).positions[index]
        soliton = soliton[0], soliton[1] + float(shift)
    table = solitons.edited(whole, index, soliton)
    return _checked(Source(table=table, name="edited spectrum", without=source.without), 1.0)


def _checked(source: Source, amplitude: float) -> tuple[Source, float]:
    analyse(source.build(amplitude))
    return source, amplitude


class SpectrumEditor(param.Parameterized):
    """Asks the session for data with another spectrum, once that is known to be possible."""

    refusal: str = param.String(doc="Why the last edit was not made.")  # type: ignore[assignment]
    busy: bool = param.Boolean()  # type: ignore[assignment]

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._lane = session, session.lane()
        self._own: tuple[Source, float] | None = None
        session.param.watch(self._overruled, "draft")

    def hold(self, index: int | None) -> Callable[[Soliton | None], None]:
        """A function that replaces this soliton of the data now shown, or with None adds one."""
        scene = self._session.scene
        return lambda new: self._ask(job(with_soliton, scene.source, scene.amplitude, index, new))

    def switch(self, part: str) -> None:
        """Switch the solitons or the radiation off, or on again."""
        scene = self._session.scene
        without = tuple(sorted({*scene.source.without} ^ {part}))
        self._ask(job(_checked, replace(scene.source, without=without), scene.amplitude))

    def _ask(self, edit: Job) -> None:
        self._lane.ask(edit, self._made)
        self.busy = self._lane.busy

    def _made(self, outcome: tuple[Source, float] | Exception) -> None:
        if not isinstance(outcome, Exception):
            self._own = outcome
            self._session.set_data(*outcome)
        refusal = f"Not changed. {explain(outcome)}" if isinstance(outcome, Exception) else ""
        self.param.update(refusal=refusal, busy=self._lane.busy)

    def _overruled(self, *_: object) -> None:
        """Data from elsewhere is newer than any edit that is still being made."""
        if self._session.draft != self._own:
            self._lane.drop()
            self.param.update(refusal="", busy=False)
