"""Figures of the experiments at one point: convergence, and the smallest singular value."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..models.studies import Convergence
from .chart import Axis, Chart, Figure, Layer, fitted
from .palette import REGION_NAMES


def convergence(study: Convergence) -> Figure:
    """The error against the nodes, with the deformation and without."""
    floor = min(max(study.floor, 1e-17), 1e3)
    layers = [
        Layer("line", *study.deformed, "first", label="deformed"),
        Layer("line", *study.plain, "second", label="undeformed"),
        Layer("dots", *study.deformed, "first", 8, label="deformed", hover={}),
        Layer("dots", *study.plain, "second", 8, marker="square", label="undeformed", hover={}),
        Layer("level", (), [floor], "muted", 1, dashed=True, label="uncertainty of the reference"),
    ]
    most = max([10, *study.deformed[0], *study.plain[0]])
    x = Axis("collocation nodes", (0, 1.05 * most), name="nodes")
    y = Axis("error in a and b", (3e-18, 3e3), log=True, name="error")
    reference = (
        "time stepping"
        if study.stepped
        else "a solve at tolerance 1e-14, as time stepping would be slow at this t"
    )
    note = f"At the current point, against {reference}."
    return Figure("Error against nodes", [Chart("convergence", x, y, layers)], note)


def singular(rows: Sequence[tuple[Any, ...]], here: int) -> Figure:
    """Rows of (n, smallest singular value, region), around the site `here`."""
    n, values, regions = (np.array([row[k] for row in rows]) for k in range(3))
    values = values.clip(1e-20)
    layers = [Layer("line", n, values, "muted", 1), Layer("rule", [here], size=1, top=True)]
    for region in dict.fromkeys(regions.tolist()):
        x, y, label = n[regions == region], values[regions == region], REGION_NAMES[region]
        layers.append(Layer("dots", x, y, region, 9, edge="muted", label=label, hover={}))
    chart = Chart(
        "singular",
        Axis("n", (here - 16, here + 16), whole=True),
        fitted("smallest singular value", values, least=2.2, log=True),
        layers,
    )
    note = "Of the collocation matrix. A dip would mean a problem close to singular."
    return Figure("Smallest singular value against n", [chart], note)
