"""The browser component that joins a page's buttons, keys, address and history to its session."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import parse_qsl

import param
from panel.custom import JSComponent

from explorer.kit.box import asset
from explorer.scene import links
from explorer.scene.session import Session
from explorer.scene.settings import Source

_BEAT_SECONDS = 1.0


class Bridge(JSComponent):
    """Runs the `commands` of buttons and keys, and shows the browser that the server is alive.

    If the page is `alone` in its tab, it also has the tab's keys, address and history.
    """

    alone = param.Boolean()
    address = param.Dict(
        doc="The scene as a query, the step that led to it, whether that moved the point, and "
        "the address of the step before, which may have been held back and never sent."
    )
    table = param.Dict(doc="The scene's table, which the browser keeps with its history.")

    _esm = asset("bridge.js")

    def __init__(
        self, session: Session, commands: Mapping[str, Callable[[int], Any]], alone: bool
    ) -> None:
        super().__init__(alone=alone, width=0, height=0, margin=0)
        self._session, self._commands = session, commands
        self._source: Source | None = None
        self.on_msg(lambda event: session.loop.call(lambda: self._receive(event.data)))
        session.param.watch(self._publish, "scene", precedence=4)
        self._publish()

    def _receive(self, message: dict[str, Any]) -> None:
        session = self._session
        session.step = int(message["step"])
        if "hello" in message:
            self._beat()
        elif not self.alone:
            self._send_msg("alive")
        if "open" in message:
            self._commands["pause"](0)
            query = dict(parse_qsl(str(message["open"]), keep_blank_values=True))
            session.open_link(query, message.get("table"))
        for name, text in parse_qsl(str(message.get("set", ""))):
            session.enter(name, text)
        command = self._commands.get(str(message.get("command")))
        if command and message.get("steps") in range(-10, 11):
            command(int(message["steps"]))

    def _beat(self) -> None:
        self._send_msg("alive")
        if self.alone:
            self._session.loop.call(self._beat, _BEAT_SECONDS)

    def _publish(self, event: Any = None) -> None:
        scene = self._session.scene
        if self.alone and scene.source is not self._source:
            self._source, self.table = scene.source, links.write_table(scene.source)
        step, last = self._session.scene_step, self.address or {}
        before = last.get("before")
        if last and last["step"] != step:
            before = {name: last[name] for name in ("query", "step")}
        self.address = {
            "query": links.to_query(scene),
            "step": step,
            "moved": event is not None and event.old.point != scene.point,
            "before": before,
        }
