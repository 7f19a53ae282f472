"""What is drawn is what was solved."""

import numpy as np
import pytest

import toda
from explorer.common.contours import Frame, picture_of
from explorer.common.point import examine
from explorer.features.deformation.model import trace_stage
from explorer.features.regions.model import SCALED_BOX, RegionAxes, region_map
from explorer.scene.spectrum import analyse

DATA = toda.preset("two-solitons")


def winding(ring, z):
    return np.angle((np.roll(ring, -1) - z) / (ring - z)).sum() / (2 * np.pi)


@pytest.mark.parametrize(
    ("n", "t", "follow", "view"),
    [
        (11, 30, False, None),
        (11, 30, False, (-0.2, -0.6, 0.3)),  # below the real axis
        (11, 30, False, (-0.2, -0.3, 0.5)),  # across it, and off centre
        (9750, 1e4, True, None),
        (7e8, 1e9, True, None),
    ],
)
def test_the_shading_is_the_sign_of_the_exponent(n, t, follow, view):
    solved = examine(DATA, int(n), t, 1e-10, ())
    picture = picture_of(solved, "truncation", follow, view, 1.3)
    shaded = next(ring for sign, ring in picture.shades if sign > 0)
    z = picture.frame.centre + picture.frame.half * (
        np.random.default_rng(0).uniform(-1, 1, (200, 2)) @ [1, 1j]
    )
    inside = np.array([abs(winding(shaded, point)) > 0.5 for point in z])
    assert (inside == (solved.examination.exponent(z) > 0)).mean() > 0.98


def test_a_zoom_is_the_same_whichever_way_it_is_written():
    home = Frame(-0.9 + 0.1j, 1e-4, 0.7)
    assert home.view_of(*home.zoomed((0.5, -2, 3)).box) == pytest.approx((0.5, -2, 3))


def test_the_jump_oscillates_on_the_circle_and_decays_on_the_lenses():
    solved = examine(DATA, 11, 30.0, 1e-10, ())
    circle, lenses = (trace_stage(solved, key, False, None) for key in ("circle", "lenses"))
    assert sum((np.diff(np.sign(trace.wave)) != 0).sum() for trace in circle.traces) > 20
    for trace in lenses.traces:
        if trace.label != "D":
            assert (trace.size[abs(trace.position - lenses.stationary) > 1] < 0.02).all()


@pytest.mark.parametrize("t", [3e3, 123456.0, 1e9])
def test_an_oscillation_too_fast_to_draw_is_left_to_its_envelope(t):
    shown = trace_stage(examine(DATA, int(0.4 * t), t, 1e-10, ()), "circle", False, None)
    for trace in shown.traces:
        assert np.isnan(trace.wave[abs(trace.position - shown.stationary) > 0.2]).all()


@pytest.mark.parametrize("shift", [0, 5000])
@pytest.mark.parametrize(("n", "t"), [(-11, 30.0), (11, -30.0), (-11, -30.0), (11, 30.0)])
def test_every_picture_is_in_the_plane_of_the_data(n, t, shift):
    data = toda.InitialData(DATA.a, DATA.b, DATA.first + shift)
    spectrum, solved = analyse(data), examine(data, n + shift, t, 1e-10, ())
    picture = picture_of(solved, "circle", False, None, 1.3)
    assert np.sort(picture.poles[abs(picture.poles) < 1].real) == pytest.approx(spectrum.zeta)
    z0 = spectrum.stationary_angles(n + shift, t).max()
    assert np.angle(picture.marks["z0"]) == pytest.approx(z0)
    assert trace_stage(solved, "lenses", False, None).stationary == pytest.approx(z0)


@pytest.mark.parametrize("scaled", [False, True])
def test_a_click_inside_a_region_of_the_map_picks_that_region(scaled):
    axes = RegionAxes(scaled, centre=1000)
    box = SCALED_BOX if scaled else (-11_000, 13_000, 0, 1e4)
    shown, met = region_map(axes, box, None), set()
    for x, y in np.random.default_rng(0).uniform(box[::2], box[1::2], (400, 2)):
        z = complex(x, y)
        drawn = [abs(winding(xs + 1j * ys, z)) > 0.5 for xs, ys in shown.outlines]
        n, t = axes.locate(x, y)
        around = toda.region_map(n - 1000 + np.array([-0.5, 0, 0.5]), t)
        if len(set(around)) == 1:
            assert np.flatnonzero(drawn).tolist() == [around[0]]
            met.add(around[0])
    assert len(met) >= (5 if scaled else 3)


def test_every_region_is_wide_enough_to_click_on_the_scaled_map():
    axes = RegionAxes(scaled=True, centre=1000)
    shown = region_map(axes, SCALED_BOX, toda.RegionConstants())
    edges = [*axes.place(1000 + shown.edges[1:, -1], 1e9)[0], shown.box[1]]
    for region, low, high in zip(list(toda.Region)[1:], edges, edges[1:], strict=False):
        assert high - low > 0.037
        n, t = axes.pick((low + high) / 2, 8.99, shown.box)
        assert toda.region(n - 1000, t) == region
