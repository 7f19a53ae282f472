"""`explorer.plots`: HoloViews objects that hold the results, compose, and save."""

import re
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import HoverTool
from matplotlib.figure import Figure as Sheet
from PIL import Image

import toda
from explorer import plots
from explorer.figures.chart import Axis, Chart, Figure, Layer
from explorer.figures.elements import overlay
from explorer.figures.files import of_figure, typeset
from explorer.figures.palette import PALETTES

DATA = toda.preset("two-solitons")


@pytest.fixture(scope="module")
def profile():
    return toda.profile(DATA, range(20, -20, -2), 5)


@pytest.fixture(scope="module")
def examination():
    return toda.examine(DATA, -11, 30)


def evolution(times):
    return toda.evolution(DATA, range(-4, 5), times)


def labelled(plot, label):
    return next(element for element in plot if element.label == label)


def test_the_spectrum_is_that_of_the_data():
    scattering, curve = toda.scatter(DATA), labelled(plots.reflection(DATA), "Im R")
    exact = scattering.reflection(np.exp(1j * curve["arg z"]))
    assert curve["value"] == pytest.approx(exact.imag, abs=1e-12)
    dots = labelled(plots.eigenvalues(DATA), "2 solitons")
    assert (dots["Re z"].tolist(), dots["γ"].tolist()) == (
        scattering.zeta.tolist(),
        scattering.gamma.tolist(),
    )


def test_the_contours_have_the_poles_of_the_data_and_name_their_problem(examination):
    plot = plots.contours(examination, "circle")
    poles = next(one for one in plot if "jump" in one.dimensions())["Re z"]
    assert np.sort(poles[abs(poles) < 1]) == pytest.approx(toda.scatter(DATA).zeta)
    assert "R₋" in plot.opts.get(backend="bokeh").kwargs["title"]


def test_a_profile_has_every_site_but_no_value_from_a_breakdown(profile):
    assert labelled(plots.profile(profile), "bₙ")["b"].tolist() == profile.b[::-1].tolist()
    broken = replace(profile, error=np.where(profile.n == 0, np.inf, profile.error))
    plot = plots.profile(broken, "momentum")
    curve = labelled(plot, "inverse scattering")
    assert curve["n"][np.isnan(curve["pₙ"])].tolist() == [0]
    assert curve["pₙ"][-1] == -2 * profile.b[0]
    assert labelled(plot, "above tolerance")["n"].tolist() == [0]


def test_stepped_values_are_never_called_inverse_scattering(profile):
    plot = plots.profile(replace(profile, method="time-stepping"), "a")
    assert {one.label for one in plot if isinstance(one, hv.Curve)} == {"time stepping"}


@pytest.mark.parametrize("times", [[0.0, 1.0, 2.0], [3.0, 0.1, 1.0], [1.0]])
def test_an_evolution_is_an_image_at_its_own_times(times):
    result = evolution(times)
    plot = plots.evolution(result, "b")
    image = labelled(plot, "")
    assert image.dimension_values("b", flat=False).tolist() == result.b[np.argsort(times)].tolist()
    assert hv.render(plot, backend="bokeh").yaxis[0].axis_label == "t"


def test_plots_compose_and_answer_the_pointer(profile, examination):
    each = [
        plots.reflection(DATA),
        plots.eigenvalues(DATA.scaled(0), "lambda") * plots.eigenvalues(DATA, "lambda"),
        plots.transmission(DATA),
        plots.initial_data(DATA),
        plots.evolution(evolution([0.0, 1.0])) * plots.regions(1),
        plots.jump(examination, 0),
        plots.profile(profile) * plots.profile(profile) * hv.VLine(0),
    ]
    for plot in each:
        figure = hv.render(plot, backend="bokeh")
        assert figure.select(HoverTool)
        assert figure.xaxis[0].axis_label not in ("x", "")
    assert len(each[0] + each[1]) == 2


