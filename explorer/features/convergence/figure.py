"""Figures of the experiments at one point: convergence, sweeps and the smallest singular value."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.figures.chart import Axis, Chart, Figure, Layer, fitted
from explorer.figures.palette import REGION_NAMES
from explorer.scene.geometry import Reals
from explorer.scene.settings import Settings

from .model import Convergence, Reference
from .sweep import VALUES, Sweep

_SMALLEST = "smallest singular value"
_ERRORS = 1e-17, 1e3  # an error beyond these is drawn at the edge
_ERROR = Axis("error in a and b", (3e-18, 5e3), log=True, name="error")


def _curve(x: Any, y: Any, colour: str, label: str, **dots: Any) -> list[Layer]:
    return [
        Layer("line", x, y, colour, label=label),
        Layer("dots", x, y, colour, 8, label=label, **{"hover": {}, **dots}),
    ]


def _errors(x: Any, errors: Any, colour: str, label: str, **dots: Any) -> list[Layer]:
    dots["hover"] = {"error": np.array(errors, float), **dots.get("hover", {})}
    return _curve(x, np.clip(errors, *_ERRORS), colour, label, **dots)


def _floor(reference: Reference) -> Layer:
    floor = np.clip([reference.floor], *_ERRORS)
    return Layer("level", (), floor, "muted", 1, dashed=True, label="uncertainty of the reference")


def _source(reference: Reference) -> str:
    slow = "a solve at tolerance 1e-14, as time stepping would be slow at this t"
    return "time stepping" if reference.stepped else slow


def convergence_figure(study: Convergence) -> Figure:
    """The error against the nodes: with the deformation, without, and refined adaptively."""
    asked = {"tolerance": study.tolerances}
    layers = [
        *_errors(*study.deformed, "first", "deformed"),
        *_errors(*study.plain, "second", "undeformed", marker="square"),
        *_errors(*study.automatic, "third", "automatic", marker="triangle", hover=asked),
        _floor(study.reference),
    ]
    most = max([10, *study.deformed[0], *study.plain[0], *study.automatic[0]])
    x = Axis("collocation nodes", (0, 1.05 * most), name="nodes")
    note = f"At the current point, against {_source(study.reference)}."
    return Figure("Error against nodes", [Chart("convergence", x, _ERROR, layers)], note)


def sweep_figure(study: Sweep, yours: Any) -> Figure:
    """The error and the nodes against one override, with the automatic value and `yours` marked."""
    points = {study.place(value): one.point for value, one in study.trials.items() if one.point}
    refused = {
        study.place(value): one.refusal for value, one in study.trials.items() if one.refusal
    }
    x, nodes = list(points), [point.nodes for point in points.values()]
    errors = _errors(x, [point.error for point in points.values()], "first", "error estimate")
    if reference := study.reference:
        true = list(map(reference.error, points.values()))
        errors += [*_errors(x, true, "second", "true error", marker="square"), _floor(reference)]
    why = {"error": np.nan, "reason": np.array(list(refused.values()), str)}
    top: Reals = np.full(len(refused), _ERRORS[1] / 10)
    errors.append(Layer("dots", list(refused), top, size=9, marker="x", label="refused", hover=why))
    costs = _curve(x, nodes, "muted", "nodes")
    if study.name == "region":  # regions have no order, so no line joins them
        errors, costs = ([one for one in both if one.kind == "dots"] for both in (errors, costs))
    if automatic := study.automatic and study.automatic.point:
        nodes.append(automatic.nodes)
        for layers, level in ((errors, np.clip(automatic.error, *_ERRORS)), (costs, nodes[-1])):
            layers.append(Layer("level", (), [level], "third", 1.2, dashed=True, label="automatic"))
    marks = [[] if one is None else [study.place(one)] for one in (study.automatic_value, yours)]
    axis = _sweep_axis(study, [*marks[0], *marks[1]])
    charts = [
        Chart("sweep-error", axis, _ERROR, errors),
        Chart("sweep-nodes", axis, Axis("nodes", (0, 1.1 * max([10, *nodes])), whole=True), costs),
    ]
    note = f"The true error is against {_source(reference)}." if reference else ""
    return Figure(f"Error and nodes against {axis.label}", charts, note, linked=True).marked(
        Layer("rule", marks[0], (), "third", 1.2, dashed=True, label="automatic"),
        Layer("rule", marks[1], size=1.4, label="yours", top=True),
    )


def _sweep_axis(study: Sweep, marks: list[float]) -> Axis:
    values = VALUES[study.name]
    label = next(k for k, v in Settings.param["sweep"].get_range().items() if v == study.name)
    axis = fitted(label, [study.place(value) for value in values], marks, log=study.is_log)
    if study.name == "region":
        names = {study.place(value): REGION_NAMES[value].split()[-1] for value in values}
        return replace(axis, ticks=names)
    if study.is_log and study.name not in ("truncation", "c0"):
        return replace(axis, ticks={value: f"{value:g}" for value in values[::2]})
    return axis


def singular_figure(rows: Sequence[tuple[Any, ...]], here: int) -> Figure:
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
        replace(fitted("singular value", values, least=2.2, log=True), name=_SMALLEST),
        layers,
    )
    note = "Of the collocation matrix. A dip would mean a problem close to singular."
    return Figure("Smallest singular value against n", [chart], note)
