"""Figures of a perturbed lattice. Each is of the run's time that is nearest to the t asked for."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

import toda
from explorer.figures.chart import Axis, Chart, Figure, Layer, fitted, power
from explorer.figures.palette import method_names
from explorer.scene.geometry import Reals

from .model import nearest_time

_NEAREST = -9  # the decade of the distance from the band at which the axis leaves it
_BAND = 0.9  # half the band's height on that axis, in decades
_ANGLES = (np.arange(600) + 0.5) * np.pi / 600


def method_note(run: toda.Perturbed) -> str:
    return f"By time stepping, with an error estimate of {run.error.max():.0e}."


def _note(run: toda.Perturbed) -> str:
    return f"V = {run.potential}. {method_note(run)}"


def _height(distance: Reals) -> Reals:
    """Where a signed distance from the band is drawn."""
    return np.sign(distance) * (_BAND + (np.log10(abs(distance)) - _NEAREST).clip(min=0))


def drift_figure(run: toda.Perturbed, t: float, end: float = 0) -> Figure:
    """The tracks, on an axis that opens out the band's edges, and the drift of the data's own."""
    order = np.argsort(run.t)
    times, values, error = run.t[order], run.eigenvalues[order], run.error[order]
    lowest, highest = run.data.left.band
    heights = _height(values - values.clip(lowest, highest))
    first, last = min(0, end, times[0]), max(0, end, times[-1])
    x = Axis("t", (first, last if first < last else 1))
    # The run does not follow an eigenvalue that is too near the band, so leave those out here too.
    start = toda.scatter(run.data).eigenvalues
    start = start[np.argsort(-abs(start - run.data.left.b))[: np.count_nonzero(~run.newborn)]]
    origins = iter(np.sort(start))

    now = Layer("rule", [run.t[nearest_time(run, t)]], size=1.2, dashed=True, top=True)
    ring = np.array(x.range)[[0, 1, 1, 0]], _BAND * np.array([-1, -1, 1, 1])
    tracks, drifts = [Layer("area", *ring, "right", alpha=0.6, label="band")], []
    for k, (y, value) in enumerate(zip(heights.T, values.T, strict=True)):
        colour, label = (
            ("second", "newborn") if run.newborn[k] else ("eigenvalue", "the data's own")
        )
        hover = {"λ": value, "error": error}
        if (seen := ~np.isnan(y)).any() and not seen.all():  # join it to the band
            joined = np.where(seen, y, np.sign(y[seen][0]) * _BAND)
            near = np.convolve(seen, [1, 1, 1])[1:-1] > 0
            tracks.append(Layer("line", times, np.where(near, joined, np.nan), colour, 1.2))
        tracks.append(Layer("line", times, y, colour, 2.6, label=label, hover=hover))
        if not run.newborn[k]:
            drifts.append(Layer("line", times, value - next(origins), colour, 2.2, hover=hover))

    ticks = {0.0: "band"}
    top = np.nanmax(abs(heights), initial=_BAND - _NEAREST) + 0.6
    for decade in range(_NEAREST + 2, int(top - _BAND) + _NEAREST + 1, 3):
        for sign, edge in ((-1, f"{lowest:g} − "), (1, f"{highest:g} + ")):
            ticks[sign * (_BAND + decade - _NEAREST)] = edge.replace("-", "−") + power(decade)
    y_axis = Axis("λ", (-top, top), ticks=ticks, warped=True)
    drift = fitted("λ(t) − λ(0)", [-1e-6, 1e-6], *(one.y for one in drifts))
    charts = [
        Chart("tracks", x, y_axis, [*tracks, now]),
        Chart("drift", x, drift, [Layer("level", y=[0], colour="rule", size=1), *drifts, now]),
    ]
    table = {"t": times, "error": error, "method": [run.method] * len(times)}
    table |= {f"λ{k + 1}": column for k, column in enumerate(values.T)}
    return Figure("Eigenvalues against t", charts, _note(run), linked=True, table=table)


def radiation_figure(run: toda.Perturbed, t: float) -> Figure:
    """|R| on the upper half of the circle, then and at t = 0."""
    z, spectra = np.exp(1j * _ANGLES), (toda.scatter(run.data), run.spectra[nearest_time(run, t)])
    sizes = [abs(spectrum.reflection(z)) for spectrum in spectra]
    x = Axis("arg z", (0, np.pi), ticks={0: "0", np.pi / 2: "π/2", np.pi: "π"})
    faint = np.median(sizes[0]) < 0.01
    y = Axis("|R|", (1e-6, 2), log=True) if faint else Axis("|R|", (-0.03, 1.05))
    return _then_and_now(run, t, "radiation", x, y, _ANGLES, sizes)


def state_figure(run: toda.Perturbed, t: float, quantity: str) -> Figure:
    """The `quantity` "a" or "b" against n, then and at t = 0."""
    states, index = (run.data, run.states[nearest_time(run, t)]), "ab".index(quantity)
    n = _disturbed(*states)
    values = [one.at(n)[index] for one in states]
    x = Axis("n", (float(n[0]), float(n[-1])), whole=True)
    return _then_and_now(run, t, "lattice", x, fitted(quantity, *values), n, values)


def _then_and_now(
    run: toda.Perturbed, t: float, name: str, x: Axis, y: Axis, places: Any, values: list[Any]
) -> Figure:
    when = f"t = {run.t[nearest_time(run, t)]:zg}"
    shown = [one.clip(min=y.range[0] * 1.2) if y.log else one for one in values]
    hover = {"method": "time stepping"}
    layers = [
        Layer("line", places, shown[1], "first", label=when, hover=hover),
        Layer("line", places, shown[0], "ink", 1.2, dashed=True, label="at the start"),
    ]
    table = {x.label: places, y.label: values[1], f"{y.label} at t = 0": values[0]}
    table["method"] = np.full(len(places), run.method)
    return Figure(f"{y.label} at {when}", [Chart(name, x, y, layers)], _note(run), table=table)


def _disturbed(*states: toda.InitialData) -> Any:
    """The sites between which any of the states visibly differs from its two backgrounds."""
    n = np.unique(np.concatenate([[one.first - 1, one.first, *one.n] for one in states]))
    values = np.array([one.at(n) for one in states])
    from_left, from_right = (
        abs(values - np.array(side)[:, None]).max(axis=(0, 1))
        for side in (states[0].left, states[0].right)
    )
    if not from_left.any():
        return np.arange(-5, 6)
    first = n[from_left > 1e-4 * from_left.max()][0]
    last = n[from_right > 1e-4 * from_right.max()][-1]
    return np.arange(first - 5, last + 6)


def shock_figure(run: toda.Perturbed, t: float, own: toda.Profile | None) -> Figure:
    """What the run makes of a step, above what Toda's `own` force does, once that is known."""
    k = nearest_time(run, t)
    if own is not None and own.t != run.t[k]:
        own = None
    n = _disturbed(run.states[k])
    if own is not None:
        n = np.arange(min(n[0], own.n[0]), max(n[-1], own.n[-1]) + 1)
    a = run.states[k].at(n)[0]
    table = {"n": n, "a": a, "method": np.full(len(n), run.method)}
    upper = [Layer("line", n, a, "first", 1.4, label="under V", hover={"method": "time stepping"})]
    lower, note = [], _note(run)
    if own is not None:
        at = np.searchsorted(own.n, n).clip(max=len(own) - 1)  # beyond its ends it is constant
        table |= {"Toda's a": own.a[at], "its error": own.error[at], "its method": own.method[at]}
        lower = [Layer("line", n, own.a[at], "second", 1.4, label="under Toda's force", hover={})]
        note += f" {own_note(own)}"
    x = Axis("n", (float(n[0]), float(n[-1])), whole=True)
    y = fitted("a", *(layer.y for layer in upper + lower))
    charts = [
        Chart("shock", x, replace(y, label="a, under V", name="a"), upper),
        Chart("own-shock", x, replace(y, label="a, Toda's", name="a"), lower),
    ]
    return Figure(f"A step at t = {run.t[k]:zg}", charts, note, linked=True, table=table)


def own_note(own: toda.Profile) -> str:
    return f"Toda's is by {method_names(own.method)}, to {own.error.max():.0e}."


def history_figure(run: toda.Perturbed, t: float, end: float) -> Figure:
    """a over n and t, in which the fronts of a step are straight lines."""
    order = np.argsort(run.t)
    n = _disturbed(run.states[abs(run.t).argmax()])
    a = np.array([run.states[k].at(n)[0] for k in order])
    low, high = fitted("", a.ravel()).range
    image = Layer("image", n, run.t[order], values=a, limits=(low, high), label="a", hover={})
    now = Layer("level", y=[run.t[nearest_time(run, t)]], size=1.2, dashed=True, top=True)
    x = Axis("n", (float(n[0]), float(n[-1])), whole=True)
    chart = Chart("history", x, Axis("t", (min(0, end), max(0, end))), [image, now])
    table = {"n": np.tile(n, len(order)), "t": run.t[order].repeat(len(n)), "a": a.ravel()}
    table["method"] = np.full(a.size, run.method)
    return Figure("a in space and time", [chart], _note(run), table=table)
