"""The sidebar: the data, the point and the accuracy."""

from __future__ import annotations

import math
from html import escape
from typing import Any

import toda

from ..models import fields
from ..models.playback import Playback
from ..models.session import Session
from . import markup
from .box import Box, part, slot
from .card import View
from .rays import RAY_NAMES
from .widgets import Form, problem

_OWN = "own"
_ZERO = -1.05  # the end of the logarithmic slider, just below t = 0.1, stands for t = 0


_SKELETON = (
    f'<h2>Initial data</h2><div class="row">{slot()}{slot("typed")}</div>'
    f"{part('table', 'muted')}{problem('data')}"
    f"{slot()}{problem('a')}{slot()}{problem('b')}"
    f'<div class="row">{slot("typed")}{slot()}</div>{problem("amplitude")}'
    f'<h2>Point</h2><div class="row">{slot()}{slot()}</div>{problem("n")}{problem("t")}'
    f'<div class="row slider"><i>n</i>{slot()}</div><div class="row slider"><i>t</i>{slot()}</div>'
    f'<div class="row">{part("play", "typed")}{slot()}</div>'
    f'<h2>Accuracy</h2><div class="row">{slot()}{slot()}</div>{problem("tol")}'
    f"{problem('truncation')}"
    f"{part('overrides', 'row')}{part('counts', 'counts')}"
)


class Controls(View):
    def __init__(self, session: Session, playback: Playback) -> None:
        super().__init__(session)
        self._playback = playback
        form = Form(session)
        presets = {name: name for name in toda.PRESETS} | {"your own": _OWN}
        paths = {"along n": "n"} | {f"n = {label}": ray for ray, label in RAY_NAMES.items()}
        widgets = [
            form.select(
                "Preset", presets, lambda: session.draft[0].preset or _OWN, self._choose_preset
            ),
            form.upload("Upload", session.open_data_file),
            form.text("a", "a(n)", lambda: session.draft[0].formulas[0]),
            form.text("b", "b(n)", lambda: session.draft[0].formulas[1]),
            form.text("amplitude", "Amplitude", lambda: fields.write(session.draft[1])),
            form.slider(
                "Amplitude slider",
                self._amplitude,
                lambda value: session.enter("amplitude", f"{value:.2f}"),
                0.01,
            ),
            form.text("n", "n"),
            form.text("t", "t"),
            form.slider("n slider", self._site, lambda value: session.change(n=round(value)), 1),
            form.slider("t slider", self._time, self._move_time, 0.01),
            form.select(
                "Path",
                paths,
                lambda: session.scene.ray if session.scene.path == "ray" else "n",
                self._choose_path,
            ),
            form.text("tol", "Tolerance"),
            form.text("truncation", "Truncation", placeholder="auto"),
        ]
        self.box = Box("controls", _SKELETON, widgets)
        form.report(self.box, "data", "a", "b", "amplitude", "n", "t", "tol", "truncation")
        session.param.watch(self._describe, ["scene", "counts"])
        playback.param.watch(self._describe, "playing")
        self._describe()

    def _amplitude(self) -> dict[str, Any]:
        value = self.session.draft[1]
        return {"start": min(0.0, value), "end": max(5.0, value), "value": value}

    def _site(self) -> dict[str, Any]:
        scene, spectrum = self.session.scene, self.session.spectrum
        low, high = spectrum.reach(scene.t) if spectrum else (scene.n - 1, scene.n + 1)
        return {"start": low, "end": high, "value": min(max(scene.n, low), high)}

    def _time(self) -> dict[str, Any]:
        t = abs(self.session.scene.t)
        return {
            "start": _ZERO,
            "end": 9.0,
            "value": round(math.log10(max(t, 0.1)), 2) if t else _ZERO,
        }

    def _move_time(self, position: float) -> None:
        size = float(f"{10**position:.3g}") if position > -1.005 else 0.0
        self.session.change(t=math.copysign(size, self.session.scene.t) + 0.0)

    def _choose_preset(self, name: str) -> None:
        if name == _OWN:  # start from the preset's formulas
            self.session.enter("a", self.session.draft[0].formulas[0])
        else:
            self.session.enter("preset", name)

    def _choose_path(self, choice: str) -> None:
        self.session.change(**({"path": "n"} if choice == "n" else {"path": "ray", "ray": choice}))

    def _describe(self, *_: Any) -> None:
        scene, counts = self.session.scene, self.session.counts
        table = scene.source.table
        rows = [
            (
                label,
                *(
                    f'<span id="{what}-{how}">{counts[f"{what} {how}"]:,}</span>'
                    for how in ("solved", "reused")
                ),
            )
            for what, label in (
                ("points", "Points"),
                ("sites", "Profile sites"),
                ("scattering", "Scattering"),
            )
        ]
        overridden = any(name != "truncation" for name, _ in scene.overrides)
        self.box.write(
            table=""
            if table is None
            else f"{escape(scene.source.name[:60])}: {markup.plural(len(table.n), 'site')}",
            play=markup.button(
                "Pause" if self._playback.playing else "Play",
                classes="primary wide",
                command="play",
            ),
            overrides=markup.alarm("Overrides are on.") + markup.button("Reset", command="reset")
            if overridden
            else "",
            counts=markup.table(("", "solved", "reused"), rows, named=True),
        )
