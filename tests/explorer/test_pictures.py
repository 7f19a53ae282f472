"""What is drawn is what was solved."""

from xml.etree import ElementTree

import numpy as np
import pytest

import toda
from explorer.models import contours, exports, jumps, regions
from explorer.models.point import examine
from explorer.views.palette import PALETTES

DATA = toda.preset("two-solitons")


def winding(ring, z):
    return np.angle((np.roll(ring, -1) - z) / (ring - z)).sum() / (2 * np.pi)


@pytest.mark.parametrize(
    ("n", "t", "follow"), [(11, 30, False), (9750, 1e4, True), (7e8, 1e9, True)]
)
def test_the_shading_is_the_sign_of_the_exponent(n, t, follow):
    solved = examine(DATA, int(n), t, 1e-10, ())
    picture = contours.draw(solved, "truncation", follow, None, 1.3)
    shaded = next(ring for sign, ring in picture.shades if sign > 0)
    z = picture.frame.centre + picture.frame.half * (
        np.random.default_rng(0).uniform(-1, 1, (200, 2)) @ [1, 1j]
    )
    inside = np.array([abs(winding(shaded, point)) > 0.5 for point in z])
    assert (inside == (solved.examination.exponent(z) > 0)).mean() > 0.98


def test_a_zoom_is_the_same_whichever_way_it_is_written():
    home = contours.Frame(-0.9 + 0.1j, 1e-4, 0.7)
    assert home.view_of(*home.zoomed((0.5, -2, 3)).box) == pytest.approx((0.5, -2, 3))


def test_the_jump_oscillates_on_the_circle_and_decays_on_the_lenses():
    solved = examine(DATA, 11, 30.0, 1e-10, ())
    circle, lenses = (jumps.trace_stage(solved, key, False, None) for key in ("circle", "lenses"))
    assert sum((np.diff(np.sign(trace.wave)) != 0).sum() for trace in circle.traces) > 20
    for trace in lenses.traces:
        if trace.label != "D":
            assert (trace.size[abs(trace.angle - lenses.stationary) > 1] < 0.02).all()


@pytest.mark.parametrize("t", [3e3, 123456.0, 1e9])
def test_an_oscillation_too_fast_to_draw_is_left_to_its_envelope(t):
    shown = jumps.trace_stage(examine(DATA, int(0.4 * t), t, 1e-10, ()), "circle", False, None)
    for trace in shown.traces:
        assert np.isnan(trace.wave[abs(trace.angle - shown.stationary) > 0.2]).all()


def test_the_drawing_has_every_kind_of_contour():
    picture = contours.draw(examine(DATA, 9750, 1e4, 1e-10, ()), "truncation", True, None, 1.25)
    text = exports.drawing(picture, PALETTES["light"])
    strokes = {path.get("stroke") for path in ElementTree.fromstring(text).findall("{*}path")}
    assert strokes >= {PALETTES["light"][curve.label] for curve in picture.stage.curves}
    assert "nan" not in text


def test_every_region_is_wide_enough_to_click_on_the_scaled_map():
    axes = regions.Axes(scaled=True, centre=1000)
    shown = regions.paint(axes, regions.SCALED_BOX, toda.RegionConstants(), ())
    row = shown.image[-1]
    for index, region in enumerate(toda.Region):
        if region != "undeformed":
            columns = np.flatnonzero(row[320:] == index) + 320
            assert len(columns) >= 8
            x = np.interp(np.median(columns) + 0.5, [0, len(row)], shown.box[:2])
            n, t = axes.pick(x, 8.99, shown.box)
            assert toda.region(n - 1000, t) == region
