"""The component that joins a page's buttons, keys, address and history to its session."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import parse_qsl

from explorer.kit.component import Component
from explorer.scene import links
from explorer.scene.phases import Phase
from explorer.scene.session import Session
from explorer.scene.settings import Source


class Bridge(Component):
    """Runs the `commands` of buttons and keys.

    If the page is `alone` in its tab, it also has the tab's keys, address and history.
    """

    kind = "bridge"

    def __init__(
        self, session: Session, commands: Mapping[str, Callable[[int], Any]], alone: bool
    ) -> None:
        super().__init__()
        self._session, self._commands, self._alone = session, commands, alone
        self._source: Source | None = None
        self._table: dict[str, Any] = {}
        self._address: dict[str, Any] = {}
        Phase.PUBLISH.watch(session, self._publish, "scene")
        self._publish()

    def state(self) -> dict[str, Any]:
        """The browser keeps the scene's `table` with its history.

        `address` has the scene as a query, the step that led to it, whether that moved the point,
        and the address of the step before, which may have been held back and never sent.
        """
        return {
            "alone": self._alone,
            "commands": list(self._commands),
            "table": self._table,
            "address": self._address,
        }

    def on_message(self, message: dict[str, Any]) -> None:
        session = self._session
        self.send("alive")  # the browser takes no answer to mean that the connection is lost
        if "open" in message and self._alone:
            self._commands["pause"](0)
            query = dict(parse_qsl(str(message["open"]), keep_blank_values=True))
            session.open_link(query, message.get("table"))
        for name, text in parse_qsl(str(message.get("set", ""))):
            session.enter(name, text)
        command = self._commands.get(str(message.get("command")))
        if command and message.get("steps") in range(-10, 11):
            command(int(message["steps"]))

    def _publish(self, event: Any = None) -> None:
        scene = self._session.scene
        if self._alone and scene.source is not self._source:
            self._source, self._table = scene.source, links.write_table(scene.source)
        step, last = self._session.scene_step, self._address
        before = last.get("before")
        if last and last["step"] != step:
            before = {name: last[name] for name in ("query", "step")}
        self._address = {
            "query": links.to_query(scene),
            "step": step,
            "moved": event is not None and event.old.point != scene.point,
            "before": before,
        }
