"""The frame that every view sits in."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial
from html import escape
from typing import Any

import numpy as np

from explorer.figures.chart import FORMATS, POWER, Figure, Layer
from explorer.figures.palette import PALETTES, PHASES, shades, tint
from explorer.scene.phases import Phase
from explorer.scene.session import Session
from explorer.scene.settings import CARDS

from . import exports, markup
from .box import Box, part, slot
from .downloads import Downloads
from .models import Model
from .plot import Plot

_GROW = '<svg viewBox="0 0 14 14"><path d="M1 5V1h4M9 1h4v4M13 9v4H9M5 13H1V9"/></svg>'
_SHRINK = '<svg viewBox="0 0 14 14"><path d="M5 1v4H1M13 5H9V1M9 13V9h4M1 9h4v4"/></svg>'
_SAVE = '<svg viewBox="0 0 14 14"><path d="M7 1v8M3.5 5.8 7 9.3l3.5-3.5M1 13h12"/></svg>'
_SAVES = "With axes, a legend and a caption.", "At full precision, with the scene that repeats it."
_SHAPES = {"area": "area", "strip": "area", "dots": "dot"}


class View:
    """A box that follows a session, and has the class "stale" while it shows an old result.

    While the data is a step it has the class "step", which hides what is marked "unless-step" and
    shows what is marked "if-step".
    """

    box: Box
    stale_classes = " stale"

    def __init__(self, session: Session, tab: str | None = None) -> None:
        self.session, self._tab = session, tab
        self._models: list[Model[Any]] = []
        self._classes, self._written = "", ""
        self._results: list[_Same] = []
        self._again = False
        Phase.MARK.watch(session, self._mark, "scene", "spectrum", "draft", "problems")

    @property
    def open(self) -> bool:
        return self._tab is None or self.session.is_open(self._tab)

    @property
    def is_step(self) -> bool:
        return self.session.spectrum is not None and self.session.spectrum.data.is_step

    @property
    def stale(self) -> bool:
        """Whether new data, or a new result of a model that it follows, is on its way."""
        return self.session.loading or any(model.stale for model in self._models)

    def follow(self, draw: Callable[[], None], *inputs: str | Model[Any]) -> None:
        """Call `draw` now and when an input changes: a setting by name, "spectrum", or a model.

        A view on a tab draws only while that is open, and catches up when it opens.
        """
        session, last = self.session, None

        def state(source: str | Model[Any]) -> Any:
            if isinstance(source, Model):
                return _Same(source.result), source.problem, source.progress
            return session.spectrum if source == "spectrum" else getattr(session.scene, source)

        def check(*_: Any) -> None:
            nonlocal last
            if self.open and (now := [state(source) for source in inputs]) != last:
                last = now
                draw()

        Phase.DRAW.watch(session, check, "scene", "spectrum")
        for model in inputs:
            if isinstance(model, Model):
                Phase.DRAW.watch(model, check, "result", "problem", "progress")
                if model not in self._models:
                    self._models.append(model)
                    Phase.MARK.watch(model, self._mark, "result", "progress", "stale")
        check()
        self._mark()

    def classify(self, classes: str) -> None:
        """Give the box these CSS classes of its own."""
        self._classes = classes
        self._mark()

    def _mark(self, *_: Any) -> None:
        """Each new result switches "again", which restarts the wait before the view fades."""
        if (results := [_Same(model.result) for model in self._models]) != self._results:
            self._results, self._again = results, not self._again
        flags = self._classes + (self.stale_classes + " again" * self._again) * (
            self.open and self.stale
        )
        flags += " step" * self.is_step
        if flags != self._written:
            self._written = flags
            self.box.write(flags)


class Card(View):
    """A titled view on one tab. For a step, any `step_title` takes the place of its title."""

    step_title = ""

    def __init__(
        self,
        session: Session,
        tab: str,
        key: str,
        title: str,
        body: str,
        plot: Plot | None = None,
        menu: str = "",
    ) -> None:
        super().__init__(session, tab)
        self._key, self._plot = key, plot
        if self.step_title:
            self._titles, title = (title, self.step_title), part("title", tag="span")
        self.box = Box(
            f"card {key}",
            f"<header><h2>{title}</h2>{part('tools', 'row')}{menu}{part('enlarge')}</header>"
            f"{part('progress')}{part('above')}{body}{part('empty', 'empty')}"
            f"<footer>{part('legend', 'legend')}{part('note', 'note')}"
            f"{part('hint', 'row hint')}{part('saving', 'muted')}</footer>",
            [plot] if plot else [],
        )
        self.follow(self._dress, "theme", "enlarged", "presenter", "spotlight")
        if self.step_title:
            self.follow(lambda: self.box.write(title=self._titles[self.is_step]), "spectrum")

    @property
    def colours(self) -> dict[str, str]:
        return PALETTES[self.session.scene.theme]

    def key(self, label: str, colour: str, shape: str = "line", alpha: float = 1.0) -> str:
        return markup.key(label, tint(colour, alpha, self.session.scene.theme), shape)

    def waiting(self, model: Model[Any]) -> str:
        """What to show in place of a result that `model` does not have."""
        if model.result is not None:
            return ""
        return markup.alarm(model.problem) if model.problem else "Solving…"

    @staticmethod
    def bar(progress: float) -> str:
        value = max(progress, 0.02)
        return f'<progress aria-label="Solving" value="{value:.2f}"></progress>' * (progress < 1)

    def _dress(self) -> None:
        scene = self.session.scene
        large = scene.enlarged == self._key
        roomy = large or scene.presenter or scene.spotlight == (self._key,)
        if self._plot:
            self._plot.dress(scene.theme, roomy)
        icon, verb, value = (_SHRINK, "Shrink", "auto") if large else (_GROW, "Enlarge", self._key)
        enlarge = markup.button(
            icon, classes="plain", name=escape(f"{verb} {self._key}"), set=f"enlarged={value}"
        )
        self.box.write(enlarge=enlarge if self._key in CARDS else "")
        self.classify("enlarged" if roomy else "picked" * (self._key in (scene.spotlight or ())))


class FigureCard(Card):
    """A card with a plot, its legend and its downloads.

    `shows` names what the figure depends on besides the data, for its caption: see
    `exports.caption`. `gestures` are the arguments of `Plot`.
    """

    shows: tuple[str, ...] = ("n", "t", "tol", "overrides")

    def __init__(
        self, session: Session, tab: str, key: str, title: str, body: str = "", **gestures: Any
    ) -> None:
        self.plot = Plot(**gestures)
        self.figure: Figure | None = None
        self._downloads: Downloads | None = None
        choices = [(kind, f"Figure as {kind.upper()}") for kind in FORMATS]
        choices.append(("csv", "Numbers as CSV"))
        menu = (
            f'<div class="saver"><button class="plain" tabindex="0" aria-label="Download {key}" '
            f'title="Download">{_SAVE}</button><menu>'
            + "".join(
                markup.button(text, hint=_SAVES[kind == "csv"], action=kind)
                for kind, text in choices
            )
            + "</menu></div>"
        )
        super().__init__(session, tab, key, title, body or slot("fill"), self.plot, menu)
        for kind, _ in choices:
            self.box.actions[kind] = partial(self._save, kind)

    def present(self, figure: Figure | None, **parts: str) -> None:
        """Draw the figure, with its legend and note unless `parts` has others."""
        self.figure = figure
        if figure is not None:
            self.plot.draw(figure)
            parts = {
                "empty": "",
                "legend": self.legend(figure),
                "note": escape(figure.note),
            } | parts
        self.box.write(None, **parts)

    def legend(self, figure: Figure) -> str:
        """A key for each label, and one for all that truncation has cut."""
        keys, cut, theme = {}, "", self.session.scene.theme
        for layer in figure.legend:
            label, alpha = layer.label.removesuffix(", cut"), layer.key_alpha
            if label != layer.label:
                cut, alpha = _key("cut", "muted", 1, theme, "thin"), 1
            shape = "dashed" if layer.dashed else _SHAPES.get(layer.kind, "line")
            shape = "area" if layer.size > 10 and shape == "line" else shape
            shape = "cross" if layer.marker == "x" else shape
            key = _key(label, layer.colour, alpha, theme, shape)
            key = self._scale(_raised(label), layer) if layer.kind == "image" else key
            linked = layer.link and isinstance(layer.link, str)
            keys[label] = f'<span data-link="{layer.link}">{key}</span>' if linked else key
        return "".join(keys.values()) + cut

    def _scale(self, text: str, image: Layer) -> str:
        """An image's key: its colours, between the values at their ends."""
        theme = self.session.scene.theme
        stops = shades(image.limits[0], theme)
        if np.iscomplexobj(image.values):
            text, stops, low, high = f"arg {text}", PHASES[theme], "−π", "π"
        else:
            low, high = (f"{end:.3g}".replace("-", "−") for end in image.limits)
        bar = markup.key(high, f"linear-gradient(90deg,{','.join(stops)})", "scale")
        return f"<span>{text}: {low} {bar}</span>"

    def numbers(self, figure: Figure) -> Any:
        """What `exports.table` is to write as CSV."""
        return figure.numbers()

    def _save(self, kind: str, _: object) -> None:
        def order() -> exports.Order | None:
            if self.figure is None:
                return None
            content = self.numbers(self.figure) if kind == "csv" else self.figure
            return exports.Order(self._key, kind, content, self.session.scene, self.shows)

        self._downloads = self._downloads or Downloads(self, self._models)
        self._downloads.ask(order)


def _raised(label: str) -> str:
    return POWER.sub(r"<sup>\1</sup>", escape(label))


@lru_cache(maxsize=512)
def _key(label: str, colour: str, alpha: float, theme: str, shape: str) -> str:
    return markup.key(_raised(label), tint(colour, alpha, theme), shape)


class _Same:
    """Compares by identity, whatever its value's own == would do."""

    def __init__(self, value: object) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.value is self.value
