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
from explorer.scene.session import Session
from explorer.scene.settings import Scene

from .frame import Page
from .outbox import Outbox, report


class LivePage:
    """A session and its page. It needs no web library, so it can run in any process.

    It is the session's loop: each callback runs on `loop` under `lock`, and then what it has
    changed is sent.
    """

    def __init__(
        self,
        runner: Runner,
        loop: Loop,
        start: Mapping[str, str] | Scene,
        send: Callable[[str], None],
        alone: bool,
        lock: AbstractContextManager[Any] | None = None,
    ) -> None:
        self._loop, self._lock, self._open = loop, lock or threading.RLock(), True
        with self._lock:
            self.session = Session(runner, self, start)
            self._root = Page(self.session, alone).box
            self._outbox = Outbox(self.session, self._root, send)

    @property
    def working(self) -> bool:
        """Whether any view is waiting for a result."""
        return any(one.working for one in self._root.walk() if isinstance(one, Box))

    def whole(self) -> str:
        """The page as it stands, as a browser that knows nothing would be sent it."""
        with self._lock:
            return report(self._root, {})

    def call(self, callback: Callable[[], None], delay: float = 0.0) -> None:
        if self._open:
            self._loop.call(partial(self._run, callback), delay)

    def hear(self, text: str) -> None:
        """Take a message from the browser. Any thread may pass one on."""
        self.call(partial(self._receive, text))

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

    def _receive(self, text: str) -> None:
        if text == "hello":
            self._outbox.greet()
            return
        number, message = json.loads(text)
        self.session.step = max(self.session.step, int(message.get("step", 0)))
        for piece in self._root.walk():
            if piece.id == number:
                return piece.on_message(message)
