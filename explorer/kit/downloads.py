"""A card's downloads, which a worker process makes so that no visitor waits for them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from explorer.jobs import Batch, Job, explain

from . import exports, markup
from .models import Model

if TYPE_CHECKING:
    from .card import Card


def _files(order: exports.Order) -> dict[str, bytes]:
    if order.kind == "csv":
        return exports.table(order)
    from explorer.figures.files import of_figure

    content = of_figure(order.content, order.kind, order.caption, order.record)
    return {f"{order.stem}.{order.kind}": content}


class Downloads:
    """Makes files, one at a time, once `models` are complete and up to date.

    A file therefore always shows the scene that it records.
    """

    def __init__(self, card: Card, models: Sequence[Model[Any]]) -> None:
        self._card, self._models, session = card, models, card.session
        self._waiting: list[Callable[[], exports.Order | None]] = []
        self._batch = Batch(session.runner.pools["files"], session.loop, self._made)
        session.on_close(self._batch.cancel)

    def ask(self, order: Callable[[], exports.Order | None]) -> None:
        """`order` says what to make when the time comes, or None if there is nothing."""
        self._waiting.append(order)
        self._card.box.write(saving="Preparing the download…")
        self._advance()

    def _advance(self) -> None:
        card = self._card
        if not self._waiting or self._batch.running:
            return
        working = any(model.stale or model.progress < 1 for model in self._models)
        if working or card.session.loading or not card.open:
            card.session.loop.call(self._advance, 0.2)
        elif order := self._waiting.pop(0)():
            self._batch.submit([Job(_files, order)])
        else:
            self._finish("There was nothing to download.")

    def _made(self, _: Job, outcome: Any) -> None:
        if isinstance(outcome, Exception):
            self._finish(f"The download was not made. {explain(outcome)}")
        else:
            for name, content in outcome.items():
                self._card.box.download(name, content)
            self._finish("")

    def _finish(self, problem: str) -> None:
        if problem or not self._waiting:
            self._card.box.write(saving=problem and markup.alarm(problem))
        self._advance()
