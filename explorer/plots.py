"""The explorer's pictures as HoloViews objects, which compose with + and *.

Each function returns one overlay, styled for Bokeh and for Matplotlib. The figures are those
that the page shows. The names in `__all__` are the public interface.
"""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import toda
from explorer.common.contour_figure import contour_figure
from explorer.common.contours import picture_of
from explorer.common.point import Solved
from explorer.features.data.figure import data_figure
from explorer.features.data.model import editable_sites
from explorer.features.deformation.figure import jump_figure
from explorer.features.deformation.model import trace_stage
from explorer.features.perturbed.figure import drift_figure, radiation_figure, state_figure
from explorer.features.profile.figure import (
    QUANTITIES,
    curve_layers,
    evolution_figure,
    profile_figure,
)
from explorer.features.profile.known import Known
from explorer.features.regions.figure import border_names, region_figure
from explorer.features.regions.model import Axes, RegionAxes, half_width, region_map
from explorer.features.spectrum.figure import (
    eigenvalue_figure,
    reflection_figure,
    transmission_figure,
)
from explorer.features.spectrum.model import inverse_transmission, survey
from explorer.features.spectrum.step_figure import band_figure, survey_figure
from explorer.figures.chart import FORMATS, Axis, Figure
from explorer.scene.spectrum import analyse

if TYPE_CHECKING:
    from holoviews import Overlay

__all__ = [
    "contours",
    "eigenvalues",
    "evolution",
    "initial_data",
    "jump",
    "local_spectrum",
    "perturbed",
    "profile",
    "reflection",
    "regions",
    "save",
    "transmission",
]


def reflection(data: toda.InitialData) -> Overlay:
    """Re R, Im R and 1 − |R|² against arg z on the unit circle; for a step, R on its bands."""
    return _shown(reflection_figure(analyse(data)))


def eigenvalues(data: toda.InitialData, variable: str = "z") -> Overlay:
    """The bound states beside the continuous spectrum, in the `variable` "z" or "lambda".

    A step has two bands, and is always drawn in λ.
    """
    index, spectrum = _choice("variable", variable, ("z", "lambda")), analyse(data)
    if data.is_step:
        return _shown(band_figure(spectrum, here=False))
    return _shown(eigenvalue_figure(spectrum), index)


def local_spectrum(data: toda.InitialData, backwards: bool = False) -> Overlay:
    """The bands that a step has on each ray n/|t|, for t > 0 or with `backwards` for t < 0."""
    if not analyse(data).data.is_step:
        raise toda.TodaError("only a step has a spectrum that differs from ray to ray")
    return _shown(survey_figure(survey(data, backwards), True))


def transmission(data: toda.InitialData) -> Overlay:
    """1/T on the real axis, whose zeros are the eigenvalues."""
    if analyse(data).data.is_step:
        raise toda.TodaError("a step's 1/T is not real on the axis; plot its eigenvalues instead")
    return _shown(transmission_figure(inverse_transmission(data)))


def initial_data(data: toda.InitialData, quantity: str = "a") -> Overlay:
    """The `quantity` "a" or "b" at t = 0."""
    index = _choice("quantity", quantity, ("a", "b"))
    return _shown(data_figure(data, editable_sites(analyse(data)), data), index)


def regions(
    t: float, data: toda.InitialData | None = None, constants: toda.RegionConstants | None = None
) -> Overlay:
    """The regions or zones of the (n, t)-plane up to time t, for any `data` and with its rays."""
    toda.region(0, t, constants)  # checks them
    spectrum, top = None if data is None else analyse(data), abs(t) or 2.0
    axes = Axes.around(spectrum, t) if spectrum else RegionAxes(False, 0)
    if data is not None and data.is_step and constants is not None:
        raise toda.TodaError(
            "the constants bound the regions of decaying data, and a step has zones"
        )
    half = half_width(t or top, spectrum)
    box = (axes.centre - half, axes.centre + half, 0.0, top)
    shown = region_map(axes, box, constants, data, t < 0)
    return _shown(region_figure(shown, backward=t < 0).named(border_names(shown), (480, 280)))


