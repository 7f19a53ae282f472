"""The sidebar: the data, the point and the accuracy."""

from __future__ import annotations

import math
from functools import partial
from html import escape
from typing import Any

import toda
from explorer.features.rays.view import RAY_NAMES
from explorer.kit import markup
from explorer.kit.box import Box, part
from explorer.kit.view import View
from explorer.kit.widgets import Form, problem
from explorer.scene import fields
from explorer.scene.geometry import Geometry
from explorer.scene.session import Session
from explorer.scene.settings import Settings, Source
from explorer.scene.spectrum import REST

from .playback import Playback

_OWN = "own"
_ZERO = -1.01  # the end of the logarithmic slider, just below t = 0.1, stands for t = 0

_FORMULAS = {
    "a": "Flaschka's aₙ = ½ exp((qₙ − qₙ₊₁)/2) at t = 0, as a formula in n. At rest it is 1/2.",
    "b": "Flaschka's bₙ = −pₙ/2 at t = 0, as a formula in n. For a step, try 1.5 tanh(n).",
    "q": "The position of mass n at t = 0, as a formula in n. At rest it is constant.",
    "p": "The momentum of mass n at t = 0, as a formula in n. For a step, try -3 tanh(n).",
}


def _table(source: Source) -> str:
    """What is said of data that is a table, in place of its formulas."""
    if (table := source.table) is None:
        return ""
    text = f"{escape(source.name[:60])}: {source.extent}. "
    if not table.left == table.right == REST:
        sides = "(a, b) goes from ({:.4g}, {:.4g}) to ({:.4g}, {:.4g}). "
        text += sides.format(*table.left, *table.right)
    return text + escape(source.summary)


def _without(source: Source) -> str:
    if not source.without:
        return ""
    return f"Shown without its {' or '.join(source.without)}: see the Data tab."


def _has_ray(ray: str, geometry: Geometry) -> bool:
    return ray in geometry.rays


