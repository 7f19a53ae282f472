"""The order in which a page answers a change."""

from __future__ import annotations

from collections.abc import Callable
from enum import IntEnum
from functools import partial

import param


class Phase(IntEnum):
    """All the watchers of one phase run before any of the next. A plain `watch` is in the first.

    What they have changed goes to the browser after the last, through the page's `Outbox`.
    """

    COMPUTE = 0  # models ask for the jobs that they need
    COMBINE = 1  # a model that chooses between others reads them
    DRAW = 2  # views draw what their models hold
    MARK = 3  # fields show their settings, and views say whether they are out of date
    ARRANGE = 4  # the page lays itself out, and makes the views of a tab that is new
    PUBLISH = 5  # the address and an `Explorer`'s parameters follow

    def watch(
        self, owner: param.Parameterized, callback: Callable[..., object], *names: str
    ) -> None:
        """Call back in this phase when any of these parameters of `owner` changes."""
        groups = vars(owner).setdefault("_phases", {})
        if (self, names) not in groups:  # param's cost for a watcher is more than most callbacks'
            groups[self, names] = []
            owner.param.watch(partial(_call, groups[self, names]), list(names), precedence=self)
        groups[self, names].append(callback)


def _call(callbacks: list[Callable[..., object]], *events: object) -> None:
    for callback in callbacks.copy():
        callback(*events)
