"""The frame that every view sits in."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

from panel.viewable import Viewer

from ..models.derived import Model
from ..models.scene import CARDS
from ..models.session import Session
from . import markup
from .box import Box, part, slot
from .palette import PALETTES
from .plot import Plot

_GROW = '<svg viewBox="0 0 14 14"><path d="M1 5V1h4M9 1h4v4M13 9v4H9M5 13H1V9"/></svg>'
_SHRINK = '<svg viewBox="0 0 14 14"><path d="M5 1v4H1M13 5H9V1M9 13V9h4M1 9h4v4"/></svg>'


class View(Viewer):
    """A box that follows a session."""

    box: Box

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session

    def __panel__(self) -> Box:
        self.box.loop = self.session.loop
        return self.box


class Card(View):
    """A titled view on one tab.

    `follow` calls back only while that tab is open, and catches up when it opens.
    """

    def __init__(
        self,
        session: Session,
        tab: str,
        key: str,
        title: str,
        content: Sequence[Any],
        body: str = "",
    ) -> None:
        super().__init__(session)
        self._tab, self._key, self._title = tab, key, title
        self._plots = [item for item in content if isinstance(item, Plot)]
        for plot in self._plots:
            plot.loop = session.loop
        self.box = Box(
            f"card {key}",
            f"<header><h2>{title}</h2>{part('tools', 'row')}{part('enlarge')}</header>"
            f"{part('progress')}"
            f"{body or slot('fill') * len(content)}{part('empty', 'empty')}"
            f"<footer>{part('legend', 'legend')}{part('note', 'note')}</footer>",
            [item.pane if isinstance(item, Plot) else item for item in content],
        )
        self.follow(self._dress, "theme", "enlarged")

    @property
    def colours(self) -> dict[str, str]:
        return PALETTES[self.session.scene.theme]

    def key(self, label: str, colour: str, shape: str = "line") -> str:
        return markup.key(label, self.colours[colour], shape)

    def follow(self, draw: Callable[[], None], *inputs: str | Model[Any]) -> None:
        """Call `draw` now and whenever one of `inputs` changes: a setting by name, "spectrum", or a
        model.
        """
        session, last = self.session, None

        def state(source: str | Model[Any]) -> Any:
            if isinstance(source, Model):
                return _Same(source.result), source.problem, getattr(source, "progress", 1)
            return session.spectrum if source == "spectrum" else getattr(session.scene, source)

        def check(*_: Any) -> None:
            nonlocal last
            if (
                session.scene.tab == self._tab
                and (now := [state(source) for source in inputs]) != last
            ):
                last = now
                draw()

        session.param.watch(check, ["scene", "spectrum"], precedence=1)
        for model in inputs:
            if isinstance(model, Model):
                model.param.watch(
                    check,
                    [name for name in ("result", "problem", "progress") if name in model.param],
                )
        check()

    def waiting(self, model: Model[Any]) -> str:
        """What to show in place of a result that `model` does not have."""
        return (
            ""
            if model.result is not None
            else markup.alarm(model.problem)
            if model.problem
            else "Solving…"
        )

    @staticmethod
    def bar(progress: float) -> str:
        return (
            ""
            if progress >= 1
            else f'<progress aria-label="Solving" value="{max(progress, 0.02):.2f}"></progress>'
        )

    def _dress(self) -> None:
        scene = self.session.scene
        large = scene.enlarged == self._key
        for plot in self._plots:
            plot.style(scene.theme, large)
        icon, verb, value = (_SHRINK, "Shrink", "auto") if large else (_GROW, "Enlarge", self._key)
        enlarge = markup.button(
            icon, classes="plain", name=escape(f"{verb} {self._key}"), set=f"enlarged={value}"
        )
        self.box.write("enlarged" * large, enlarge=enlarge if self._key in CARDS else "")


class _Same:
    """Compares by identity, whatever its value's own == would do."""

    def __init__(self, value: object) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.value is self.value