class Sidebar(View):
    """The controls of the data, the point and the accuracy."""

    def __init__(self, session: Session, playback: Playback) -> None:
        super().__init__(session)
        self._playback, self._tab_plays = playback, False
        form = Form(session)
        self.box = Box("controls", self._data(form) + self._point(form) + self._accuracy(form))
        form.attach(self.box)
        self.follow(self._describe, "source", "variables", "overrides")
        session.param.watch(self._describe, "warnings")
        playback.param.watch(self._describe, "playing")
        session.param.watch(self._count, "counts")
        self._count()

    def lay_out(self, strip: bool, tab_plays: bool) -> None:
        """As a `strip`, it has only the preset, the amplitude and the point.

        If the tab has a Play button of its own, the one here takes another name and stands back.
        """
        if tab_plays != self._tab_plays:
            self._tab_plays = tab_plays
            self._describe()
        typing = f"typing-{self.session.scene.variables}"
        self.classify(f"{typing} strip" if strip else typing)

    def _data(self, form: Form) -> str:
        session, about = self.session, markup.about("amplitude")

        def formula(name: str) -> str:
            field = form.text(
                name,
                f"{name}(n)",
                _FORMULAS[name],
                lambda: session.draft[0].formulas.get(name, ""),
            )
            return f'<div class="formula-{name}">{field}{problem(name)}</div>'

        preset = form.select(
            "Preset",
            "Initial data to start from.",
            {name: name for name in toda.PRESETS} | {"your own": _OWN},
            lambda: session.draft[0].preset or _OWN,
            self._choose_preset,
        )
        upload = form.upload("Upload", session.open_data_file, "A table of a and b, or q and p.")
        typed = form.text("amplitude", "Amplitude", about, lambda: fields.write(session.draft[1]))
        slider = form.slider(
            "Amplitude slider",
            about,
            self._amplitude,
            lambda value: session.enter("amplitude", f"{value:.2f}"),
            0.01,
        )
        return (
            '<section class="initial">'
            f'<div class="row heading"><h2>Initial data</h2>{part("variables", "row")}</div>'
            f'<div class="row source">{preset}{upload}</div>'
            f"{part('table', 'muted')}{problem('data')}{part('without', 'alarm')}"
            f'{"".join(map(formula, _FORMULAS))}<div class="row amplitude">{typed}{slider}</div>'
            f"{problem('amplitude')}{part('warnings', 'warnings alarm')}</section>"
        )

    def _point(self, form: Form) -> str:
        session = self.session
        n = form.slider(
            "n slider", markup.about("n"), self._site, lambda n: session.change(n=round(n)), 1
        )
        t = form.slider(
            "t slider",
            "The time. Each step of the slider is a factor on t.",
            self._time,
            self._move_time,
            0.01,
        )
        path = form.select(
            "Path",
            markup.about("path"),
            {"along n": "n", "along t": "t"}
            | {f"n = {label}": ray for ray, label in RAY_NAMES.items()},
            lambda: session.scene.ray if session.scene.path == "ray" else session.scene.path,
            self._choose_path,
        )
        for ray in RAY_NAMES:
            form.offer_if("Path", ray, partial(_has_ray, ray))
        return (
            f'<div class="point"><h2>Point</h2>{form.field("n")}{form.field("t")}'
            f'<div class="row slider"><i aria-hidden="true">n</i>{n}</div>'
            f'<div class="row slider"><i aria-hidden="true">t</i>{t}</div>'
            f'{part("play")}{path}<div class="faults">{problem("n")}{problem("t")}</div></div>'
        )

    def _accuracy(self, form: Form) -> str:
        return (
            '<section class="accuracy"><h2>Accuracy</h2>'
            f'<div class="row">{form.field("tol")}{form.field("truncation")}</div>'
            f"{problem('tol')}{problem('truncation')}"
            f"{part('overrides', 'row')}{part('counts', 'counts')}</section>"
        )

    def _amplitude(self) -> dict[str, Any]:
        value = self.session.draft[1]
        reach = 2.0 if self.geometry.rest is None else 5.0  # a step's cases all lie near 1
        return {"min": min(0.0, value), "max": max(reach, value), "value": value}

    def _site(self) -> dict[str, Any]:
        scene, spectrum = self.session.scene, self.session.spectrum
        low, high = spectrum.reach(scene.t) if spectrum else (scene.n - 1, scene.n + 1)
        return {"min": low, "max": high, "value": min(max(scene.n, low), high)}

    def _time(self) -> dict[str, Any]:
        t = abs(self.session.scene.t)
        return {
            "min": _ZERO,
            "max": 9.0,
            "value": round(math.log10(max(t, 0.1)), 2) if t else _ZERO,
            "text": f"t = {fields.write(self.session.scene.t)}",
            "spoken": [0, t, toda.MAX_TIME],
        }

    def _move_time(self, position: float) -> None:
        size = float(f"{10**position:.3g}") if position > _ZERO + 0.005 else 0.0
        self.session.change(t=math.copysign(size, self.session.scene.t) + 0.0)

    def _choose_preset(self, name: str) -> None:
        if name != _OWN:
            self.session.enter("preset", name)
        elif self.session.draft[0].preset:  # start from the preset's formulas
            self.session.enter("a", self.session.draft[0].formulas["a"])

    def _choose_path(self, choice: str) -> None:
        if choice in RAY_NAMES:
            self.session.change(path="ray", ray=choice)
        else:
            self.session.change(path=choice)

    def _count(self, *_: Any) -> None:
        counts = self.session.counts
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
        self.box.write(counts=markup.table(("", "solved", "reused"), rows, named=True))

    def _play_button(self) -> str:
        playing = self._playback.playing
        if self._tab_plays:
            label, classes, keys = "Stop" if playing else "Move", "wide", "P"
        else:
            label, classes, keys = "Pause" if playing else "Play", "primary wide", "Space or P"
        hint = f"Move the point along the path, or stop it ({keys})."
        return markup.button(label, classes=classes, hint=hint, command="play")

    def _describe(self, *_: Any) -> None:
        scene = self.session.scene
        overridden = any(name != "truncation" for name, _ in scene.overrides)
        self.box.write(
            variables="".join(
                markup.button(label, value == scene.variables, set=f"variables={value}")
                for label, value in Settings.param["variables"].get_range().items()
            ),
            table=_table(scene.source),
            without=_without(scene.source),
            warnings="".join(f"<p>{escape(text)}</p>" for text in self.session.warnings),
            play=self._play_button(),
            overrides=markup.alarm("Overrides are on.")
            + markup.button("Reset", hint="Leave every choice to the solver.", command="reset")
            if overridden
            else "",
        )
