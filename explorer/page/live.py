"""A page at work: it takes text from a browser, and answers with text."""

from __future__ import annotations

import json
import threading
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from functools import partial
from typing import Any

from explorer.jobs import Loop, Runner
from explorer.kit.box import Box
from explorer.kit.card import View
from explorer.scene.session import Session
from explorer.scene.settings import Scene

from .outbox import Outbox, changes_as_json


class LivePage:
    """A session that begins at `start`, and the view that `build` makes of it.

    It is also the session's `Loop`: each callback runs on `loop` under `lock`, and whatever it has
    changed is then passed to `send`.
    """

    def __init__(
        self,
        runner: Runner,
        loop: Loop,
        start: Mapping[str, str] | Scene,
        build: Callable[[Session], View],
        send: Callable[[str], None],
        lock: AbstractContextManager[Any] | None = None,
    ) -> None:
        self._loop, self._lock, self._open = loop, lock or threading.RLock(), True
        with self._lock:
            self.session = Session(runner, self, start)
            self._root = build(self.session).box
            self._outbox = Outbox(self.session, self._root, send)
            self._outbox.flush()

    @property
    def working(self) -> bool:
        """Whether any view is waiting for a result."""
        return any(one.working for one in self._root.walk() if isinstance(one, Box))

    def snapshot(self) -> str:
        """The whole page as it stands, in the form of its first message."""
        with self._lock:
            return changes_as_json(self._root, {})

    def call(self, callback: Callable[[], None], delay: float = 0.0) -> None:
        if self._open:
            self._loop.call(partial(self._run, callback), delay)

    def on_message(self, text: str) -> None:
        """Pass a message from the browser to the component that it names."""
        self._run(partial(self._dispatch, *json.loads(text)))

    def close(self) -> None:
        with self._lock:
            self._open = False
            self.session.close()

    def _run(self, callback: Callable[[], None]) -> None:
        with self._lock:
            if self._open:
                try:
                    callback()
                finally:
                    self._outbox.flush()

    def _dispatch(self, component_id: int, message: dict[str, Any]) -> None:
        self.session.step = max(self.session.step, int(message.get("step", 0)))
        for component in self._root.walk():
            if component.id == component_id:
                component.on_message(message)
                return
