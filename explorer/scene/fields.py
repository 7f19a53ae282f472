"""The text form of a setting, which follows from the type and bounds of its parameter.

Links, scene files and typed input all come through here. A new type of parameter needs only a
`from_text` method, and values that `write` can write.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import param

import toda


class TypedNumber(param.Number):
    """A number that spans too many decades for a slider."""

    def get_soft_bounds(self) -> tuple[Any, Any]:
        """`pn.Param` makes a field in place of a slider if either end is missing."""
        return super().get_soft_bounds()[0], None


class Numbers(param.Parameter):
    """None, or a tuple with a number for each of `kinds`, the parameters that bound them.

    With `intervals`, each pair runs from low to high.
    """

    __slots__ = ["kinds", "intervals"]

    def __init__(self, kinds: Sequence[Any], *, intervals: bool = False, doc: str) -> None:
        super().__init__(default=None, doc=doc)
        self.kinds, self.intervals = kinds, intervals

    def __set__(self, owner: Any, value: Any) -> None:
        if isinstance(value, tuple | list):
            value = self.from_text(write(tuple(value)))
        elif isinstance(value, str):  # Panel's widget gives "" once it is cleared
            value = read(self, value)
        elif value is not None:
            raise toda.TodaError(f"{self.name} takes None or {len(self.kinds)} numbers")
        super().__set__(owner, value)

    def from_text(self, text: str) -> tuple[Any, ...]:
        if len(parts := text.split(",")) != len(self.kinds):
            raise toda.TodaError(
                f"{quoted(text)} is not {len(self.kinds)} numbers with commas between them"
            )
        ends = tuple(map(_number, self.kinds, parts))
        if self.intervals and any(ends[k] >= ends[k + 1] for k in range(0, len(ends), 2)):
            raise toda.TodaError(f"{quoted(text)} does not run from low to high")
        return ends


class Names(param.Parameter):
    """None, or a tuple of some of `options`. It may be given as its text."""

    __slots__ = ["options"]

    def __init__(self, options: Sequence[str], *, doc: str) -> None:
        super().__init__(default=None, doc=doc)
        self.options = options

    def __set__(self, owner: Any, value: Any) -> None:
        super().__set__(owner, read(self, write(tuple(value) if type(value) is list else value)))

    def from_text(self, text: str) -> tuple[str, ...]:
        return tuple(one_of(self.options, name) for name in text.split(","))


class ShapeParameter(param.Parameter):
    """None, or a `toda.Shape` that is not empty. It may be given as its text."""

    def __init__(self, *, doc: str) -> None:
        super().__init__(default=None, doc=doc)

    def __set__(self, owner: Any, value: Any) -> None:
        if not isinstance(value, toda.Shape | str | None):
            raise toda.TodaError(f"{self.name} takes None or a toda.Shape")
        super().__set__(owner, read(self, write(value)))

    def from_text(self, text: str) -> toda.Shape | None:
        return shape if (shape := toda.Shape.parse(text)) != toda.Shape() else None


def quoted(text: str) -> str:
    """`text` in quotes, cut to a length that suits a message."""
    return repr(text if len(text) <= 30 else text[:30] + "…")


def is_automatic(text: str) -> bool:
    return text.strip().lower() in ("", "auto", "none")


def one_of(options: Iterable[str], text: str) -> str:
    if text not in (names := list(options)):
        raise toda.TodaError(f"{quoted(text)} is not one of {', '.join(names)}")
    return text


def _number(kind: Any, text: str) -> float:
    try:
        value = float(text.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        raise toda.TodaError(f"{quoted(text)} is not a number") from None
    if not math.isfinite(value):
        raise toda.TodaError(f"{quoted(text)} is not a finite number")
    low, high = kind.bounds
    if not low <= value <= high:
        name = f"{kind.name} = " if kind.name else ""
        raise toda.TodaError(f"{name}{value:.15g} is not between {low:g} and {high:g}")
    if not isinstance(kind, param.Integer):
        return value + 0.0  # -0.0 and 0.0 are one setting
    if not value.is_integer():
        raise toda.TodaError(f"{quoted(text)} is not a whole number")
    return int(value)


def read(kind: Any, text: str) -> Any:
    """The value of the parameter `kind` from its text. Raises `TodaError` with the cause."""
    text = text.strip()
    if kind.default is None and is_automatic(text):
        return None
    if hasattr(kind, "from_text"):
        return kind.from_text(text)
    if isinstance(kind, param.Boolean):
        return one_of(["0", "1", "false", "true"], text.lower()) in ("1", "true")
    if isinstance(kind, param.Selector):
        options = {write(option): option for option in kind.objects}
        return options[one_of(options, text)]
    if isinstance(kind, param.Number):
        return _number(kind, text)
    return text


def write(value: Any) -> str:
    """The text that `read` turns back into exactly this value."""
    if value is None:
        return "auto"
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, tuple):
        return ",".join(map(write, value))
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0").replace("e+", "e")
    return str(value)
