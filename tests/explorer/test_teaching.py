"""The motion, the formulae, the solution on the map and the masses show what they claim."""

import dataclasses
import re
from dataclasses import replace
from html import unescape

import numpy as np
import pytest

import toda
from explorer.common.contour_figure import contour_figure
from explorer.common.contours import picture_of
from explorer.common.formula import Formula, formulas_at
from explorer.common.frames import Frames
from explorer.common.point import PointModel, examine
from explorer.features.deformation.figure import jump_figure
from explorer.features.deformation.film import Film, position
from explorer.features.deformation.model import trace_stage
from explorer.features.deformation.story import ending
from explorer.features.profile.figure import profile_figure
from explorer.features.profile.formula import approximate
from explorer.features.profile.known import Known, bare_rows
from explorer.features.profile.masses import place_masses
from explorer.features.profile.masses_figure import masses_notes
from explorer.features.rays.figure import decay_figure
from explorer.features.rays.model import Ray, solve_points
from explorer.features.regions.figure import _gaps, _image, _origin
from explorer.features.regions.model import SCALED_BOX, RegionAxes, region_map
from explorer.features.regions.spacetime import FORMULAE, SOLVED_TIME, Grid, paint_rows
from explorer.kit import glossary
from explorer.scene.spectrum import analyse, soliton_peaks
from tests import printed

DATA = toda.preset("two-solitons")
WAVES = toda.preset("no-solitons")


@pytest.mark.parametrize(("n", "t"), [(-11, 30.0), (1100, 3e3), (-110_000, -3e5)])
def test_the_oscillation_takes_many_frames_to_die_and_stays_on_its_axis(n, t):
    solved, heights = examine(DATA, n, t, 1e-10, ()), []
    for partway in np.arange(0, 1, 0.02):
        shown = trace_stage(solved, "lenses", False, None, partway)
        waves = jump_figure(shown).charts[0]
        bands = [layer for layer in waves.layers if layer.kind == "area"]
        assert max(abs(band.y).max() for band in bands) < waves.y.range[1]
        heights.append(
            max(band.y[abs(band.x - shown.stationary) > 0.7].max(initial=0) for band in bands)
        )
    assert heights[0] > 0.9
    assert heights[-1] < 0.02
    assert sum(0.05 < height < 0.9 for height in heights) >= 7


def test_the_lenses_leave_the_circle_and_the_circles_shrink():
    solved = examine(DATA, -110, 300.0, 1e-10, ())

    def drawn(key, label):
        for partway in (0, 0.5, 0.99, None):
            yield picture_of(solved, key, False, None, 1.3, partway).strokes[label, True][0]

    depths = [1 - np.nanmin(abs(z)) for z in drawn("lenses", "P")]
    radii = [np.nanmin(abs(z - solved.examination.marks["z0"])) for z in drawn("circles", "circle")]
    assert depths[0] < 1e-6 < depths[1] < depths[2] == pytest.approx(depths[3], rel=0.1)
    assert radii[0] > radii[1] > radii[2] == pytest.approx(radii[3], rel=0.1)


def test_play_runs_through_every_stage_and_gives_way_to_the_visitor(open_session):
    session, seen = open_session(tab="deformation"), []
    point = PointModel(session)
    session.loop.run_until(lambda: point.result)
    film = Film(point)
    session.param.watch(lambda _: seen.append(position(point.result, session.scene)), "scene")
    film.toggle()
    session.loop.run_until(lambda: not film.playing)
    assert seen == sorted(seen)
    assert set(range(1, 7)) <= set(seen)
    assert (session.scene.stage, session.scene.partway) == ("truncation", None)
    film.toggle()
    session.loop.run_until(lambda: session.scene.partway)
    session.change(stage="delta")
    assert (film.playing, session.scene.partway) == (False, None)


def test_a_frame_that_lags_is_marked_and_one_computed_ahead_is_shown_at_once(open_session):
    session, later = open_session(tab="deformation"), []
    at_once = session.loop.call
    session.loop.call = lambda call, delay=0: later.append(call) if delay else at_once(call)
    point, computed = PointModel(session), []

    def frame(solved, stage, partway):
        computed.append(partway)
        return stage, partway

    model = Frames(point, "deformation", frame, lambda scene: (scene.stage, scene.partway))
    session.loop.run_until(lambda: model.result)
    session.change(partway=0.123)
    assert not model.stale
    later.pop()()
    assert model.stale
    session.loop.run_until(lambda: not model.stale)
    later.pop()()
    session.loop.run_until(lambda: at_once(lambda: None) or 0.99 in computed)
    session.change(stage="poles", partway=0.5)
    assert model.result == ("poles", 0.5)


