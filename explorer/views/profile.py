"""The profiles of a and b against n."""

from __future__ import annotations

from typing import Any

import numpy as np
from bokeh import models as bk

import toda

from ..models import fields
from ..models.profile import (
    OVERLAY_TIME,
    Known,
    OverlayModel,
    ProfileModel,
    distance,
    window_between,
    window_of,
)
from . import markup
from .card import Card
from .plot import Plot


class _Strip:
    """The plot of one quantity."""

    def __init__(self, quantity: str, x_range: Any) -> None:
        self.quantity = quantity
        self.plot = plot = Plot(f"profile-{quantity}", "n", quantity, x_range=x_range)
        plot.figure.update(min_border_left=64, min_border_top=3)
        plot.x_axis.visible = quantity == "b"
        plot.x_axis.ticker.min_interval = 1
        self._tints = plot.layer(
            bk.VStrip, "x0 x1", "image", fill_color="colour", fill_alpha=0.24, line_color=None
        )
        self._band = plot.layer(
            bk.Patch,
            "x y",
            fill_color="first",
            fill_alpha=0.65,
            line_color="first",
            line_join="round",
        )
        self._line, self._dots = plot.line("first", 1.4), plot.dots("first", 4.5)
        self._stepped = plot.line("second", 1.3, line_dash=[4, 4])
        self._doubtful = plot.dots("alarm", 7, "alarm", marker="x")
        self.cursor = plot.rules("x", level="overlay", line_width=1.2)

    def draw(self, known: Known, stepped: Known | None, pixels: int) -> None:
        tints = known.tints()
        self._tints.show(
            x0=[float(tint[0]) for tint in tints],
            x1=[float(tint[1]) for tint in tints],
            colour=[str(tint[2]) for tint in tints],
        )
        outline, nothing = known.outline(self.quantity, pixels), np.empty(0)
        line = (
            {"x": outline.n, "y": outline.low}
            if outline.high is None
            else {"x": nothing, "y": nothing}
        )
        self.plot.fit(known.rows[self.quantity])
        self._line.show(**line)
        self._dots.show(**line) if known.window[1] - known.window[
            0
        ] < pixels / 4 else self._dots.clear()
        self._band.clear() if outline.high is None else self._band.show(**_around(outline))
        self._stepped.clear() if stepped is None else self._stepped.show(
            **_around(stepped.outline(self.quantity, pixels))
        )
        doubtful = known.doubtful
        doubtful = doubtful[:: len(doubtful) // 300 + 1]
        self._doubtful.show(x=doubtful["n"].astype(float), y=doubtful[self.quantity].copy())


def _around(outline: Any) -> dict[str, Any]:
    if outline.high is None:
        return {"x": outline.n, "y": outline.low}
    return {"x": np.r_[outline.n, outline.n[::-1]], "y": np.r_[outline.low, outline.high[::-1]]}


class ProfileView(Card):
    def __init__(self, model: ProfileModel, tab: str) -> None:
        session = model.session
        self._model, self._overlay, self._pixels = model, OverlayModel(session, (tab,)), 600
        shared = bk.Range1d()
        self._strips = _Strip("a", shared), _Strip("b", shared)
        for strip in self._strips:
            strip.plot.on_zoom(self._zoomed, "width")
            strip.plot.on_click(self._clicked)
        self._leader = self._strips[0].plot
        self._leader.on_resize(self._resized)
        body = '<div data-slot class="fill"></div><div data-slot class="fill with-axis"></div>'
        super().__init__(
            session, tab, "profile", "Solution", [strip.plot for strip in self._strips], body
        )
        self.follow(self._draw, model, self._overlay, "overlay", "theme")
        self.follow(self._mark, "n")

    def _zoomed(self, x0: float, x1: float, y0: float, y1: float) -> None:
        window = window_between(x0, x1)
        self._leader.hold(window)
        self.session.change(window=window)

    def _clicked(self, x: float, y: float) -> None:
        if (known := self._model.result) is not None:
            self.session.change(n=known.site_at(x, self._pixels))

    def _resized(self, width: int, height: int) -> None:
        if abs(width - self._pixels) > 40:
            self._pixels = width
            self._draw()

    def _mark(self) -> None:
        for strip in self._strips:
            strip.cursor.show(x=[self.session.scene.n])

    def _draw(self) -> None:
        scene, spectrum, model = self.session.scene, self.session.spectrum, self._model
        tools = markup.fit("window", scene.window) + markup.toggle(
            "Time stepping", "overlay", scene.overlay
        )
        progress = self.bar(min(model.progress, self._overlay.progress))
        if (known := model.result) is None or spectrum is None:
            self.box.write(tools=tools, progress=progress, empty=self.waiting(model))
            return
        if not len(known.rows) and model.progress < 1:
            # The last picture stays for the moment until the first new sites arrive.
            self.box.write(
                tools=tools,
                progress=progress,
                empty="",
                note=f"Solving at t = {fields.write(known.instant.t)}…",
            )
            return
        stepped = self._overlay.result.beside(known) if self._overlay.result else None
        window = window_of(scene, spectrum)
        self._leader.aim(window, window)
        for strip in self._strips:
            strip.draw(known, stepped, self._pixels)
        self.box.write(
            tools=tools,
            progress=progress,
            empty="",
            legend=self._legend(known, stepped),
            note=self._note(known, stepped),
        )

    def _legend(self, known: Known, stepped: Known | None) -> str:
        enveloped = known.outline("a", self._pixels).high is not None
        legend = (
            self.key("envelope", "first", "area")
            if enveloped
            else self.key("inverse scattering", "first")
        )
        if stepped is not None:
            legend += self.key("time stepping", "second", "dashed")
        regions = {region for *_, region in known.tints()}
        return legend + "".join(
            markup.key(markup.REGION_NAMES[region], self.colours[region] + "66", "area")
            for region in toda.Region
            if region in regions
        )

    def _note(self, known: Known, stepped: Known | None) -> str:
        notes = [f"{markup.plural(len(known.rows), 'site')} at t = {fields.write(known.instant.t)}"]
        if known.sampled:
            notes[0] += ", in short runs: zoom for more"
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
        return " · ".join(notes)
