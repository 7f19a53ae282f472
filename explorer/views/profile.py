"""The profiles of the solution against n."""

from __future__ import annotations

from html import escape

import toda

from ..models.profile import (
    OVERLAY_TIME,
    Known,
    OverlayModel,
    ProfileModel,
    distance,
    window_between,
)
from ..plots import solution
from ..plots.chart import Figure, Layer
from . import markup
from .card import FigureCard


class ProfileView(FigureCard):
    shows = ("t", "tol")

    def __init__(self, model: ProfileModel, tab: str) -> None:
        session = model.session
        self._model, self._overlay, self._pixels = model, OverlayModel(session, (tab,)), 550
        self._unmarked: Figure | None = None
        self._note = ""
        super().__init__(
            session,
            tab,
            "profile",
            "Solution",
            zoom="width",
            on_zoom=self._zoomed,
            on_click=self._clicked,
            on_resize=self._resized,
        )
        self.follow(self._draw, model, self._overlay, "overlay", "mechanical", "window")
        self.follow(self._point, "n", "theme")

    def numbers(self, figure: Figure) -> toda.Profile | None:
        return self._model.result.profile() if self._model.result else None

    def _zoomed(self, _: str, x0: float, x1: float, y0: float, y1: float) -> None:
        window = window_between(x0, x1)
        self.plot.hold(window)
        self.session.change(window=window)

    def _clicked(self, _: str, x: float, y: float) -> None:
        if (known := self._model.result) is not None:
            self.session.change(n=known.site_at(x, self._pixels))

    def _resized(self, _: str, width: int, height: int) -> None:
        if abs(width - self._pixels) > 40:
            self._pixels = min(max(width, 20), 8000)
            self._draw()

    def _point(self) -> None:
        if self._unmarked is not None:
            cursor = Layer("rule", [self.session.scene.n], size=1.2, top=True)
            self.present(self._unmarked.marked(cursor), note=self._note)

    def _draw(self) -> None:
        scene, model = self.session.scene, self._model
        self.box.write(
            tools=markup.fit("window", scene.window)
            + markup.toggle("Δq, p", "mechanical", scene.mechanical)
            + markup.toggle("Time stepping", "overlay", scene.overlay),
            progress=self.bar(min(model.progress, self._overlay.progress)),
        )
        if (known := model.result) is None:
            self.present(None, empty=self.waiting(model))
            return
        stepped = self._overlay.result.beside(known) if self._overlay.result else None
        window = scene.window or known.window
        self.plot.show_ranges(window, window)
        quantities = ("displacement", "momentum") if scene.mechanical else ("a", "b")
        self._unmarked = solution.profile(known, quantities, self._pixels, stepped)
        self._note = " · ".join([escape(self._unmarked.note), *self._remarks(known, stepped)])
        self._point()

    def _remarks(self, known: Known, stepped: Known | None) -> list[str]:
        notes = ["zoom for more"] * known.sampled
        if self._model.problem:
            notes.append(markup.alarm(self._model.problem))
        if len(doubtful := known.doubtful):
            notes.append(
                markup.alarm(
                    f"× {len(doubtful):,} above tolerance, up to "
                    f"{markup.size(doubtful['error'].max())}; click one for why"
                )
            )
        if stepped is not None and (gap := distance(known, stepped)) is not None:
            notes.append(f"time stepping differs by {markup.size(gap)}")
        elif self.session.scene.overlay and abs(known.instant.t) > OVERLAY_TIME:
            notes.append(f"no time stepping past |t| = {OVERLAY_TIME:g}: its cost grows like t²")
        elif self._overlay.problem:
            notes.append(markup.alarm(self._overlay.problem))
        return notes
