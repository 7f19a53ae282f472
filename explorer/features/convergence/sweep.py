"""The current point solved for a range of values of one override."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

import toda
from explorer.common.point import Overrides
from explorer.jobs import Job, explain
from explorer.kit.models import BatchModel
from explorer.scene.settings import AUTOMATIC, Scene
from explorer.scene.spectrum import Spectrum

from .model import Reference, reference_values

# The values at which each override is tried
VALUES: dict[str, tuple[Any, ...]] = {
    "lens_angle": (2, 5, 10, 15, 20, 30, 40, 50, 60, 70, 80, 85, 90, 100, 120),
    "lens_width": (0.003, 0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2),
    "radius": (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 7, 10, 20),
    "nodes_per_piece": (2, 3, 4, 6, 8, 11, 16, 22, 32, 44, 64),
    "truncation": tuple(float(f"1e-{k}") for k in range(16, 0, -1)),
    "region": tuple(region.value for region in toda.Region),
    "c1": (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.96, 0.99, 1),
    "c2": (0.001, 0.003, 0.01, 0.03, 0.1, 0.2, 0.5, 1, 3, 10, 30, 100),
    "c3": (0.03, 0.1, 0.2, 0.5, 1, 1.5, 2, 3, 5, 10, 30),
    "c0": (0.1, 1, 3, 10, 100, 1e3, 1e4, 1e5, 1e6),
}


@dataclass(frozen=True)
class Trial:
    """A solve and the choices in force in it, or the `refusal` of them."""

    point: toda.Point | None
    settings: dict[str, Any]
    refusal: str = ""


def attempt(data: toda.InitialData, n: int, t: float, tol: float, overrides: Overrides) -> Trial:
    try:
        examination = toda.examine(data, n, t, tol, **dict(overrides))
    except toda.TodaError as error:
        return Trial(None, {}, explain(error))
    point = examination.point
    return Trial(point, examination.settings | {"region": str(point.region)})


@dataclass(frozen=True, eq=False)
class Sweep:
    """The `trials` so far, by value of the override `name`, and one that leaves it automatic."""

    name: str
    trials: dict[Any, Trial]
    automatic: Trial | None
    reference: Reference | None

    @property
    def automatic_value(self) -> Any:
        """None if there is no one value, as for the nodes of a piece."""
        chosen = self.automatic.settings if self.automatic else {}
        return chosen.get(self.name, AUTOMATIC[self.name])

    @property
    def is_log(self) -> bool:
        return self.name not in ("lens_angle", "region", "c1")

    def place(self, value: Any) -> float:
        """Where a value lies on the axis."""
        return float(VALUES["region"].index(value) if self.name == "region" else value)

    def nearest(self, x: float) -> Any:
        """The value that a click at x means."""
        values = VALUES[self.name]
        places = np.array([self.place(value) for value in values])
        return values[int(abs(np.log(places / x) if self.is_log else places - x).argmin())]


class SweepModel(BatchModel[Sweep]):
    """Solves the point for each value of the swept override. The others stay as they are."""

    def request(self, scene: Scene, spectrum: Spectrum) -> tuple[Job, ...]:
        place, name = (spectrum.data, scene.n, scene.t), scene.sweep
        self._name = name
        trials = (
            Job(attempt, *place, scene.tol, scene.replace(**{name: value}).overrides)
            for value in (AUTOMATIC[name], *VALUES[name])
        )
        return Job(reference_values, *place), *trials

    def assemble(self, done: dict[Job, Any]) -> Sweep | None:
        reference, automatic, *others = map(done.get, self._request)
        trials = {x: one for x, one in zip(VALUES[self._name], others, strict=True) if one}
        return Sweep(self._name, trials, automatic, reference)
