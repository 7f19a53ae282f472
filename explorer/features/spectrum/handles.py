"""The eigenvalues and their solitons, to be edited by dragging."""

from __future__ import annotations

import math
from collections.abc import Callable

import toda
from explorer.figures.chart import Figure, Range
from explorer.kit import markup
from explorer.scene import solitons
from explorer.scene.session import Session
from explorer.scene.settings import Source
from explorer.scene.spectrum import Spectrum

from .editing import SMALLEST_BAND, Soliton, SpectrumEditor, with_band
from .figure import sites_around, with_soliton_handles
from .step_figure import band_handles, room_around
from .view import EigenvalueView

_HINT = "Drag an eigenvalue, or its soliton. A click on the right adds one."
_SWITCH = "Switch the {} of the data off, or on again."
_REMOVE = "Remove the ringed soliton. A double click removes any."
_OFF = "The solitons are switched off."

_BAND_HINT = "<span>Drag a band by its middle ■, or by an edge ○.</span>"


class SolitonView(EigenvalueView):
    def __init__(self, session: Session, tab: str) -> None:
        self._editor = editor = SpectrumEditor(session)
        self._move: Callable[[float], None] | None = None
        self._pressed: int | None = None  # a handle that is held, and has not moved
        self._chosen: float = 1.0  # the soliton nearest to this ζ is the one to remove
        self._sites: Range = (-1, 1)
        super().__init__(
            session,
            tab,
            on_grab=self._grab,
            on_drag=lambda _, x, y: self._move and self._move(x),
            on_release=self._release,
            on_remove=lambda _, index: self._remove(index),
            on_click=lambda chart, x, y: self._add(y, x) if chart == "solitons" else None,
        )
        self.box.actions |= {
            "add": lambda _: self._add(self._unused(), sum(self._sites) / 2),
            "remove": lambda _: self._remove(self._index()),
        }
        for part in solitons.PARTS:
            self.box.actions[part] = lambda _, part=part: editor.switch(part)  # type: ignore[misc]
        editor.param.watch(lambda _: self._draw(), "refusal")
        editor.param.watch(self._mark, "busy")
        self.follow(self._draw, "source")

    @property
    def stale(self) -> bool:
        """During a drag the handle must stay in sight."""
        return self._move is None and (self._editor.busy or super().stale)

    @property
    def _solitons(self) -> list[Soliton]:
        if (spectrum := self.session.spectrum) is None:
            return []
        return list(zip(spectrum.zeta.tolist(), spectrum.positions.tolist(), strict=True))

    def _index(self) -> int | None:
        gaps = [abs(zeta - self._chosen) for zeta, _ in self._solitons]
        return gaps.index(min(gaps)) if gaps else None

    def _unused(self) -> float:
        """A ζ that is well clear of the others."""
        choices = [side * k / 20 for k in (10, 8, 12, 6, 14, 4, 16) for side in (-1, 1)]
        return max(choices, key=lambda z: min([0.1, *(abs(z - x) for x, _ in self._solitons)]))

    def _grab(self, grip: str, index: int) -> None:
        if index not in range(len(self._solitons)):
            return
        (zeta, position), edit = self._solitons[int(index)], self._editor.hold(int(index))

        def move(x: float) -> None:
            soliton = (round(x, 3), position) if grip == "eigenvalue" else (zeta, x)
            self._chosen, self._pressed = soliton[0], None
            edit(soliton)

        self._move, self._chosen, self._pressed = move, zeta, int(index)
        self._draw()

    def _release(self, _: str) -> None:
        self._move, pressed, self._pressed = None, self._pressed, None
        if pressed is not None:
            self._go(pressed)
        self._draw()
        self._mark()

    def _add(self, zeta: float, position: float) -> None:
        if "solitons" not in self.session.scene.source.without:
            self._chosen = round(zeta, 2)
            self._editor.hold(None)((self._chosen, position))

    def _remove(self, index: int | None) -> None:
        if index is not None and index in range(len(self._solitons)):
            self._editor.hold(int(index))(None)

    def present(self, figure: Figure | None, **parts: str) -> None:
        spectrum, off = self.session.spectrum, self.session.scene.source.without
        if figure is None or spectrum is None or self.is_step:
            return super().present(figure, **parts)
        if self._move is None:
            self._sites = sites_around(spectrum)
        tools = parts.get("tools", "") + "".join(
            markup.button(one.title(), one not in off, hint=_SWITCH.format(one), action=one)
            for one in solitons.PARTS
        )
        refusal, muted = self._editor.refusal, "solitons" in off
        hint = (
            f"<span>{markup.alarm(refusal) if refusal else _OFF if muted else _HINT}</span>"
            + markup.button("Add", disabled=muted, hint="Add a soliton.", action="add")
            + markup.button(
                "Remove", disabled=not len(spectrum.zeta), hint=_REMOVE, action="remove"
            )
        )
        shown = with_soliton_handles(figure, spectrum, self._sites, self._index())
        return super().present(shown, **parts | {"tools": tools, "hint": hint})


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
            self._window = room_around(spectrum.data)
        return self._bands(spectrum, True, self._window).marked(*band_handles(spectrum.data))

    def present(self, figure: Figure | None, **parts: str) -> None:
        if self.is_step and (spectrum := self.session.spectrum) is not None:
            zones = spectrum.zones(self.session.scene.t)[1:-1]
            keys = "".join(self.key(zone.name, zone.name, "area") for zone in zones)
            parts |= {"legend": f"<span>Between the fronts:</span>{keys}", "hint": _BAND_HINT}
        super().present(figure, **parts)
