"""The eigenvalues and their solitons, to be edited by dragging."""

from __future__ import annotations

from collections.abc import Callable

from explorer.features.spectrum.view import EigenvalueView
from explorer.kit import markup
from explorer.plots.chart import Figure, Range
from explorer.plots.solitons import editable, sites_around
from explorer.scene import solitons
from explorer.scene.session import Session

from .model import Soliton, SpectrumEditor

_HINT = "Drag an eigenvalue, or its soliton. A click on the right adds one."
_SWITCH = "Switch the {} of the data off, or on again."
_REMOVE = "Remove the ringed soliton. A double click removes any."
_OFF = "The solitons are switched off."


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
        shown = editable(figure, spectrum, self._sites, self._index())
        return super().present(shown, **parts | {"tools": tools, "hint": hint})
