"""Cards: views with a title, buttons and a footer, and with a plot that can be downloaded."""

from __future__ import annotations

from functools import partial
from html import escape
from typing import Any

from explorer.figures.chart import FORMATS, Figure
from explorer.figures.palette import PALETTES, tint
from explorer.scene.session import Session
from explorer.views import CARDS

from . import exports, markup
from .box import Box, part, slot
from .downloads import Downloads
from .glossary import definitions, symbols_of
from .legend import legend
from .models import Model
from .plot import Plot
from .view import View

_GROW = '<svg viewBox="0 0 14 14"><path d="M1 5V1h4M9 1h4v4M13 9v4H9M5 13H1V9"/></svg>'
_SHRINK = '<svg viewBox="0 0 14 14"><path d="M5 1v4H1M13 5H9V1M9 13V9h4M1 9h4v4"/></svg>'
_ASK = '<svg viewBox="0 0 14 14"><path d="M4 4.5a3 3 0 1 1 4.3 2.7Q7 7.8 7 9.5M7 11.5v1.8"/></svg>'
_SAVE = '<svg viewBox="0 0 14 14"><path d="M7 1v8M3.5 5.8 7 9.3l3.5-3.5M1 13h12"/></svg>'


class Card(View):
    """A view with a title. `key` is its key in `explorer/views.py`, and `body` is its HTML.

    Around the body it has these parts, which `box.write` fills: "tools" in the header, "progress"
    and "above" before the body, "empty" over it, and "legend", "note" and "hint" in the footer.
    """

    def __init__(
        self, session: Session, tab: str, key: str, title: str, body: str, plot: Plot | None = None
    ) -> None:
        super().__init__(session, tab)
        self.key, self._title, self._plot = key, title, plot
        self.box = Box(
            f"card {key}",
            f"<header><div class='named'><h2>{part('title', tag='span')}</h2>"
            f"{part('tools', 'row')}</div>"
            f"{part('symbols', 'symbols')}{part('download', 'saver')}{part('enlarge')}</header>"
            f"{part('progress')}{part('above')}{body}{part('empty', 'empty')}"
            f"<footer>{part('legend', 'legend')}{part('note', 'note')}"
            f"{part('hint', 'row hint')}{part('saving', 'muted')}</footer>",
            [plot] if plot else [],
        )
        self.follow(self._draw_size, "theme", "enlarged", "presenter", "spotlight")
        self.follow(self.draw_header, "spectrum", "enlarged")

    @property
    def title(self) -> str:
        """The card's name. One whose name depends on the data overrides this."""
        return self._title

    @property
    def heading(self) -> str:
        """What its header says, if that is more particular than its name."""
        return self.title

    @property
    def colours(self) -> dict[str, str]:
        return PALETTES[self.session.scene.theme]

    def swatch(self, label: str, colour: str, shape: str = "line") -> str:
        """A label with its colour beside it, as in a legend."""
        return markup.key(label, tint(colour, 1.0, self.session.scene.theme), shape)

    def waiting(self, model: Model[Any]) -> str:
        """What to show in place of a result that `model` does not have."""
        if model.result is not None:
            return ""
        return markup.alarm(model.problem) if model.problem else "Solving…"

    def draw_header(self) -> None:
        enlarge = ""
        if self.session.scene.enlarged == self.key:
            enlarge = self._icon_button(_SHRINK, "Shrink", set="enlarged=auto")
        elif self.key in CARDS and CARDS[self.key].enlargeable:
            enlarge = self._icon_button(_GROW, "Enlarge", set=f"enlarged={self.key}")
        self.box.write(title=escape(self.heading), enlarge=enlarge)

    def _icon_button(self, icon: str, verb: str, **data: Any) -> str:
        name = f"{verb} {self.title[0].lower()}{self.title[1:]}"
        return markup.button(icon, classes="plain", name=escape(name), **data)

    def _menu(self, icon: str, verb: str, content: str) -> str:
        """A button that shows `content` while either has the focus."""
        # Safari gives a clicked button the focus only if it has a tabindex.
        return self._icon_button(icon, verb).replace("<button", '<button tabindex="0"') + content

    def _draw_size(self) -> None:
        """A card that has the screen to itself gets larger type."""
        scene = self.session.scene
        large = scene.enlarged == self.key or scene.presenter or scene.spotlight == (self.key,)
        if self._plot:
            self._plot.set_theme(scene.theme, large)
        if large:
            self.classify("enlarged")
        else:
            self.classify("picked" if self.key in (scene.spotlight or ()) else "")


class FigureCard(Card):
    """A card with a plot, its legend and its downloads. `gestures` are the arguments of `Plot`."""

    shows: tuple[str, ...] = ("n", "t", "tol", "overrides")
    """What the figure depends on besides the data, for the caption of a download."""

    def __init__(
        self, session: Session, tab: str, key: str, title: str, body: str = "", **gestures: Any
    ) -> None:
        self.plot = Plot(**gestures)
        self.figure: Figure | None = None
        self._downloads: Downloads | None = None
        super().__init__(session, tab, key, title, body or slot("fill"), self.plot)
        for kind in (*FORMATS, "csv"):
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
            meanings = definitions(symbols_of(figure))
            parts["symbols"] = self._menu(_ASK, "Symbols of", meanings) if meanings else ""
        self.box.write(None, **parts)

    def legend(self, figure: Figure) -> str:
        return legend(figure, self.session.scene.theme)

    def numbers(self, figure: Figure) -> Any:
        """What `exports.table` is to write as CSV."""
        return figure.numbers()

    def draw_header(self) -> None:
        super().draw_header()
        self.box.write(download=self._menu(_SAVE, "Download", f"<menu>{_DOWNLOADS}</menu>"))

    def _save(self, kind: str, _: object) -> None:
        def order() -> exports.Order | None:
            if self.figure is None:
                return None
            content = self.numbers(self.figure) if kind == "csv" else self.figure
            return exports.Order(self.key, kind, content, self.session.scene, self.shows)

        self._downloads = self._downloads or Downloads(self, self.models)
        self._downloads.ask(order)


_DOWNLOADS = "".join(
    markup.button(
        f"Figure as {kind.upper()}", hint="With axes, a legend and a caption.", action=kind
    )
    for kind in FORMATS
) + markup.button(
    "Numbers as CSV", hint="At full precision, with the scene that repeats it.", action="csv"
)
