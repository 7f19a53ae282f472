"""The bound states as handles: each ζ in the disc, and each soliton at its site."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from explorer.scene.spectrum import Spectrum

from .chart import Axis, Chart, Figure, Layer, Range


def sites_around(spectrum: Spectrum) -> Range:
    """A window that holds the solitons, with room to move them."""
    places = [*spectrum.positions, spectrum.centre]
    margin = max(15.0, 0.3 * (max(places) - min(places)))
    return 10 * round((min(places) - margin) / 10), 10 * round((max(places) + margin) / 10)


def editable(eigenvalues: Figure, spectrum: Spectrum, sites: Range, chosen: int | None) -> Figure:
    """The figure of the `eigenvalues` with handles, and with a ring on the `chosen` one."""
    disc = eigenvalues.charts[0]
    dots = next(layer for layer in disc.layers if layer.kind == "dots")
    dots = replace(dots, size=11, grip="eigenvalue", slides="x")
    placed = replace(dots, x=spectrum.positions, y=spectrum.zeta, grip="soliton")

    def ringed(layer: Layer) -> list[Layer]:
        x = np.where(np.arange(len(layer.x)) == chosen, layer.x, np.nan)
        centre = replace(layer, x=x, label="", hover=None, top=True)
        return [layer, replace(centre, colour="paper", size=17, edge="muted"), centre]

    others = [layer for layer in disc.layers if layer.kind != "dots"]
    lattice = Chart(
        "solitons",
        Axis("soliton's site at t = 0", sites, whole=True, name="site"),
        Axis("ζ", (-1.2, 1.2), ticks={-1.0: "−1", 0.0: "0", 1.0: "1"}),
        [Layer("level", y=spectrum.zeta, colour="rule", size=1), *ringed(placed)],
    )
    table = {**eigenvalues.numbers(), "site": spectrum.positions}
    charts = [replace(disc, layers=[*others, *ringed(dots)]), lattice]
    return replace(eigenvalues, charts=charts, table=table)