def test_saved_figures_are_vectors_with_embedded_fonts(tmp_path, profile, examination):
    plots.save(plots.contours(examination) + plots.profile(profile), tmp_path / "both.pdf")
    pdf = (tmp_path / "both.pdf").read_bytes()
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    assert b"/Subtype /Image" not in pdf
    plots.save(plots.regions(-30, DATA), tmp_path / "map.SVG")
    assert ElementTree.parse(tmp_path / "map.SVG").find("{*}title").text == "Regions"
    assert PALETTES["light"]["dispersive"] in (tmp_path / "map.SVG").read_text(encoding="utf-8")
    plots.save(hv.Curve([1, 3, 2]), str(tmp_path / "own.png"))
    assert Image.open(tmp_path / "own.png").width > 1200


def test_a_bad_argument_is_named(tmp_path, profile, examination):
    for call, cause in [
        (lambda: plots.save(plots.regions(1), tmp_path / "figure.jpg"), "svg, pdf, png"),
        (lambda: plots.profile(profile, "q"), "displacement"),
        (lambda: plots.contours(examination, "psi"), "lenses"),
        (lambda: plots.regions(np.nan), "t "),
    ]:
        with pytest.raises(toda.TodaError, match=cause):
            call()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("least", "paper"), [(-1, 64), (0, 0)])
def test_an_image_has_the_colour_of_the_paper_at_zero(least, paper):
    layer = Layer("image", [0, 1], [0, 1], values=np.eye(2), limits=(least, 1))
    (image,) = overlay(Chart("", Axis("x", (0, 1)), Axis("y", (0, 1)), [layer]))
    assert image.opts.get(backend="bokeh").kwargs["cmap"].index("#ffffff") == paper


def test_labels_are_typeset():
    assert typeset("qₙ₊₁ − qₙ") == "$q_{n+1}$ − $q_{n}$"
    assert typeset("error in a and b along a ray") == "error in $a$ and $b$ along a ray"
    assert typeset("Lösung für n = 3") == "Lösung für $n$ = 3"
    for words in ("Größe, año, était, l'état", "Λύση", "Решение", "Lo\u0308sung", "解 b"):
        assert typeset(words) == words


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", plots.FORMATS)
def test_any_name_is_safe_in_a_caption(kind, monkeypatch):
    sheets, save = [], Sheet.savefig
    monkeypatch.setattr(Sheet, "savefig", lambda *a, **k: sheets.append(a[0]) or save(*a, **k))
    chart = Chart("", Axis("x", (0, 1)), Axis("y", (0, 1)), [Layer("line", [0, 1], [0, 1])])
    file = of_figure(Figure("Data", [chart]), kind, "é<数据\x01\x1b\udc80\uffff$x$.csv", "{}")
    caption, escapes = sheets[0].texts[-1].get_text(), r"\x01\x1b\udc80\uffff$x$.csv"
    assert caption in (f"é<数据{escapes}", rf"é<\u6570\u636e{escapes}")  # by the fonts at hand
    if kind == "svg":
        assert ElementTree.fromstring(file).find("{*}title").text == f"Data. é<数据{escapes}"


def test_a_map_is_saved_with_a_panel_for_each_frame(tmp_path):
    def frame(t):
        return hv.Curve([0, t]) * hv.VLine(0)

    frames, path = hv.HoloMap({t: frame(t) for t in (1, 2, 3)}, "t"), tmp_path / "map.svg"
    live = hv.DynamicMap(frame, kdims="t").redim.values(t=[4, 5])
    for plot, times in ((frames, "123"), (frames + frame(9), "123"), (live, "4")):
        plots.save(plot, path)
        assert re.findall(r"<!-- \$t\$ = (\d) -->", path.read_text("utf-8")) == list(times)
    plots.save(frames.grid("t"), path)
    for bad in (hv.HoloMap({t: frame(t) for t in range(99)}), hv.HoloMap(), "plot"):
        with pytest.raises(toda.TodaError, match="panels|HoloViews"):
            plots.save(bad, path)


def test_the_page_loads_no_plotting_library_but_bokeh():
    code = "import sys, explorer.page.frame; print({'holoviews', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
