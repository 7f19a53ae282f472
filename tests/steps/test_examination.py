"""A step's stages, and contours chosen by hand."""

import pickle
import re

import numpy as np
import pytest

import toda
from tests.solver.tables import distance
from tests.steps.cases import IN_THE_GAP, between, reference

pytestmark = pytest.mark.filterwarnings("error")

SHOCK = reference("strong-shock")
POINTS = {
    "modulated": (IN_THE_GAP, 60, 60),
    "two-band": (SHOCK, 0, 40),
    "plateau": (reference("dam-break"), -10, 40),
    "fan": (SHOCK, 20, -40),
    "background": (reference("rarefaction"), -46, 40),
}


@pytest.mark.parametrize("zone", POINTS)
def test_every_stage_has_the_jumps_of_its_own_solution(zone):
    examination = pickle.loads(pickle.dumps(toda.examine(*POINTS[zone]))).in_data_plane()
    assert examination.point.region == zone
    for stage in examination.stages[:-1]:
        lines = [curve for curve in stage.curves if curve.label != "pole" and curve.size < 1e3]
        for curve in {curve.label: curve for curve in lines}.values():
            z, jumps = curve.sample([0.4, 0.4001])
            side = 1e-10j * np.exp(1j * np.angle(z[1] - z[0]))
            plus, minus = stage.m([z[0] + side, z[0] - side])
            assert np.abs(plus - minus @ jumps[0]).max() < 1e-6 * np.abs(plus).max()
        assert set(stage.formulas) == {curve.label for curve in stage.curves}
        assert "{" not in stage.text and "None" not in stage.text and stage.partway(0.5).curves
    diagnostics = examination.diagnostics()
    assert diagnostics.junction_defects.max(initial=0) < 1e-10 and diagnostics.residual < 1e-6


def printed_matrix(clause, **values):
    """The LaTeX of a 2 × 2 matrix, and any factor −i before it, as numbers."""
    before, body = re.match(r"(?:J = )?(.*)\\begin\{\w+\}(.*)\\end", clause).groups()
    body = re.sub(r"\|(.*?)\|", r"abs(\1)", re.sub(r"e\^\{(.*?)\}", r"exp(\1)", body))
    for old, new in (r"\bar R", "conj(R)"), (r"\theta", "theta"), (r"\,", "*"), ("^", "**"):
        body = body.replace(old, new)
    names = {"exp": np.exp, "conj": np.conj, "i": 1j} | values
    rows = [[eval(entry, names) for entry in row.split("&")] for row in body.split(r"\\")]
    return np.array(rows) * (-1j if before == "-i" else 1)


@pytest.mark.parametrize("right", [(0.5, -2.5), (0.4, 0.75), (0.25, 0.125), (0.875, 0)])
@pytest.mark.parametrize(("n", "t"), [(2, 1.5), (-3, 1.5), (2, -1.5), (-3, -1.5)])
def test_the_printed_jump_holds_on_every_part_of_the_bands(right, n, t):
    a, b = np.array([0.5, 0.625, right[0]]), np.array([0, 0.25, right[1]])
    data, forwards = between(a, b, -1), between(a, np.sign(t) * b, -1)
    stage, scattering = toda.examine(data, n, t).stages[0], toda.scatter(forwards)
    own, *others = stage.formulas["J"].split(r",\quad ")
    side, centre = "left" if n < 0 else "right", scattering.centre
    assert f"on the {side} band" in own

    def roots(background, energy):
        y = np.prod(np.sqrt(energy - np.array(background.band) + 1e-30j))
        return y, 2 * background.a / (energy - background.b + y)

    for curve in (curve for curve in stage.curves if curve.label == "J"):
        (z,), (jump,) = curve.sample([0.37])
        energy = np.sign(t) * z.real
        (y_left, w_left), (y_right, w_right) = (
            roots(one, energy) for one in (forwards.left, forwards.right)
        )
        y, w = (y_left, w_left) if n < 0 else (y_right, w_right)
        values = {
            "theta": (2 * (n - centre) + 1) * np.log(w) - 2 * abs(t) * y,
            "R": scattering.reflection(w, side) * w ** (-2 * centre if n < 0 else 2 * centre),
            "T": scattering.transmission(w_right) * np.sqrt(y_left / y_right),
        }
        values["T"] *= (w_right / w_left) ** centre
        clause = own if abs(y.imag) > 1e-9 else others[0]
        assert np.allclose(jump, printed_matrix(clause, **values), atol=1e-9)


def test_g_stops_the_growth_and_leaves_a_constant_jump():
    examination = toda.examine(SHOCK, 100, 100)
    bands, g, lenses, constant, disc, last = examination.stages
    assert max(c.size for c in bands.curves) > 1e20 and max(c.size for c in g.curves) < 3
    x = examination.marks["x"].real
    assert examination.bands == ((-2.5, x), (0.5, 2.5))
    assert np.abs(examination.exponent([-2, 1])).max() < 0.01
    assert examination.exponent(x - 0.3 + 0.2j) > 0 > examination.exponent(x + 0.3 + 0.2j)
    for curve in (curve for curve in constant.curves if curve.kept):
        jumps = curve.sample([0.1, 0.9])[1]
        assert np.allclose(jumps[0], jumps[1], atol=1e-9)
        assert curve.label == "gap" or np.allclose(jumps[0], [[0, -1j], [-1j, 0]], atol=1e-9)
    assert distance(disc.solve(), last.solve().a, last.solve().b) < 2e-10
    with pytest.raises(toda.TodaError, match="singular"):
        lenses.solve()


@pytest.mark.parametrize("zone", POINTS)
def test_the_turning_point_is_that_of_the_solve(zone):
    assert toda.turning_point(*POINTS[zone]) == toda.examine(*POINTS[zone]).settings["x"]
    with pytest.raises(toda.TodaError, match="one background"):
        toda.turning_point(toda.preset("impurity"), 0, 1)


def test_a_wrong_x_makes_the_jump_grow():
    right = toda.examine(SHOCK, 300, 300)
    near, far = (toda.examine(SHOCK, 300, 300, x=right.settings["x"] + d) for d in (0.02, 0.4))
    assert distance(near.point, right.point.a, right.point.b) < 2e-10
    assert "grows" in {curve.flag for curve in far.stages[-1].curves}
    assert f"the automatic x is {right.settings['x']:.4g}" in far.point.warning


@pytest.mark.parametrize(("n", "t"), [(60, 60), (20, -40)])
def test_any_sound_contours_give_the_same_answer(n, t):
    examination = toda.examine(SHOCK, n, t)
    outline = examination.outline()
    for step in range(3):
        index = (0, len(outline.handles) - 2, len(outline.handles) - 1)[step]
        z = outline.handles[index].z
        outline = examination.outline(outline.moved(index, z.real + 0.8j * z.imag))
        assert outline.handles[index].z.imag == pytest.approx(0.8 * z.imag, rel=0.3)
    shape = outline.added(outline.midpoints[1] + 0.01j)
    assert len(examination.outline(shape).handles) == len(outline.handles) + 1
    assert examination.outline(shape).removed(1) == outline.shape
    for choice in {"shape": shape}, {"lens_angle": 25, "lens_width": 0.4, "radius": 1.5}:
        assert (
            distance(toda.solve(SHOCK, n, t, **choice), examination.point.a, examination.point.b)
            < 2e-10
        )
    crossed = examination.outline(outline.moved(0, outline.handles[0].z.conjugate()))
    assert "real axis" in crossed.fault and len(crossed.crossings) == 1