def contours(
    examination: toda.Examination, stage: str | int = -1, follow: bool = False, nodes: bool = False
) -> Overlay:
    """The contours of a `stage`, by key or index, in the data's own z-plane or a step's λ-plane.

    `follow` closes in on the stationary point, and `nodes` adds the collocation nodes.
    """
    picture = picture_of(*_staged(examination, stage), follow, None, 1.3)
    return _shown(_at(contour_figure(picture, nodes), examination.point))


def jump(
    examination: toda.Examination, stage: str | int = -1, follow: bool = False, log: bool = False
) -> Overlay:
    """The largest entry of J − I along the contours of a `stage`, against arg z or Re λ.

    With `log` it is the modulus alone, on a logarithmic axis that also has room for D.
    """
    traces = trace_stage(*_staged(examination, stage), follow, None)
    figure = _at(jump_figure(traces), examination.point)
    return _shown(replace(figure, note="") if log else figure, int(log))


def profile(result: toda.Profile, quantity: str | None = None) -> Overlay:
    """a and b against n, or one `quantity`: "a", "b", "stretch" or "momentum".

    "displacement" is the older name of the stretch. A × marks a value that misses the tolerance.
    """
    if quantity is not None:
        _choice("quantity", quantity, tuple(QUANTITIES))
    known = Known.of(result)
    figure = profile_figure(known, [quantity or "a"])
    if quantity is not None:
        return _shown(figure, fixed=False)
    (first,), charts = figure.charts, []
    tints = [layer for layer in first.layers if layer.kind == "strip"]
    for name, colour, layers in (("a", "first", tints), ("b", "second", [])):
        layers += curve_layers(known, name, None, colour, f"{name}ₙ")
        charts.append(replace(first, y=Axis("a, b", (0, 1), name=name), layers=layers))
    return _shown(replace(figure, charts=charts), None, fixed=False)


def evolution(result: toda.Evolution, quantity: str = "a") -> Overlay:
    """The `quantity` "a", "b", "stretch" (or "displacement") or "momentum" over n and t."""
    _choice("quantity", quantity, tuple(QUANTITIES))
    if not result.a.size:
        raise toda.TodaError("this evolution has no values to plot")
    return _shown(evolution_figure(result, quantity))


def perturbed(
    run: toda.Perturbed, quantity: str = "eigenvalues", t: float | None = None
) -> Overlay:
    """The "eigenvalues" or their "drift" against t; or "reflection", "a" or "b" at one time.

    That is the run's time nearest to `t`, or else its last.
    """
    index = _choice("quantity", quantity, ("eigenvalues", "drift", "reflection", "a", "b"))
    if not run.t.size:
        raise toda.TodaError("this run has no times to plot")
    t = run.t[-1] if t is None else t
    if index < 2:
        return _shown(drift_figure(run, t), index)
    if quantity == "reflection":
        return _shown(radiation_figure(run, t))
    return _shown(state_figure(run, t, quantity))


def save(plot: Any, path: str | os.PathLike[str]) -> None:
    """Write a HoloViews object through Matplotlib, as the .svg, .pdf or .png that `path` names."""
    from .figures.files import of_plot

    kind = Path(path).suffix.lower().removeprefix(".")
    _choice("the file's extension", kind, FORMATS)
    Path(path).write_bytes(of_plot(plot, kind))


def _choice(name: str, value: object, options: tuple[str, ...]) -> int:
    if value not in options:
        raise toda.TodaError(f"{name} must be one of {', '.join(options)}, not {value!r}")
    return options.index(value)


def _staged(examination: toda.Examination, stage: str | int) -> tuple[Solved, str]:
    solved = Solved(examination.in_data_plane(), examination.point.seconds)
    keys = tuple(one.key for one in solved.examination.stages)
    if isinstance(stage, int) and -len(keys) <= stage < len(keys):
        return solved, keys[stage]
    return solved, keys[_choice("stage", stage, keys)]


def _at(figure: Figure, point: toda.Point) -> Figure:
    return replace(figure, title=f"{figure.title} at n = {point.n}, t = {point.t:.15g}")


def _shown(figure: Figure, index: int | None = 0, fixed: bool = True) -> Overlay:
    from .figures.elements import overlay

    charts = figure.charts if index is None else [figure.charts[index]]
    return overlay(*charts, title=f"{figure.title}\n{figure.note}".strip(), fixed=fixed)
