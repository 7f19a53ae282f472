"""The contours of a stage, over the sign of the exponent."""

from __future__ import annotations

from typing import Any

import numpy as np
from bokeh import models as bk

from ..models.contours import Picture, Points, draw
from ..models.point import Inspection, PointModel
from ..models.scene import Scene
from . import markup
from .card import Card
from .plot import Plot

_MARKS = {"z0": "z₀", "alpha": "α", "beta": "β"}
_JUMPS = ("J", "P", "M", "L", "U", "D", "circle", "pole")


def _xy(z: Points) -> dict[str, Any]:
    return {"x": z.real.copy(), "y": z.imag.copy()}


class ContourView(Card):
    """Shows the scene's stage on the deformation tab, and the solved problem elsewhere.

    `piece` is highlighted.
    """

    def __init__(self, point: PointModel, tab: str, piece: Inspection[Any] | None = None) -> None:
        self._aspect, self._piece, self._staged = 1.3, piece, tab == "deformation"
        self._model: Inspection[Picture] = Inspection(point, tab, draw, self._arguments)
        self._plot = plot = Plot("contours", "Re z", "Im z")
        plot.figure.min_border_left = (
            62  # room for the longest tick labels, so that a zoom keeps its shape
        )
        self._shades = plot.layer(
            bk.Patches, "xs ys fill_alpha", fill_color="colour", line_color=None
        )
        self._chosen = plot.line("ink", 11, line_alpha=0.22, line_cap="round")
        self._strokes = plot.layer(
            bk.MultiLine,
            "xs ys line_width line_alpha",
            line_color="colour",
            line_join="round",
            line_cap="round",
        )
        self._symbols = plot.layer(
            bk.Scatter, "x y marker size angle", fill_color="colour", line_color="colour"
        )
        self._nodes = plot.dots("paper", 4, "ink", line_width=0.8)
        self._names = plot.layer(
            bk.Text,
            "x y text x_offset y_offset",
            text_color="ink",
            text_font_size="15px",
            text_align="center",
            text_baseline="middle",
        )
        plot.on_zoom(self._zoomed)
        plot.on_click(self._clicked)
        plot.on_resize(self._resized)
        super().__init__(point.session, tab, "contours", "Contours", [plot])
        self.follow(self._draw, self._model, "nodes")
        self.follow(self._label, self._model, "follow", "nodes", "view", "theme")
        if piece is not None:
            self.follow(self._highlight, piece)

    def _arguments(self, scene: Scene) -> tuple[Any, ...]:
        return scene.stage if self._staged else "truncation", scene.follow, scene.view, self._aspect

    def _resized(self, width: int, height: int) -> None:
        if abs(width / height / self._aspect - 1) > 0.012:
            self._aspect = width / height
            self._model.refresh()

    def _zoomed(self, x0: float, x1: float, y0: float, y1: float) -> None:
        if (picture := self._model.result) is not None:
            view = picture.home.view_of(x0, x1, y0, y1)
            self._plot.hold((picture.home, view))
            self.session.change(view=view)

    def _clicked(self, x: float, y: float) -> None:
        picture = self._model.result
        if picture and not self._staged and (index := picture.nearest(complex(x, y))) is not None:
            self.session.change(piece=index, tab="debug")

    def _draw(self) -> None:
        if (picture := self._model.result) is None:
            return
        view = self.session.scene.view
        x0, x1, y0, y1 = picture.home.zoomed(view).box
        self._plot.aim((picture.home, view), (x0, x1), (y0, y1))
        self._shades.show(
            xs=[ring.real.copy() for _, ring in picture.shades],
            ys=[ring.imag.copy() for _, ring in picture.shades],
            colour=["growth" if sign > 0 else "decay" for sign, _ in picture.shades],
            fill_alpha=[0.11 if sign > 0 else 0.05 for sign, _ in picture.shades],
        )
        strokes = [(picture.circle, "muted", 0.6, 0.6), (picture.flagged, "alarm", 12, 0.3)]
        strokes += [
            (z, label, 2.4 if kept else 1.3, 1 if kept else 0.38)
            for (label, kept), z in picture.strokes.items()
        ]
        lines, colours, widths, alphas = zip(
            *(stroke for stroke in strokes if len(stroke[0])), strict=True
        )
        self._strokes.show(
            xs=[z.real.copy() for z in lines],
            ys=[z.imag.copy() for z in lines],
            colour=list(colours),
            line_width=list(widths),
            line_alpha=list(alphas),
        )
        symbols = [
            (z, "triangle", 7, angle - np.pi / 2, label) for z, angle, label in picture.arrows
        ]
        symbols += [(z, "x", 9, 0, "ink") for z in picture.poles]
        symbols += [(z, "circle", 4, 0, "ink") for z in picture.marks.values()]
        self._symbols.show(
            x=[float(symbol[0].real) for symbol in symbols],
            y=[float(symbol[0].imag) for symbol in symbols],
            **{
                name: [symbol[k] for symbol in symbols]
                for k, name in enumerate(("marker", "size", "angle", "colour"), 1)
            },
        )
        self._nodes.show(**_xy(picture.nodes if self.session.scene.nodes else picture.nodes[:0]))
        self._name_marks(picture)

    def _name_marks(self, picture: Picture) -> None:
        """α and β wait for a zoom if their names would collide with that of z₀."""
        marks = picture.marks
        if "alpha" in marks and abs(marks["alpha"] - marks["beta"]) < 0.2 * picture.frame.half:
            marks = {name: z for name, z in marks.items() if name == "z0"}
        places = [picture.beside(z) for z in marks.values()]
        self._names.show(
            text=[_MARKS.get(name, name) for name in marks],
            x=[z.real for z, _ in places],
            y=[z.imag for z, _ in places],
            x_offset=[13 * away.real for _, away in places],
            y_offset=[-13 * away.imag for _, away in places],
        )

    def _highlight(self) -> None:
        piece = self._piece.result if self._piece else None
        self._chosen.show(**_xy(np.empty(0, complex) if piece is None else piece.curve.z))

    def _label(self) -> None:
        scene, picture = self.session.scene, self._model.result
        tools = (
            markup.fit("view", scene.view)
            + markup.toggle("Follow z₀", "follow", scene.follow)
            + markup.toggle("Nodes", "nodes", scene.nodes)
        )
        if picture is None:
            self.box.write(tools=tools, empty=self.waiting(self._model))
            return
        labels, exponent = {label for label, _ in picture.strokes}, picture.stage.exponent_name
        legend = "".join(self.key(label, label) for label in _JUMPS if label in labels)
        if not all(kept for _, kept in picture.strokes):
            legend += self.key("cut", "muted", "thin")
        if flags := {curve.flag for curve in picture.stage.curves if curve.flag}:
            legend += markup.key(", ".join(sorted(flags)), self.colours["alarm"] + "66", "area")
        legend += markup.key(f"{exponent} &gt; 0", self.colours["growth"] + "55", "area")
        legend += markup.key("&lt; 0", self.colours["decay"] + "33", "area")
        examination, point = picture.solved.examination, picture.solved.point
        changes = [
            text
            for text, made in (
                ("mirrored", examination.mirrored),
                ("time-reversed", examination.reversed),
            )
            if made
        ]
        note = f"{markup.plural(point.pieces, 'piece')}, {markup.plural(point.nodes, 'node')}"
        note = note if picture.stage.key == "truncation" else "Before truncation"
        if picture.stage.key == "truncation" and not point.pieces:
            note += ": every jump is below the threshold"
        if changes:
            note += f" · solved for the {' and '.join(changes)} data"
        self.box.write(tools=tools, empty="", legend=legend, note=note)
