"""The text form of each setting of a scene.

Links, scene files and typed input all come through here.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any

import toda
from toda import checks

from .scene import CONSTANTS, RAYS, TABS
from .tour import TOUR

Reader = Callable[[str], Any]

STAGES = ("circle", "poles", "q", "lenses", "delta", "g", "psi", "balance", "circles", "truncation")
CARDS = (
    "reflection", "eigenvalues", "map", "contours", "profile", "stages", "jump",
    "solution", "decay", "cost", "data", "transmission", "piece", "convergence", "singular",
)  # fmt: skip


def quoted(text: str) -> str:
    """`text` in quotes, cut to a length that suits a message."""
    return repr(text if len(text) <= 30 else text[:30] + "…")


def _number(low: float = -math.inf, high: float = math.inf) -> Reader:
    def number(text: str) -> float:
        try:
            value = float(text.replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            raise toda.TodaError(f"{quoted(text)} is not a number") from None
        if not math.isfinite(value):
            raise toda.TodaError(f"{quoted(text)} is not a finite number")
        if not low <= value <= high:
            raise toda.TodaError(f"{value:g} is not between {low:g} and {high:g}")
        return value + 0.0  # -0.0 and 0.0 are one setting

    return number


def _whole(low: float = -math.inf, high: float = math.inf) -> Reader:
    def whole(text: str) -> int:
        value = _number(low, high)(text)
        if not value.is_integer():
            raise toda.TodaError(f"{quoted(text)} is not a whole number")
        return int(value)

    return whole


def _one_of(options: Iterable[str]) -> Reader:
    names = [str(option) for option in options]

    def one_of(text: str) -> str:
        if text not in names:
            raise toda.TodaError(f"{quoted(text)} is not one of {', '.join(names)}")
        return text

    return one_of


def _optional(reader: Reader) -> Reader:
    return lambda text: None if text.lower() in ("", "auto", "none") else reader(text)


def _several(*readers: Reader) -> Reader:
    def several(text: str) -> tuple[Any, ...]:
        parts = text.split(",")
        if len(parts) != len(readers):
            raise toda.TodaError(
                f"{quoted(text)} is not {len(readers)} numbers with commas between them"
            )
        return tuple(reader(part) for reader, part in zip(readers, parts, strict=True))

    return several


def _intervals(end: Reader, count: int = 1) -> Reader:
    def intervals(text: str) -> tuple[Any, ...]:
        ends: tuple[Any, ...] = _several(*[end] * (2 * count))(text)
        if any(low >= high for low, high in zip(ends[::2], ends[1::2], strict=True)):
            raise toda.TodaError(f"{quoted(text)} does not run from low to high")
        return ends

    return intervals


def _constant(name: str) -> Reader:
    def constant(text: str) -> float:
        value = _optional(_number(0))(text)
        return float(
            getattr(toda.RegionConstants(**({} if value is None else {name: value})), name)
        )

    return constant


def _flag(text: str) -> bool:
    return _one_of(["0", "1", "false", "true"])(text.lower()) in ("1", "true")


read_preset = _one_of(toda.PRESETS)

_READERS: dict[str, Reader] = {
    "amplitude": _number(),
    "n": lambda text: checks.site(_whole()(text)),
    "t": lambda text: checks.time(_number()(text)),
    "tol": lambda text: checks.tolerance(_number()(text)),
    "region": _optional(_one_of(toda.Region)),
    "lens_angle": _optional(_number()),
    "lens_width": _optional(_number()),
    "radius": _optional(_number()),
    "nodes_per_piece": _optional(_whole(2, 256)),
    "truncation": _optional(_number(0, 1)),
    **{name: _constant(name) for name in CONSTANTS},
    "tab": _one_of(TABS),
    "stage": _one_of(STAGES),
    "piece": _optional(_whole(0, 1e6)),
    "follow": _flag,
    "nodes": _flag,
    "view": _optional(_several(_number(-1e12, 1e12), _number(-1e12, 1e12), _number(1e-12, 1e12))),
    "axes": _one_of(["linear", "scaled"]),
    "map_view": _optional(_intervals(_number(-1e13, 1e13), 2)),
    "window": _optional(_intervals(_whole(-checks.MAX_SITE, checks.MAX_SITE))),
    "overlay": _flag,
    "ray": _one_of(RAYS),
    "speed": _number(-1000, 1000),
    "span": _optional(_intervals(_number(1, checks.MAX_TIME))),
    "path": _one_of(["n", "ray"]),
    "tour": _optional(_whole(1, len(TOUR))),
    "enlarged": _optional(_one_of(CARDS)),
    "theme": _one_of(["light", "dark"]),
}


def read(name: str, text: str) -> Any:
    """The value of a setting from its text. Raises `TodaError` with the cause."""
    if name not in _READERS:
        raise toda.TodaError(f"there is no setting {quoted(name)}")
    return _READERS[name](text.strip())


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
