"""A card's downloads, which a worker process makes so that no visitor waits for them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from explorer.jobs import Job, explain

from . import exports, markup
from .models import Model
from .view import View


def _files(order: exports.Order) -> dict[str, bytes]:
    if order.kind == "csv":
        return exports.table(order)
    from explorer.figures.files import of_figure

    content = of_figure(order.content, order.kind, order.caption, order.record)
    return {f"{order.stem}.{order.kind}": content}


class Downloads:
    """Makes a view's files, one at a time, once `models` are complete and up to date.

    A file therefore always shows the scene that it records.
    """

    def __init__(self, view: View, models: Sequence[Model[Any]]) -> None:
        self._view, self._models, session = view, models, view.session
        self._waiting: list[Callable[[], exports.Order | None]] = []
        self._batch = session.batch(self._made, files=True)

    def ask(self, order: Callable[[], exports.Order | None]) -> None:
        """`order` says what to make when the time comes, or None if there is nothing."""
        self._waiting.append(order)
        self._view.box.write(saving="Preparing the download…")
        self._advance()

    def _advance(self) -> None:
        view = self._view
        if not self._waiting or self._batch.running:
            return
        working = any(model.stale or model.progress < 1 for model in self._models)
        if working or view.session.loading or not view.open:
            view.session.loop.call(self._advance, 0.2)
        elif order := self._waiting.pop(0)():
            self._batch.submit([Job(_files, order)])
        else:
            self._finish("There was nothing to download.")

    def _made(self, _: Job, outcome: Any) -> None:
        if isinstance(outcome, Exception):
            self._finish(f"The download was not made. {explain(outcome)}")
        else:
            for name, content in outcome.items():
                self._view.box.download(name, content)
            self._finish("")

    def _finish(self, problem: str) -> None:
        if problem or not self._waiting:
            self._view.box.write(saving=problem and markup.alarm(problem))
        self._advance()
