"""The card of the eigenvalues with handles: to drag solitons, or the bands of a step."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import toda
from explorer.figures.chart import Figure, Range
from explorer.kit import markup
from explorer.scene.session import Session
from explorer.scene.settings import Source
from explorer.scene.solitons import PARTS
from explorer.scene.spectrum import Spectrum

from .editing import SMALLEST_BAND, Soliton, SpectrumEditor, with_band
from .figure import sites_around, with_soliton_handles
from .step_figure import band_handles, room_around, with_local_spectrum
from .view import EigenvalueView

_SWITCH = "Switch the {} of the data off, or on again."
_REMOVE = "Remove the ringed soliton. A double click removes any."


class EditableEigenvalueView(EigenvalueView):
    """Its grips are "eigenvalue" and "soliton" or, on a step, "band" and "edge".

    Nothing that would move a handle under the pointer changes during a drag: neither an axis nor,
    between two solves, the turning point.
    """

    def __init__(self, session: Session, tab: str) -> None:
        self._editor = editor = SpectrumEditor(session)
        self._move: Callable[[float], None] | None = None  # follows the drag that is under way
        self._pressed: int | None = None  # a soliton that is held, and has not moved
        self._chosen = 1.0  # the soliton nearest to this ζ is the one to remove
        self._sites: Range = (-1, 1)  # the axis of the solitons
        self._window: Range = (-1, 1)  # and of the bands
        self._x: float | None = None
        super().__init__(
            session,
            tab,
            on_grab=self._grab,
            on_drag=self._drag,
            on_release=self._release,
            on_remove=self._double_clicked,
            on_click=self._clicked,
        )
        self.box.actions["add"] = lambda _: self._add(self._unused_zeta(), sum(self._sites) / 2)
        self.box.actions["remove"] = lambda _: self._remove(self._chosen_index())
        for part in PARTS:
            self.box.actions[part] = partial(self._switch, part)
        editor.param.watch(lambda _: self.draw(), "refusal")
        editor.param.watch(self.mark_stale, "busy")

    @property
    def stale(self) -> bool:
        """During a drag the card does not fade, so that the handle stays in sight."""
        return self._move is None and (self._editor.busy or super().stale)

    def _grab(self, grip: str, index: int) -> None:
        if grip in ("band", "edge"):
            self._grab_band(grip, index)
        else:
            self._grab_soliton(grip, index)

    def _drag(self, _: str, x: float, y: float) -> None:
        if self._move is not None:
            self._move(x)

    def _release(self, _: str) -> None:
        self._move, pressed, self._pressed = None, self._pressed, None
        if pressed is not None:  # a press with no drag is a click
            self.go_to(pressed)
        self.draw()
        self.mark_stale()

    # Solitons

    def solitons(self, spectrum: Spectrum) -> tuple[Figure, dict[str, str]]:
        figure, parts = super().solitons(spectrum)
        off = self.session.scene.source.without
        if self._move is None:
            self._sites = sites_around(spectrum)
        parts["tools"] += "".join(
            markup.button(part.title(), part not in off, hint=_SWITCH.format(part), action=part)
            for part in PARTS
        )
        if self._editor.refusal:
            hint = markup.alarm(self._editor.refusal)
        elif "solitons" in off:
            hint = "The solitons are switched off."
        else:
            hint = "Drag an eigenvalue, or its soliton. A click on the right adds one."
        parts["hint"] = (
            f"<span>{hint}</span>"
            + markup.button("Add", disabled="solitons" in off, hint="Add a soliton.", action="add")
            + markup.button(
                "Remove", disabled=not len(spectrum.zeta), hint=_REMOVE, action="remove"
            )
        )
        return with_soliton_handles(figure, spectrum, self._sites, self._chosen_index()), parts

    @property
    def _solitons(self) -> list[Soliton]:
        if (spectrum := self.session.spectrum) is None:
            return []
        return list(zip(spectrum.zeta.tolist(), spectrum.positions.tolist(), strict=True))

    def _chosen_index(self) -> int | None:
        gaps = [abs(zeta - self._chosen) for zeta, _ in self._solitons]
        return gaps.index(min(gaps)) if gaps else None

    def _unused_zeta(self) -> float:
        """The first of some round values of ζ that is 0.1 from all others, or else the farthest."""
        choices = [side * zeta for zeta in (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8) for side in (-1, 1)]
        return max(choices, key=lambda z: min([0.1, *(abs(z - x) for x, _ in self._solitons)]))

    def _grab_soliton(self, grip: str, index: int) -> None:
        if index not in range(len(self._solitons)):
            return
        (zeta, position), edit = self._solitons[int(index)], self._editor.hold(int(index))

        def move(x: float) -> None:
            soliton = (round(x, 3), position) if grip == "eigenvalue" else (zeta, x)
            self._chosen, self._pressed = soliton[0], None
            edit(soliton)

        self._move, self._chosen, self._pressed = move, zeta, int(index)
        self.draw()

    def _clicked(self, chart: str, x: float, y: float) -> None:
        if chart == "solitons":
            self._add(zeta=y, position=x)

    def _double_clicked(self, grip: str, index: int) -> None:
        if grip in ("eigenvalue", "soliton"):
            self._remove(index)

    def _add(self, zeta: float, position: float) -> None:
        if "solitons" not in self.session.scene.source.without:
            self._chosen = round(zeta, 2)
            self._editor.hold(None)((self._chosen, position))

    def _remove(self, index: int | None) -> None:
        if index is not None and index in range(len(self._solitons)):
            self._editor.hold(int(index))(None)

    def _switch(self, part: str, _: object) -> None:
        self._editor.switch(part)

    # The bands of a step

    def bands(self, spectrum: Spectrum) -> tuple[Figure, dict[str, str]]:
        t = self.session.scene.t
        if self._move is None:
            self._window = room_around(spectrum.data)
        if self._move is None or self.turning_point.x is not None:
            self._x = self.turning_point.x
        figure = self.unmarked_bands(spectrum, True, self._window).marked(
            *band_handles(spectrum.data)
        )
        zones = spectrum.geometry.zones(t)[1:-1]
        keys = "".join(self.swatch(zone.name, zone.name, "area") for zone in zones)
        return with_local_spectrum(figure, spectrum, self._x, t < 0), {
            "legend": f"<span>Between the fronts:</span>{keys}",
            "hint": "<span>Drag a band by its middle ■, or by an edge ○.</span>",
        }

    def _grab_band(self, grip: str, index: int) -> None:
        """The handles are numbered from the left band's, and of its edges from the lower."""
        spectrum, per_band = self.session.spectrum, 1 if grip == "band" else 2
        if spectrum is None or not spectrum.data.is_step or index not in range(2 * per_band):
            return
        data, (side, is_upper_edge) = spectrum.data, divmod(int(index), per_band)
        low, high = (data.left, data.right)[side].band
        pixel = (self._window[1] - self._window[0]) / 800
        decimals = -round(math.log10(pixel))

        def move(x: float) -> None:
            x = round(x, decimals)
            if grip == "band":
                band = x - (high - low) / 2, x + (high - low) / 2
            elif is_upper_edge:
                band = low, max(x, low + SMALLEST_BAND)
            else:
                band = min(x, high - SMALLEST_BAND), high
            try:
                moved = with_band(data, side, *band)
            except toda.TodaError as error:
                self.session.refuse(error)
                return
            if moved.is_step:  # with equal bands the handle would vanish from under the pointer
                self.session.set_data(Source(table=moved, name="dragged bands"), 1.0)

        self._move = move
