"""The scene: everything a visitor has chosen, as one immutable value."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import toda

TABS = ("explore", "deformation", "rays", "data", "debug", "convergence", "share")
RAYS = ("dispersive", "shock", "painleve", "custom")
CONSTANTS = ("c1", "c2", "c3", "c0")
CHOICES = ("region", "lens_angle", "lens_width", "radius", "nodes_per_piece", "truncation")
_PAPER = toda.RegionConstants()


@dataclass(frozen=True)
class Source:
    """Where the initial data comes from: a table if there is one, else a preset if one is named,
    else formulas.
    """

    preset: str = ""
    a: str = ""
    b: str = ""
    table: toda.InitialData | None = None
    name: str = ""

    @property
    def formulas(self) -> tuple[str, str]:
        """The text of a and b; empty for a table."""
        if self.preset:
            return toda.PRESETS[self.preset].a, toda.PRESETS[self.preset].b
        return self.a, self.b

    def build(self, amplitude: float) -> toda.InitialData:
        if self.table is not None:
            data = self.table
        elif self.preset:
            data = toda.preset(self.preset)
        else:
            data = toda.InitialData.from_formulas(a=self.a, b=self.b)
        try:
            return data.scaled(amplitude)
        except toda.TodaError as error:
            raise AmplitudeError(str(error)) from None


class AmplitudeError(toda.TodaError):
    """The data is sound, but not at this amplitude."""


@dataclass(frozen=True)
class Scene:
    """One state of the page. `None` means automatic. docs/explorer.md describes each field."""

    source: Source = Source(preset="two-solitons")
    amplitude: float = 1.0
    n: int = -11
    t: float = 30.0
    tol: float = 1e-10

    region: str | None = None
    lens_angle: float | None = None
    lens_width: float | None = None
    radius: float | None = None
    nodes_per_piece: int | None = None
    truncation: float | None = None
    c1: float = _PAPER.c1
    c2: float = _PAPER.c2
    c3: float = _PAPER.c3
    c0: float = _PAPER.c0

    tab: str = "explore"
    stage: str = "truncation"
    piece: int | None = None
    follow: bool = False
    nodes: bool = False
    view: tuple[float, float, float] | None = None
    axes: str = "linear"
    map_view: tuple[float, float, float, float] | None = None
    window: tuple[int, int] | None = None
    overlay: bool = False
    ray: str = "dispersive"
    speed: float = 0.5
    span: tuple[float, float] | None = None
    path: str = "n"
    tour: int | None = None
    enlarged: str | None = None
    theme: str = "light"

    @property
    def constants(self) -> toda.RegionConstants:
        return toda.RegionConstants(**{name: getattr(self, name) for name in CONSTANTS})

    @property
    def overrides(self) -> tuple[tuple[str, Any], ...]:
        """The arguments of `toda.solve` that depart from its own choices."""
        chosen = [
            (name, getattr(self, name)) for name in CHOICES if getattr(self, name) is not None
        ]
        if self.constants != _PAPER:
            chosen.append(("constants", self.constants))
        return tuple(chosen)


SETTINGS = tuple(field.name for field in fields(Scene) if field.name != "source")
AUTOMATIC = {name: getattr(Scene(), name) for name in CHOICES + CONSTANTS}
