"""The base of all views: a box that is redrawn when its settings or its models change."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import toda
from explorer.scene.geometry import Geometry, geometry_of
from explorer.scene.phases import Phase
from explorer.scene.session import Session

from .box import Box
from .models import Model

_AT_REST = geometry_of(toda.InitialData([], []))


class View:
    """Keeps `box` in step with a session, while `tab` is open. With no tab it always does.

    A subclass makes its `box`, and then calls `follow` for each thing that it draws. While a result
    is out of date the box has the CSS class "stale", and the browser fades it after a moment.
    """

    box: Box

    def __init__(self, session: Session, tab: str | None = None) -> None:
        self.session, self.tab = session, tab
        self.models: list[Model[Any]] = []  # those that it follows
        self._classes = ""
        self._results: list[_ByIdentity] = []
        self._odd_result = False
        Phase.MARK.watch(session, self.mark_stale, "scene", "spectrum", "draft", "problems")

    @property
    def open(self) -> bool:
        return self.tab is None or self.session.is_open(self.tab)

    @property
    def geometry(self) -> Geometry:
        """That of the data, or of the lattice at rest until the data has been scattered."""
        spectrum = self.session.spectrum
        return _AT_REST if spectrum is None else spectrum.geometry

    @property
    def stale(self) -> bool:
        """Whether new data, or a new result of a model that it follows, is on its way."""
        return self.session.loading or any(model.stale for model in self.models)

    def stale_classes(self) -> str:
        """The CSS classes of the box while it is stale."""
        return "stale"

    def follow(self, draw: Callable[[], None], *inputs: str | Model[Any]) -> None:
        """Call `draw` now and when an input changes: a setting by name, "spectrum", or a model.

        A view on a tab draws only while that is open, and catches up when it opens.
        """
        session, last = self.session, None

        def state(source: str | Model[Any]) -> Any:
            if isinstance(source, Model):
                return _ByIdentity(source.result), source.problem, source.progress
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
                if model not in self.models:
                    self.models.append(model)
                    Phase.MARK.watch(model, self.mark_stale, "result", "progress", "stale")
        check()
        self.mark_stale()

    def classify(self, classes: str) -> None:
        """Give the box these CSS classes of its own."""
        self._classes = classes
        self.mark_stale()

    def mark_stale(self, *_: Any) -> None:
        """Bring the box's CSS classes up to date with `stale`."""
        results = [_ByIdentity(model.result) for model in self.models]
        if results != self._results:
            self._results, self._odd_result = results, not self._odd_result
        classes = self._classes
        if self.open and self.stale:
            classes += f" {self.stale_classes()}"
            # The browser waits before it fades a box, and waits anew when the classes change. So
            # a class that comes and goes with each result keeps it bright while a slider moves.
            if self._odd_result:
                classes += " again"
        self.box.write(classes)


class _ByIdentity:
    """Compares by identity, since == on a result with arrays would be slow or would raise."""

    def __init__(self, value: object) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and other.value is self.value
