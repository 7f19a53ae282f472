"""Editing the initial data by hand."""

from __future__ import annotations

import numpy as np

import toda
from explorer.scene.session import Session
from explorer.scene.settings import Source
from explorer.scene.spectrum import Spectrum

SMALLEST_A = 0.01


def editable_sites(spectrum: Spectrum) -> range:
    """The sites that the editor offers: where the data is, and a few more on either side."""
    first, last = spectrum.extent
    margin = max(3, (20 - last + first) // 2)
    return range(first - margin, last + margin + 1)


def with_value(data: toda.InitialData, quantity: str, n: int, value: float) -> Source:
    """`data` with a or b changed at one site. A drag cannot take a below `SMALLEST_A`."""
    sites = [n, *data.n.tolist()]
    if data.left != data.right:  # even an empty table then marks where the backgrounds meet
        sites.append(data.first)
    first, last = min(sites), max(sites)
    a, b = (np.array(values) for values in data.at(np.arange(first, last + 1)))
    if quantity == "a":
        a[n - first] = max(value, SMALLEST_A)
    else:
        b[n - first] = value
    return Source(table=toda.InitialData(a, b, first, data.left, data.right), name="dragged data")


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
