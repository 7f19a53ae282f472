"""Moves the point when Play or an arrow key is pressed, and steps through stages and the tour."""

from __future__ import annotations

import math
from typing import Any

import param

from explorer.common.point import PointModel
from explorer.features.rays.model import ray_site
from explorer.features.regions.model import Axes
from explorer.scene import guide
from explorer.scene.geometry import clip_site
from explorer.scene.tour import TOUR
from toda import MAX_TIME

_FRAME_SECONDS = 0.12
_WAIT_SECONDS = 0.02  # between looks at a solve that is not yet done
_OPENING_PAUSE = 0.8  # seconds for the tour's first picture to be drawn, before it moves
_OPENING_END = 14.0  # the time at which it stops, with the solitons still in the window
_TIME_STEP = 0.25  # the quickest waves have the period π
_RAY_FACTOR = 1.15  # on t, from one frame to the next
_SCALED_STEP = 0.012  # of a frame along n, on the scaled axis of the map
_LAST = 1.12  # on the scaled axis, a little into the soliton region


class Playback(param.Parameterized):
    """Moves the point. Play waits for each solve, so every frame shown is a solved one."""

    playing: bool = param.Boolean(False)  # type: ignore[assignment]

    def __init__(self, point: PointModel) -> None:
        super().__init__()
        self._point, self._session = point, point.session
        self._ticking = False
        self._starting = False  # whether the tour has been asked for, and should play when it comes
        self._until = math.inf  # the time at which Play stops by itself
        self._session.param.watch(self._scene_changed, "scene")
        self._session.on_close(lambda: self.param.update(playing=False))

    def toggle(self) -> None:
        self.playing, self._until = not self.playing, math.inf
        if self.playing and not self._ticking:
            self._tick()

    def start_tour(self) -> None:
        """Open the tour on the masses, and let them move for a while."""
        self._starting = True
        self._session.visit(guide.PLACES[0])

    def step_site(self, steps: int) -> None:
        self._session.change(n=clip_site(self._session.scene.n + steps))

    def step_time(self, steps: int) -> None:
        """Multiply |t| by a twentieth of a decade a step; below 0.1 comes 0."""
        t = self._session.scene.t
        size = float(f"{abs(t) * 10 ** (steps / 20):.3g}")
        size = min(size, MAX_TIME)
        if size < 0.1:
            size = 0.1 if steps > 0 else 0.0
        self._session.change(t=math.copysign(size, t) + 0.0)

    def step_stage(self, steps: int) -> None:
        if (solved := self._point.result) is not None:
            stages = solved.examination.stages
            index = min(
                max(solved.stage_index(self._session.scene.stage) + steps, 0), len(stages) - 1
            )
            tab = {} if self._session.scene.tab == "deformation" else {"tab": "deformation"}
            self._session.change(stage=stages[index].key, **tab)

    def step_tour(self, steps: int) -> None:
        if (stop := self._session.ahead.tour) is not None:
            self._session.visit((min(max(stop + steps, 1), len(TOUR)), 1))

    def step_part(self, steps: int) -> None:
        """Go through a scene's parts, and on to the next scene's. With no tour, through stages."""
        if (place := guide.place_of(self._session.ahead)) is None:
            if self._session.scene.tab == "deformation":
                self.step_stage(steps)
        elif 0 <= (index := guide.PLACES.index(place) + steps) < len(guide.PLACES):
            self._session.visit(guide.PLACES[index])

    def _scene_changed(self, event: Any) -> None:
        place = event.new.tour, event.new.part
        if self._starting and place == guide.PLACES[0]:
            self._starting, self._until, self.playing = False, _OPENING_END, True
            if not self._ticking:
                self._ticking = True
                self._session.loop.call(self._tick, _OPENING_PAUSE)
        elif place != (event.old.tour, event.old.part):
            self.playing = False

    def _tick(self) -> None:
        if self._session.scene.t >= self._until:
            self.playing = False
        self._ticking = self.playing
        if self.playing:
            if ready := not (self._point.busy or self._session.loading):
                self._session.change(**self._next())
            self._session.loop.call(self._tick, _FRAME_SECONDS if ready else _WAIT_SECONDS)

    def _next(self) -> dict[str, Any]:
        """The point of the next frame. At the end of its path it starts again."""
        scene, spectrum = self._session.scene, self._session.spectrum
        assert spectrum is not None
        if scene.path == "t":
            t = (math.floor(scene.t / _TIME_STEP) + 1) * _TIME_STEP
            return {"t": t if t <= MAX_TIME else 0.0}
        if scene.path == "ray":
            later = float(f"{max(abs(scene.t), 1) * _RAY_FACTOR:.3g}")
            t = 1.0 if abs(scene.t) >= MAX_TIME else min(later, MAX_TIME)
            return {"t": -t if scene.t < 0 else t, "n": ray_site(scene, spectrum, t)}
        # Even steps on the scaled axis give each region its share of the frames, however thin it
        # is in n.
        axes, t = Axes.around(spectrum, scene.t, scaled=True), abs(scene.t)
        x = float(axes.scaled_x(scene.n, t)) + _SCALED_STEP
        if x > _LAST:
            return {"n": clip_site(min(float(axes.site(-_LAST, t)), spectrum.centre - 3))}
        return {"n": clip_site(max(float(axes.site(x, t)), scene.n + 1))}
