"""What a page is built from: plain objects, each with a twin in the browser."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

_SERIALS = itertools.count()


class Component:
    """`assets/screen.js` makes a twin of its `kind`, which follows its `state`."""

    kind: ClassVar[str]

    def __init__(self, children: Sequence[Component] = ()) -> None:
        self.id, self.children = next(_SERIALS), children
        self.messages: list[Any] = []  # for the twin, to go with the next state

    def state(self) -> dict[str, Any]:
        """Values that JSON can hold. One that changes is replaced, never altered in place."""
        raise NotImplementedError

    def on_message(self, message: Any) -> None:
        """Act on a message from the twin."""
        raise NotImplementedError

    def send(self, message: Any) -> None:
        self.messages.append(message)

    def walk(self) -> Iterator[Component]:
        """This piece, and every piece within it."""
        yield self
        for child in self.children:
            yield from child.walk()
