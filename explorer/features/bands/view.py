"""The bands of a step, to be edited by dragging."""

from __future__ import annotations

import math

import toda
from explorer.features.solitons.view import SolitonView
from explorer.plots import steps
from explorer.plots.chart import Figure, Range
from explorer.scene.session import Session
from explorer.scene.settings import Source
from explorer.scene.spectrum import Spectrum

from .model import SMALLEST_BAND, with_band

_HINT = "<span>Drag a band by its middle ■, or by an edge ○.</span>"


class BandView(SolitonView):
    """The spectrum with handles: on the bands of a step, and otherwise on the solitons."""

    def __init__(self, session: Session, tab: str) -> None:
        self._window: Range = (-1, 1)
        super().__init__(session, tab)

    def _grab(self, grip: str, index: int) -> None:
        spectrum, count = self.session.spectrum, {"band": 2, "edge": 4}.get(grip)
        if count is None:
            return super()._grab(grip, index)
        if spectrum is None or not self.is_step or index not in range(count):
            return
        data, (side, end) = spectrum.data, divmod(int(index), count // 2)
        low, high = (data.left, data.right)[side].band
        decimals = 2 - round(math.log10((self._window[1] - self._window[0]) / 8))

        def move(x: float) -> None:
            x, half = round(x, decimals), (high - low) / 2
            if grip == "band":
                band = x - half, x + half
            else:
                least = SMALLEST_BAND
                band = (low, max(x, low + least)) if end else (min(x, high - least), high)
            try:
                moved = with_band(data, side, *band)
            except toda.TodaError as error:
                return self.session.refuse(error)
            if moved.is_step:  # or the handle would be gone
                self.session.set_data(Source(table=moved, name="dragged bands"), 1.0)

        self._move = move

    def _remove(self, index: int | None) -> None:
        if not self.is_step:
            super()._remove(index)

    def _band_figure(self, spectrum: Spectrum) -> Figure:
        if self._move is None:
            self._window = steps.room_around(spectrum.data)
        return self._bands(spectrum, True, self._window).marked(*steps.handles(spectrum.data))

    def present(self, figure: Figure | None, **parts: str) -> None:
        if self.is_step and (spectrum := self.session.spectrum) is not None:
            zones = spectrum.zones(self.session.scene.t)[1:-1]
            keys = "".join(self.key(zone.name, zone.name, "area") for zone in zones)
            parts |= {"legend": f"<span>Between the fronts:</span>{keys}", "hint": _HINT}
        super().present(figure, **parts)
