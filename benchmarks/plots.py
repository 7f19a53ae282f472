"""What the first screen's plots cost the server, beside a bare page.

python benchmarks/plots.py

The page sends plain data, and the browser makes the Bokeh models. The bare page is the least that
seven plots cost if the server makes them, and the HoloViews twins cost far more.
"""

import time
from collections.abc import Callable
from typing import Any

import holoviews as hv
import numpy as np
import panel as pn
from bokeh.document import Document
from bokeh.plotting import figure

import toda
from explorer.common.contour_figure import contour_figure
from explorer.common.contours import picture_of
from explorer.common.point import examine
from explorer.features.profile.figure import profile_figure
from explorer.features.profile.known import Known
from explorer.features.regions.figure import region_figure
from explorer.features.regions.model import RegionAxes, region_map
from explorer.features.spectrum.figure import eigenvalue_figure, reflection_figure
from explorer.figures.elements import overlay
from explorer.kit.box import Box
from explorer.kit.plot import Plot
from explorer.page.outbox import changes_as_json
from explorer.scene.spectrum import analyse


def seconds(work: Callable[[], Any], repeats: int = 5) -> float:
    """The least processor time of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def send(views: list[Any]) -> None:
    if isinstance(views[0], Plot):
        changes_as_json(Box("", "", views), {})
        return
    document = Document()
    pn.Column(*views).server_doc(document)
    document.to_json()


def bare() -> list[Any]:
    plots = [figure() for _ in range(7)]
    for plot in plots:
        plot.line(np.arange(100), np.arange(100))
    return plots


def main() -> None:
    data = toda.preset("two-solitons")
    spectrum = analyse(data)
    shown = region_map(RegionAxes(False, 0), (-50, 50, 0, 40), None)
    steps = [
        contour_figure(picture_of(examine(data, n, 30, 1e-10, ()), "", False, None, 1.4))
        for n in (-11, -12)
    ]
    figures = [
        reflection_figure(spectrum),
        eigenvalue_figure(spectrum),
        region_figure(shown),
        profile_figure(Known.of(toda.profile(data, range(-57, 57), 30)), "ab", 550),
        steps[0],
    ]

    def live() -> list[Any]:
        plots = [Plot() for _ in figures]
        for plot, one in zip(plots, figures, strict=True):
            plot.set_theme("light", False)
            plot.draw(one)
        return plots

    def twins() -> list[Any]:
        return [pn.pane.HoloViews(overlay(chart)) for one in figures for chart in one.charts]

    hv.extension("bokeh")
    baseline = seconds(lambda: send(bare()))
    print(f"build and serialise, as a multiple of seven bare Bokeh line plots ({baseline:.3f} s)")
    for name, build in (("plain data, as on the page", live), ("HoloViews", twins)):
        print(f"  {name:28}{seconds(lambda build=build: send(build()), 3) / baseline:7.2f}")

    plot, pane = live()[-1], twins()[-1]
    send([pane])
    print("a new picture of the contours, in ms")
    for name, show in (
        ("plain data, as on the page", lambda one: (plot.draw(one), send([plot]))),
        ("HoloViews", lambda one: pane.param.update(object=overlay(*one.charts))),
    ):
        took = seconds(lambda show=show: [show(one) for one in steps[::-1]], 3) / 2
        print(f"  {name:28}{1000 * took:7.1f}")


if __name__ == "__main__":
    main()
