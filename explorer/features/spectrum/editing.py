"""New initial data from an edit of its spectrum: a soliton moved, or a step's band dragged."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import param

import toda
from explorer.jobs import Job, explain
from explorer.scene import solitons
from explorer.scene.session import Session
from explorer.scene.settings import Source
from explorer.scene.spectrum import analyse

SMALLEST_BAND = 0.04

Soliton = tuple[float, float]
"""ζ, and the position at t = 0."""


def with_band(data: toda.InitialData, side: int, low: float, high: float) -> toda.InitialData:
    """A step with another band on the left (0) or the right (1).

    Each site moves by the share that it has of that background, so a smooth step stays smooth.
    """
    old, other = np.array([data.left, data.right])[[side, 1 - side]]
    new = np.array([max(high - low, SMALLEST_BAND) / 4, (low + high) / 2]).round(12)
    step = old - other
    share = ((np.column_stack([data.a, data.b]) - other) @ step / (step @ step)).clip(0, 1)
    a, b = data.a * (new[0] / old[0]) ** share, data.b + share * (new[1] - old[1])
    left, right = (tuple(one) for one in ((other, new) if side else (new, other)))
    return toda.InitialData(a, b, data.first, left, right)


def with_soliton(
    source: Source, amplitude: float, index: int | None, soliton: Soliton | None
) -> tuple[Source, float]:
    """The edit of `solitons.edited`. Radiation that is switched off is kept, and stays off."""
    whole = replace(source, without=()).build(amplitude)
    if (
        soliton and index is not None and source.without
    ):  # it was placed without the radiation's shift
        shown = solitons.without(whole, source.without)
        shift = toda.scatter(whole).positions[index] - toda.scatter(shown).positions[index]
        soliton = soliton[0], soliton[1] + float(shift)
    table = solitons.edited(whole, index, soliton)
    return _checked(Source(table=table, name="edited spectrum", without=source.without), 1.0)


def _checked(source: Source, amplitude: float) -> tuple[Source, float]:
    """The same, once it is known that the data can be scattered. Otherwise this raises."""
    analyse(source.build(amplitude))
    return source, amplitude


class SpectrumEditor(param.Parameterized):
    """Asks the session for data with another spectrum, once that is known to be possible."""

    refusal: str = param.String(doc="Why the last edit was not made.")  # type: ignore[assignment]
    busy: bool = param.Boolean()  # type: ignore[assignment]

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._queue = session, session.queue()
        self._own: tuple[Source, float] | None = None
        session.param.watch(self._overruled, "draft")

    def hold(self, index: int | None) -> Callable[[Soliton | None], None]:
        """A function that replaces this soliton of the data now shown, or with None adds one."""
        scene = self._session.scene
        return lambda new: self._ask(Job(with_soliton, scene.source, scene.amplitude, index, new))

    def switch(self, part: str) -> None:
        """Switch the solitons or the radiation off, or on again."""
        scene = self._session.scene
        without = tuple(sorted({*scene.source.without} ^ {part}))
        self._ask(Job(_checked, replace(scene.source, without=without), scene.amplitude))

    def _ask(self, edit: Job) -> None:
        self._queue.submit(edit, self._made)
        self.busy = self._queue.busy

    def _made(self, outcome: tuple[Source, float] | Exception) -> None:
        if not isinstance(outcome, Exception):
            self._own = outcome
            self._session.set_data(*outcome)
        refusal = f"Not changed. {explain(outcome)}" if isinstance(outcome, Exception) else ""
        self.param.update(refusal=refusal, busy=self._queue.busy)

    def _overruled(self, *_: object) -> None:
        """Cancel an edit that is still being made, if other data has been asked for since."""
        if self._session.draft != self._own:
            self._queue.cancel()
            self.param.update(refusal="", busy=False)
