"""The overlay that compares the answer on the visitor's contours with the automatic one."""

from __future__ import annotations

import math
from typing import Any

import toda
from explorer.common.point import AutomaticModel, PointModel, has_digits
from explorer.kit import markup
from explorer.kit.models import Model

from .overlays import Context, Overlay

_DECIMALS = 14


class Meter(Overlay):
    """a and b above the plot, with the decimals that agree picked out, and what they cost."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._point = PointModel.of(context.session)
        self._automatic = AutomaticModel.of(context.session, context.tab)

    def inputs(self) -> list[str | Model[Any]]:
        return [self._point, self._automatic]

    def parts(self) -> dict[str, str]:
        yours, other = self._point.result, self._automatic.result
        automatic = None
        # The two solves arrive one after the other. Compare them only if they are of one point.
        if yours and yours.overrides and other and other.place == yours.place:
            automatic = other.point if has_digits(other.point.error) else None
        return {"above": _meter(yours.point if yours else None, automatic)}


def agreement(yours: toda.Point, automatic: toda.Point) -> int:
    """The number of decimals to which both a and b agree."""
    gap = max(abs(yours.a - automatic.a), abs(yours.b - automatic.b), 10.0**-_DECIMALS)
    return max(math.floor(1e-9 - math.log10(gap)), 0) if has_digits(yours.error) else 0


def _meter(yours: toda.Point | None, automatic: toda.Point | None) -> str:
    digits = agreement(yours, automatic) if yours and automatic else None

    def value(name: str) -> str:
        if yours is None or not has_digits(yours.error):
            return f"<i>{name}</i> = —"
        text = f"{getattr(yours, name):z.{_DECIMALS}f}".replace("-", "−")
        end = len(text) - _DECIMALS + digits if digits else 0
        return f"<i>{name}</i> = <b>{text[:end]}</b>{text[end:]}"

    error, nodes = (markup.size(yours.error), f"{yours.nodes:,}") if yours else ("—", "—")
    verdict = "alarm" if yours and yours.warning else ""
    cells = [
        ("digits", verdict, "—" if digits is None else digits, "decimals agree"),
        ("own-error", verdict, error, "error estimate"),
        ("nodes", "", nodes, f"nodes; auto {automatic.nodes:,}" if automatic else "nodes"),
    ]
    figures = "".join(
        f'<div><b id="{name}" class="{classes}">{text}</b>{label}</div>'
        for name, classes, text, label in cells
    )
    return (
        '<div class="meter" title="The answer on these contours, against the automatic one">'
        f"<p>{value('a')}<br>{value('b')}</p>{figures}</div>"
    )
