"""
A dashboard of your own
=======================

The explorer's five views, with Panel's own widgets and a paragraph of ours. Run it with
``panel serve examples/dashboard.py``. Click the map, or drag a handle of the contours.
"""

import panel as pn

import toda
from explorer import Explorer

app = Explorer("two-solitons", n=11, t=30)

preset = pn.widgets.Select(name="Preset", value="two-solitons", options=list(toda.PRESETS))
preset.link(app, value="data")
widgets = [
    preset,
    pn.widgets.IntSlider.from_param(app.param.n, start=-60, end=60),
    pn.widgets.FloatSlider.from_param(app.param.t, start=0, end=50, step=0.5),
    pn.Param(app, parameters=["amplitude", "nodes", "theme"], show_name=False, margin=0),
]


def describe(scattering: toda.Scattering, point: toda.Point) -> str:
    return (
        f"Eigenvalues: **{len(scattering.eigenvalues)}**. At n = {point.n} and "
        f"t = {point.t:g}, a = **{point.a:.8f}** and b = **{point.b:.8f}**, "
        f"with an estimated error of {point.error:.0e}."
    )


text = pn.pane.Markdown(pn.bind(describe, app.scattering, app.point))
views = pn.Column(
    pn.Row(*(app.pane(key, height=360) for key in ("reflection", "eigenvalues", "map"))),
    pn.Row(app.pane("profile"), app.pane("contours")),
)
sidebar = pn.Column("## The Toda lattice", *widgets, text, width=320)
pn.Row(sidebar, views).servable(title="The Toda lattice")
