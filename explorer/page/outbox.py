"""Sends all that follows from a move of the point as one message, which is painted as one frame."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import partial
from typing import Any

import param
from param.parameterized import batch_call_watchers

from explorer.scene.session import Session

LONGEST = 0.2
"""The seconds for which the cursors may wait for the values and the contours."""


class Outbox:
    """Holds back the changes to `components()` from a move of the point until it is answered.

    Sent as they come, the cursors, the values and the contours would each cost a frame, on the
    processor that is solving. Nothing is held after a slow answer, until one is quick again.
    It must watch the session before the models do.
    """

    def __init__(
        self, session: Session, components: Callable[[], Iterable[param.Parameterized]]
    ) -> None:
        self._session, self._components = session, components
        self._held = ExitStack()
        self._moved: float | None = None  # when the point was, if it is not yet answered
        self._quick = True
        session.param.watch(self._begin, "scene")
        session.param.watch(self._check, ["scene", "finished"], precedence=9)

    def _begin(self, event: Any) -> None:
        self._held.close()
        if event.old.point == event.new.point:
            return
        self._moved = time.monotonic()
        if self._quick:
            for component in self._components():
                self._held.enter_context(batch_call_watchers(component))
            self._session.loop.call(partial(self._expire, self._moved), LONGEST)

    def _check(self, *_: Any) -> None:
        if self._moved is not None and not self._session.busy:
            self._quick, self._moved = time.monotonic() - self._moved < LONGEST, None
            self._held.close()

    def _expire(self, moved: float) -> None:
        if moved == self._moved:
            self._quick = False
            self._held.close()
