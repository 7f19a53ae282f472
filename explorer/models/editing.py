"""Editing the initial data by hand, and the function whose zeros are the eigenvalues."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

import toda

from .derived import Quick
from .scene import Scene, Source
from .session import Session
from .spectrum import Reals, Spectrum
from .workers import Job, job

SMALLEST_A = 0.01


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
