"""The contours of a stage, over the sign of the exponent."""

from __future__ import annotations

from html import escape
from typing import Any

from explorer.common.contour_figure import contour_figure
from explorer.common.contours import Picture, picture_of
from explorer.common.frames import Frames
from explorer.common.point import Inspection, PointModel, has_digits
from explorer.kit import markup
from explorer.kit.card import FigureCard
from explorer.scene.session import Session
from explorer.scene.settings import Scene


class ContourView(FigureCard):
    """The scene's stage on the deformation tab, and elsewhere the last, with its `piece`.

    It draws the point's solve, or that of `solves`.
    """

    def __init__(
        self,
        session: Session,
        tab: str,
        piece: Inspection[Any] | None = None,
        solves: PointModel | None = None,
        **gestures: Any,
    ) -> None:
        point = solves or PointModel.of(session)
        self._aspect, self._piece, self._staged = 1.4, piece, tab == "deformation"
        self._height = 150
        self._model: Inspection[Picture] = Frames(point, tab, picture_of, self._arguments)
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
        self.follow(self._draw, self._model, *([piece] if piece else []), "nodes", "theme")
        self.follow(self._offer, "spectrum", "follow", "nodes", "view")

    def _arguments(self, scene: Scene) -> tuple[Any, ...]:
        stage, partway = (scene.stage, scene.partway) if self._staged else ("truncation", None)
        return stage, scene.follow, scene.view, self._aspect, partway

    def _resized(self, _: str, width: int, height: int) -> None:
        if height > 0 and abs(width / height / self._aspect - 1) > 0.05:
            self._aspect = round(min(max(width / height, 0.1), 10), 2)
            self._model.refresh()
        if height > 0 and abs(height / self._height - 1) > 0.2:
            self._height = height
            self._draw()

    def _zoomed(self, _: str, x0: float, x1: float, y0: float, y1: float) -> None:
        if (picture := self._model.result) is not None:
            view = picture.home.view_of(x0, x1, y0, y1)
            self.plot.hold((picture.home, view))
            self.session.change(view=view)

    def _clicked(self, _: str, x: float, y: float) -> None:
        picture = self._model.result
        if picture and not self._staged and (index := picture.nearest(complex(x, y))) is not None:
            self.session.change(piece=index, tab="debug")

    def tools(self) -> str:
        """The HTML of the buttons in the header."""
        scene = self.session.scene
        return (
            markup.fit("view", scene.view)
            + markup.toggle("Follow x" if self.is_step else "Follow z₀", "follow", scene.follow)
            + markup.toggle("Nodes", "nodes", scene.nodes)
        )

    def _offer(self) -> None:
        self.box.write(tools=self.tools())

    def _draw(self) -> None:
        if (picture := self._model.result) is None:
            self.present(None, empty=self.waiting(self._model))
            return
        scene, piece = self.session.scene, self._piece and self._piece.result
        x0, x1, y0, y1 = picture.home.zoomed(scene.view).box
        self.plot.show_ranges((picture.home, scene.view), (x0, x1), (y0, y1))
        chosen = piece.curve if piece and piece.curve in picture.stage.curves else None
        figure = contour_figure(picture, scene.nodes, chosen, self._height)
        self.present(figure, note=_note(picture))


def _note(picture: Picture) -> str:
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
        note += " " + markup.alarm(f"These contours {missed}; the values above are solved apart.")
    return note
