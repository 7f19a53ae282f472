"""The card of the eigenvalues with handles: to drag solitons, or the bands of a step."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import toda
from explorer.figures.chart import Figure, Range
from explorer.kit import markup
from explorer.kit.widgets import Form
from explorer.scene.session import Session
from explorer.scene.settings import Source
from explorer.scene.solitons import PARTS
from explorer.scene.spectrum import Spectrum

from .editing import SMALLEST_BAND, Soliton, SpectrumEditor, with_band
from .figure import sites_around, with_soliton_handles
from .model import turning_point
from .step_figure import band_handles, handle_key, room_around, with_local_spectrum
from .view import EigenvalueView

_SWITCH = "Switch the {} of the data off, or on again."
_REMOVE = "Remove the ringed soliton. A double click removes any."


_KEY_STEP = 0.05  # of λ, for each press of an arrow key


class _BandHandle(NamedTuple):
    name: str
    grip: str
    number: int  # among the handles of that grip
    side: int  # 0 for the left band, and 1 for the right
    share: float  # of the way from the band's lower edge to its upper

    def place(self, data: toda.InitialData) -> float:
        low, high = (data.left, data.right)[self.side].band
        return low + self.share * (high - low)

    def moved(self, data: toda.InitialData, x: float) -> toda.InitialData:
        """The data with this handle at x."""
        low, high = (data.left, data.right)[self.side].band
        if self.grip == "band":
            return with_band(data, self.side, x - (high - low) / 2, x + (high - low) / 2)
        if self.share == 0:
            return with_band(data, self.side, min(x, high - SMALLEST_BAND), high)
        return with_band(data, self.side, low, max(x, low + SMALLEST_BAND))


_BAND_HANDLES = (
    _BandHandle("Left band", "band", 0, 0, 0.5),
    _BandHandle("Left band's lower edge", "edge", 0, 0, 0),
    _BandHandle("Left band's upper edge", "edge", 1, 0, 1),
    _BandHandle("Right band", "band", 1, 1, 0.5),
    _BandHandle("Right band's lower edge", "edge", 2, 1, 0),
    _BandHandle("Right band's upper edge", "edge", 3, 1, 1),
)


class EditableEigenvalueView(EigenvalueView):
    """Its grips are "eigenvalue" and "soliton" or, on a step, "band" and "edge".

    The axes stay put during a drag, so that the handle stays under the pointer. Each handle of a
    band also has a slider, which shows only while it has the keyboard's focus.
    """

    def __init__(self, session: Session, tab: str) -> None:
        self._editor = editor = SpectrumEditor(session)
        self._move: Callable[[float], None] | None = None  # follows the drag that is under way
        self._pressed: int | None = None  # a soliton that is held, and has not moved
        self._chosen = 1.0  # the soliton nearest to this ζ is the one to remove
        self._sites: Range = (-1, 1)  # the axis of the solitons
        self._window: Range = (-1, 1)  # and of the bands
        form = Form(session)
        sliders = "".join(self._band_slider(form, handle) for handle in _BAND_HANDLES)
        super().__init__(
            session,
            tab,
            f'<div class="handle-sliders controls-of-card">{sliders}</div>',
            on_grab=self._grab,
            on_drag=self._drag,
            on_release=self._release,
            on_remove=self._double_clicked,
            on_click=self._clicked,
        )
        form.attach(self.box)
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
        scene = self.session.scene
        if self._move is None:
            self._window = room_around(spectrum.data)
        figure = self.unmarked_bands(spectrum, True, self._window).marked(
            *band_handles(spectrum.data)
        )
        zones = spectrum.geometry.zones(scene.t)[1:-1]
        keys = "".join(self.swatch(zone.name, zone.name, "area") for zone in zones)
        x = turning_point(scene, spectrum)
        return with_local_spectrum(figure, spectrum, x, scene.t < 0), {
            "legend": f"<span>Between the fronts:</span>{keys}",
            "hint": "<span>Drag a band by its middle ■, or by an edge ○.</span>",
        }

    def _grab_band(self, grip: str, index: int) -> None:
        data = self.geometry.data
        pixel = (self._window[1] - self._window[0]) / 800
        decimals = -round(math.log10(pixel))
        for handle in _BAND_HANDLES:
            if data.is_step and (handle.grip, handle.number) == (grip, index):
                self._move = partial(self._move_band, handle, data, decimals)

    def _move_band(
        self, handle: _BandHandle, data: toda.InitialData, decimals: int, x: float
    ) -> None:
        try:
            moved = handle.moved(data, round(x, decimals))
        except toda.TodaError as error:
            self.session.refuse(error)
            return
        if moved.is_step:  # with equal bands the handle would vanish from under the pointer
            self.session.set_data(Source(table=moved, name="dragged bands"), 1.0)

    def _band_slider(self, form: Form, handle: _BandHandle) -> str:
        def newest() -> toda.InitialData:
            """Key presses may come faster than their data is scattered."""
            source, amplitude = self.session.draft
            pending = source.table if self.session.loading and amplitude == 1 else None
            return self.geometry.data if pending is None else pending

        def state() -> dict[str, float]:
            x = round(handle.place(newest()), 6)
            reach = 40 * _KEY_STEP
            return {"min": round(x - reach, 6), "max": round(x + reach, 6), "value": x}

        def move(x: float) -> None:
            data = newest()
            if not data.is_step:
                return
            # A key cannot slip past equal bands as a drag does, so it goes a step further.
            if not handle.moved(data, round(x, 6)).is_step:
                x += math.copysign(_KEY_STEP, x - handle.place(data))
            self._move_band(handle, data, 6, x)

        link = handle_key(handle.grip, handle.number)
        form.show_if(
            f'.handle-sliders [data-link="{link}"]', lambda geometry: geometry.data.is_step
        )
        slider = form.slider(handle.name, "The arrow keys move it along λ.", state, move, _KEY_STEP)
        return f'<label data-link="{link}">{handle.name}{slider}</label>'
