"""The figure of one piece of contour: the size of its jump, and the solution's coefficients."""

from __future__ import annotations

import numpy as np

from explorer.common.jumps import InspectedCurve
from explorer.figures.chart import Axis, Chart, Figure, Layer, fitted

_TINY = 1e-20


def piece_figure(shown: InspectedCurve) -> Figure:
    """|J − I| along one curve and, if it has nodes, the solution's coefficients on each panel."""
    size, threshold = shown.size.clip(_TINY), [shown.threshold] if shown.threshold else []
    charts = [
        Chart(
            "piece-size",
            Axis("fraction along the piece", (0, 1), name="fraction"),
            fitted("|J − I|", size, threshold, least=2, log=True),
            [
                Layer("line", shown.fractions, size, "first", hover={}),
                Layer(
                    "level", (), threshold, "muted", 1, dashed=True, label="truncation threshold"
                ),
            ],
        )
    ]
    if np.size(shown.curve.coefficients):
        panels = np.nan_to_num(shown.curve.coefficients).clip(_TINY)
        degree = np.arange(panels.shape[1])
        lines = [
            Layer("line", degree, row, "first", 1.4, 0.8, hover={"panel": k})
            for k, row in enumerate(panels, 1)
        ]
        y = fitted("|coefficient|", panels.ravel(), least=2, log=True)
        charts.append(Chart("piece-decay", Axis("degree", (0, degree[-1]), whole=True), y, lines))
    return Figure(f"One piece with jump {shown.curve.label}", charts)