@pytest.mark.parametrize("n", [-4000, 4000, -9990, 9990, 10206, -10450])
@pytest.mark.parametrize("t", [1e4, -1e4])
def test_the_ending_sets_the_formula_beside_the_solver(n, t):
    point, found = toda.solve(DATA, n, t), Formula.at(DATA, n, t)
    html = ending(found, point, DATA)
    for shown in ("approximation", f"{found.b:z.8f}", f"{point.b:z.8f}"):
        assert shown in html
    lines = [unescape(line) for line in re.findall(r'data-tex="(.*?)"', html)]
    count = len(found.explanation.numbers)
    lines, given = lines[:-count], lines[-count:]
    numbers = {k: printed.evaluate(x, {}) for k, x in (line.split(" = ") for line in given)}
    values = printed.a_and_b([line for line in lines if "textsf" not in line], numbers, n, t)
    assert values == pytest.approx((found.a, found.b), rel=0, abs=1e-6)
    site, later = re.search(r'data-set="n=(.*?)&amp;t=(.*?)"', html).groups()
    again = Formula.at(DATA, int(site), float(later))
    assert again.name == found.name
    assert again.gap(toda.solve(DATA, again.n, again.t)) <= max(found.gap(point), 1e-10)


def test_where_there_is_no_formula_the_reason_is_given():
    place = WAVES, 9750, 1e4
    html = ending(Formula.at(*place), toda.solve(*place), WAVES)
    assert "No formula is known" in html
    assert "<table" not in html
    found = approximate(WAVES, 1e4, range(9500, 10020))
    assert any("No formula is known" in reason for reason in found.reasons)
    known = Known.of(toda.profile(WAVES, [9500], 1e4))
    assert found.beside(known) is None
    stretches = found.beside(replace(known, instant=known.instant._replace(data=WAVES)))
    assert len(stretches) == 2
    assert not any(9750 in one.rows["n"] for one in stretches)


def test_the_difference_along_a_ray_follows_the_predicted_line():
    places = tuple((int(0.7 * t), t) for t in np.geomspace(1e3, 1e6, 16).tolist())
    formulas = {one.t: one for one in formulas_at(WAVES, places)}
    ray = Ray(solve_points(WAVES, places, 1e-12), "7t/10", (1e3, 1e6), formulas)
    layers = {layer.label: layer for layer in decay_figure(ray, False).legend}
    dots, line = layers["difference from the formula"], layers["t^(−3/2), predicted"]
    assert np.polyfit(np.log(dots.x), np.log(dots.y), 1)[0] == pytest.approx(-1.5, abs=0.25)
    assert abs(np.log10(dots.y / (line.y[0] * (dots.x / line.x[0]) ** -1.5))).max() < 1


def painted(data, box, rows, sign=1.0, scaled=False):
    spectrum = analyse(data)
    grid = Grid.over(RegionAxes(scaled, spectrum.centre), box, sign)
    return paint_rows(spectrum, grid, rows)


def test_the_map_shows_b_where_it_resolves_the_waves():
    field = painted(DATA, (-30, 30, 0, 20), (90,), -1.0)
    stepped = toda.time_step(DATA, range(-30, 31), -field.grid.y[90])
    assert field.values[0] == pytest.approx(stepped.b, abs=1e-4)
    assert "By Marchenko" in _origin(field)


@pytest.mark.parametrize("top", [900.0, 1e4, 1e9])
def test_elsewhere_it_shows_their_amplitude_and_every_soliton(top):
    field = painted(DATA, (-1.3 * top, 1.3 * top, 0, top), (117, 118, 119))
    assert (FORMULAE in field.methods) == (top > SOLVED_TIME)
    x = field.grid.x
    for t, row in zip(field.grid.y[117:], field.values, strict=True):
        inside = abs(x) < 0.8 * t
        angle = np.arccos(-x[inside] / t)
        nu = -np.log(abs(toda.scatter(DATA).transmission(np.exp(1j * angle)))) / np.pi
        assert abs(np.log(row[inside] / np.sqrt(2 * nu * np.sin(angle)))).mean() < 0.2
        for peak in soliton_peaks(DATA, t):
            assert row[abs(x - peak).argmin()] > 0.05 * np.sqrt(t)


