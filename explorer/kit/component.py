"""What a page is built from: plain objects, each with a counterpart in the browser."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

_IDS = itertools.count()


class Component:
    """`assets/screen.js` renders it according to its `kind`, and keeps a copy of its `state`."""

    kind: ClassVar[str]

    def __init__(self, children: Sequence[Component] = ()) -> None:
        self.id, self.children = next(_IDS), children
        self.messages: list[Any] = []  # not yet sent

    def state(self) -> dict[str, Any]:
        """Values that JSON can hold. One that changes is replaced, never altered in place."""
        raise NotImplementedError

    def send(self, message: Any) -> None:
        """Send the browser a message, together with the next change of state."""
        self.messages.append(message)

    def on_message(self, message: Any) -> None:
        """Act on a message from the browser."""
        raise NotImplementedError

    def walk(self) -> Iterator[Component]:
        """This component, and every one within it."""
        yield self
        for child in self.children:
            yield from child.walk()
