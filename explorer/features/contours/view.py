"""The card of the contours, and the overlays that it has in each place where it is shown."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import Any, cast

from explorer.common.contour_figure import contour_figure
from explorer.common.contours import Picture, picture_of
from explorer.common.frames import Frames
from explorer.common.point import PointModel, has_digits
from explorer.figures.chart import Figure
from explorer.kit import markup
from explorer.kit.card import FigureCard
from explorer.scene.session import Session
from explorer.scene.settings import Scene

from .handles import Handles
from .meter import Meter
from .model import Backdrop, SketchModel
from .overlays import (
    AutomaticTurningPoint,
    ChosenPiece,
    Context,
    Drawing,
    Overlay,
    PhasePortrait,
    UnsolvedOutline,
)

_ALWAYS = (UnsolvedOutline, AutomaticTurningPoint)  # these show an override wherever it is in force


def solved_contours(session: Session, tab: str) -> ContourView:
    return ContourView(session, tab, _ALWAYS)


def stage_contours(session: Session, tab: str) -> ContourView:
    return ContourView(session, tab, [PhasePortrait, *_ALWAYS])


def draggable_contours(session: Session, tab: str) -> ContourView:
    return ContourView(session, tab, [PhasePortrait, *_ALWAYS, Handles])


def debug_contours(session: Session, tab: str) -> ContourView:
    return ContourView(session, tab, [ChosenPiece, PhasePortrait, *_ALWAYS, Handles, Meter])


class ContourView(FigureCard):
    """The contours of the current point, over the sign of the exponent.

    It shows the scene's stage while the scene is on the Deformation tab, and otherwise the last
    stage, which is the one that was solved. Each of `overlays` then adds to the drawing in turn.
    """

    def __init__(self, session: Session, tab: str, overlays: Sequence[type[Overlay]]) -> None:
        point = PointModel.of(session)
        self._aspect, self._height = 1.4, 150  # guesses, until the browser reports the size
        self._plain: Figure | None = None  # the figure before the overlays
        sketches = SketchModel(point, tab, always=any(kind.needs_sketch for kind in overlays))
        backdrop = Backdrop(point, sketches)
        self._pictures = Frames(cast(PointModel, backdrop), tab, picture_of, self._arguments)
        context = Context(session, tab, self._pictures, sketches, backdrop, self._changed)
        self.overlays = [kind(context) for kind in overlays]
        gestures: dict[str, Any] = {}
        for overlay in self.overlays:
            gestures |= overlay.gestures()
        super().__init__(
            session,
            tab,
            "contours",
            "Contours",
            zoom="both",
            on_zoom=self._zoomed,
            on_click=self._clicked,
            on_resize=self._resized,
            **gestures,
        )
        for overlay in self.overlays:
            self.box.actions |= overlay.actions()
        self.follow(self._draw, self._pictures, "nodes", "theme")
        inputs = [source for overlay in self.overlays for source in overlay.inputs()]
        self.follow(self._draw_overlays, *inputs)
        self.follow(self._draw_tools, "spectrum", "follow", "nodes", "view", "unknown")

    def stale_classes(self) -> str:
        """During a drag the outline is current, so the class "held" keeps the plot bright."""
        return "stale held" if any(overlay.dragging for overlay in self.overlays) else "stale"

    def _arguments(self, scene: Scene) -> tuple[Any, ...]:
        """Those of `picture_of`, after the solve."""
        if scene.tab == "deformation":
            return scene.stage, scene.follow, scene.view, self._aspect, scene.partway
        return "truncation", scene.follow, scene.view, self._aspect, None

    def _resized(self, _: str, width: int, height: int) -> None:
        """Fit the window and the spacing of names to the plot. Small changes are not worth it."""
        if height > 0 and abs(width / height / self._aspect - 1) > 0.05:
            self._aspect = round(min(max(width / height, 0.1), 10), 2)
            self._pictures.refresh()
        if height > 0 and abs(height / self._height - 1) > 0.2:
            self._height = height
            self._draw()

    def _zoomed(self, _: str, x0: float, x1: float, y0: float, y1: float) -> None:
        if (picture := self._pictures.result) is not None:
            view = picture.home.view_of(x0, x1, y0, y1)
            self.plot.hold((picture.home, view))
            self.session.change(view=view)

    def _clicked(self, _: str, x: float, y: float) -> None:
        """Inspect the piece under the pointer. Only the last stage has pieces."""
        picture = self._pictures.result
        if picture is None or self.session.scene.tab == "deformation":
            return
        if (index := picture.nearest(complex(x, y))) is not None:
            self.session.change(piece=index, tab="debug")

    def _draw_tools(self) -> None:
        scene = self.session.scene
        self.box.write(
            tools=markup.fit("view", scene.view)
            + markup.toggle(f"Follow {self.geometry.focus_symbol}", "follow", scene.follow)
            + markup.toggle("Nodes", "nodes", scene.nodes)
            + "".join(overlay.tools() for overlay in self.overlays)
        )

    def _draw(self) -> None:
        scene, picture = self.session.scene, self._pictures.result
        self._plain = None
        if picture is not None:
            x0, x1, y0, y1 = picture.home.zoomed(scene.view).box
            self.plot.show_ranges((picture.home, scene.view), (x0, x1), (y0, y1))
            self._plain = contour_figure(picture, scene.nodes, self._height)
        self._draw_overlays()

    def _changed(self) -> None:
        """An overlay has something new to show."""
        if self.open:
            self._draw_overlays()
            self.mark_stale()

    def _draw_overlays(self) -> None:
        picture = self._pictures.result
        parts = {name: html for overlay in self.overlays for name, html in overlay.parts().items()}
        if picture is None or self._plain is None:
            self.present(None, empty=self.waiting(self._pictures), **parts)
            return
        drawing = Drawing(picture, self._plain, _note(picture))
        for overlay in self.overlays:
            overlay.draw(drawing)
        self.present(drawing.figure, note=drawing.note, hint=drawing.hint, **parts)


def _note(picture: Picture) -> str:
    """The size of the problem, which problem it is, and whether it missed the tolerance."""
    solved, point = picture.solved, picture.solved.point
    note = f"{markup.plural(point.pieces, 'piece')}, {markup.plural(point.nodes, 'node')}"
    if picture.stage.key != "truncation":
        note = "Before truncation"
    elif not point.pieces:
        note += ": every jump is below the threshold"
    note += f". {escape(solved.examination.problem)} {solved.departure}".rstrip()
    if point.warning and not solved.overrides:
        missed = (
            f"reach only {markup.size(point.error)}" if has_digits(point.error) else "break down"
        )
        note += " " + markup.alarm(
            f"These contours {missed}, so a and b are found by another solve."
        )
    return note