def test_tall_solitons_leave_the_waves_their_colours_and_gaps_are_marked():
    field = painted(DATA, SCALED_BOX, (60, 119), scaled=True)
    assert np.nanmax(field.values) > 1000 > 3 > _image(field).limits[1]
    assert [layer.label for layer in _gaps(field)] == ["no value"]


def test_the_map_names_stepped_values():
    dip = toda.InitialData.from_formulas(a="1/2 - exp(-n^2/400)/10")
    assert "time stepping" in _origin(painted(dip, (-9, 9, 0, 4), (100,)))


@pytest.mark.parametrize("backward", [False, True])
def test_the_rays_run_along_the_solitons(backward):
    data = toda.preset("overtaking")
    shown = region_map(RegionAxes(False, 0), (-250, 250, 0, 150), None, data, backward)
    for row in (0, -1):
        profile = toda.profile(data, range(-260, 261), shown.times[row] * (-1) ** backward)
        for ray in shown.rays:
            near = abs(profile.n - ray.path[0][row]) < 6
            assert profile.n[near][abs(profile.b[near]).argmax()] == pytest.approx(
                ray.path[0][row], abs=1
            )
    assert all((ray.unshifted is None) == backward for ray in shown.rays)


@pytest.mark.parametrize(("preset", "site", "t"), [("collision", 0, 18), ("piston", 7, 3)])
def test_the_masses_move_with_their_momenta_and_keep_their_order(preset, site, t):
    spectrum = analyse(toda.preset(preset))
    before, now, after = (place_masses(spectrum, site, t + dt) for dt in (-0.01, 0, 0.01))
    assert abs(now.profile.momentum).max() > 0.5 and not now.following
    moves = [(one.x - one.profile.n + site) / one.scale for one in (before, after)]
    assert (moves[1] - moves[0]) / 0.02 == pytest.approx(now.profile.momentum, abs=5e-3)
    assert (np.diff(now.x) > 0).all()


@pytest.mark.parametrize(("preset", "site", "t"), [("no-solitons", 4e5, 1e6), ("piston", 100, 100)])
def test_the_picture_follows_masses_that_have_gone_far_and_says_how_far(preset, site, t):
    data = toda.preset(preset)
    chain = place_masses(analyse(data), int(site), t)
    assert abs(chain.x[chain.profile.n == site]) < 6
    assert 0.03 < abs(np.diff(chain.x) - 1).max() < 1
    shift = f"{toda.solve(data, int(site), t, 1e-8).shift:.3f}".replace("-", "−")
    assert (
        masses_notes(chain)[0]
        == f"mass {site:.0f} has moved by {shift}, and the picture follows it"
    )


def test_a_torn_link_has_its_true_stretch_and_a_doubtful_one_is_marked():
    profile = toda.profile(toda.preset("vacuum"), range(-3, 3), 300)
    known = Known.of(profile)
    assert known.values("stretch")[2] == pytest.approx(320.598, abs=1e-3)
    assert not len(known.doubtful(mechanical=True))
    # Rebuilt from a and b alone, it has only the logarithm of an a that is lost in its error.
    assert known.profile().shift == pytest.approx(profile.shift)
    bare = Known.of(dataclasses.replace(profile, motion=None))
    assert np.isnan(bare.values("stretch")[2]) and not len(bare.doubtful())
    layers = {one.label: one for one in profile_figure(bare, ["stretch"]).legend}
    assert -1 in layers["above tolerance"].x
    assert np.isnan(bare_rows(profile.n, profile.a, profile.b)["stretch"][2])


@pytest.mark.parametrize(("n", "t"), [(-11, 30.0), (9750, 1e4)])
def test_every_symbol_of_the_contours_explains_itself(n, t):
    solved = examine(DATA, n, t, 1e-10, ())
    for stage in solved.examination.stages:
        figure = contour_figure(picture_of(solved, stage.key, False, None, 1.3))
        jump = jump_figure(trace_stage(solved, stage.key, False, None))
        labels = {layer.label.removesuffix(", cut") for layer in figure.legend + jump.legend}
        assert labels | set(stage.formulas) <= set(glossary.MEANINGS)
