"""The initial data, to be edited by dragging."""

from __future__ import annotations

import toda
from explorer.kit.card import FigureCard
from explorer.scene.session import Session

from .figure import data_figure
from .model import drag, editable_sites

_HINT = (
    "Drag a point up or down, and watch R and the eigenvalues respond. Save the result from the "
    "Share tab."
)


class DataView(FigureCard):
    """a and b at t = 0. Dragging a value changes the data."""

    shows = ()

    def __init__(self, session: Session, tab: str) -> None:
        self._held: tuple[toda.InitialData, int] | None = None  # the data and site at the grab
        self._dragged: toda.InitialData | None = None  # the result of the last drag
        self._sites = range(0)
        super().__init__(
            session,
            tab,
            "data",
            "Initial data",
            on_grab=self._grab,
            on_drag=self._move,
            on_release=self._release,
        )
        self.follow(self._draw, "spectrum")

    @property
    def stale(self) -> bool:
        """During a drag it draws the new data itself, without waiting for the session."""
        return self._held is None and super().stale

    def _grab(self, _: str, index: int) -> None:
        if (spectrum := self.session.spectrum) is not None and index in range(len(self._sites)):
            self._held = (spectrum.data, self._sites[int(index)])

    def _move(self, quantity: str, _: float, y: float) -> None:
        if self._held is None:
            return
        before, n = self._held
        if (source := drag(self.session, before, quantity, n, y)) and source.table is not None:
            self._dragged = source.table
            self._show(source.table, before)

    def _release(self, _: str) -> None:
        self._held = None
        if self._dragged is not None:
            self._show(self._dragged, self._dragged)

    def _draw(self) -> None:
        if (spectrum := self.session.spectrum) is not None and self._held is None:
            if spectrum.data != self._dragged:  # the sites stay put from one drag to the next
                self._sites, self._dragged = editable_sites(spectrum), None
            self._show(spectrum.data, spectrum.data)

    def _show(self, data: toda.InitialData, scale: toda.InitialData) -> None:
        self.present(data_figure(data, self._sites, scale), note=_HINT)
