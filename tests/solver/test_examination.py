"""The stages, the choices that a caller may override, and the refusals."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import toda
from tests.solver.tables import distance

DATA = toda.preset("two-solitons")
START = ["circle", "poles", "q"]
CASES = {
    "undeformed": (0, 0.4, []),
    "dispersive": (-5, 14, ["lenses", "delta", "circles"]),
    "collisionless-shock": (6, 14, ["lenses", "g", "psi", "circles"]),
    "transition": (8, 14, ["lenses", "g", "circles"]),
    "painleve": (12, -14, ["lenses"]),
    "soliton": (15, 14, ["lenses"]),
}


@pytest.mark.parametrize("region", CASES)
def test_every_regular_stage_gives_the_same_answer(region):
    n, t, keys = CASES[region]
    examination = toda.examine(DATA, n, t, region=region)
    assert [stage.key for stage in examination.stages] == [*START, *keys, "truncation"]
    for stage in examination.stages:
        assert set(stage.formulas) == {curve.label for curve in stage.curves}
        if stage.regular:
            assert distance(stage.solve(), examination.point.a, examination.point.b) < 1e-9
        else:
            with pytest.raises(toda.TodaError, match="singular"):
                stage.solve()


@pytest.mark.parametrize("region", CASES)
def test_the_drawn_jumps_are_consistent(region):
    """Determinants are 1, and the jumps around each junction of the whole picture multiply to I."""
    examination = toda.examine(DATA, *CASES[region][:2], region=region, truncation=0)
    ends = []
    for curve in examination.stages[-1].curves:
        z, jumps = curve.sample([0, 1e-6, 1 - 1e-6, 1])
        assert np.abs(np.linalg.det(jumps) - 1).max() < 1e-10
        assert np.abs(z[[0, 3]] - curve.z[[0, -1]]).max() < 1e-10
        ends += [
            (z[0], np.angle(z[1] - z[0]), jumps[0]),
            (z[3], np.angle(z[2] - z[3]), np.linalg.inv(jumps[3])),
        ]
    for point, _, _ in ends:
        meeting = sorted(
            (end for end in ends if abs(end[0] - point) < 1e-9), key=lambda end: end[1]
        )
        assert np.abs(np.linalg.multi_dot([end[2] for end in meeting]) - np.eye(2)).max() < 1e-8
    diagnostics = examination.diagnostics()
    assert diagnostics.junction_defects.max() < 1e-10
    assert diagnostics.residual < 1e-7
    assert 1 < diagnostics.condition < 1e5


def test_the_band_meets_the_papers_conditions():
    n, t = 10**6 - 1500, 1e6
    examination = toda.examine(DATA, n, t)
    alpha, beta = examination.marks["alpha"], examination.marks["beta"]
    assert alpha.real + beta.real == pytest.approx(-2 * n / t, abs=1e-14)
    angle = np.linspace(np.angle(beta), np.angle(alpha), 20001)
    root = np.sqrt(np.abs((np.cos(angle) - alpha.real) * (np.cos(angle) - beta.real)))
    height = 2 * t * root.sum() * (angle[1] - angle[0])
    assert height == pytest.approx(
        -2 * np.log(abs(toda.scatter(DATA).transmission(alpha))), abs=0.01
    )
    assert examination.stages[-1].exponent_name == "Re g"
    for curve in examination.stages[-1].curves:
        if curve.label in "PMLU":
            sign = np.sign(examination.exponent(curve.sample([0.5])[0]))
            assert sign == (-1 if curve.label in "PL" else 1)


@pytest.mark.parametrize(
    "choice",
    [
        {"lens_angle": 30},
        {"lens_width": 0.15},
        {"radius": 0.5},
        {"nodes_per_piece": 40},
        {"truncation": 0},
    ],
)
def test_a_fair_choice_changes_the_cost_only(choice):
    automatic, chosen = toda.solve(DATA, 60, 100), toda.solve(DATA, 60, 100, **choice)
    assert distance(chosen, automatic.a, automatic.b) < 2e-10
    assert chosen.nodes != automatic.nodes or chosen.a != automatic.a


@pytest.mark.parametrize(
    ("choice", "flag"),
    [
        ({"region": "undeformed", "nodes_per_piece": 30}, "unresolved"),
        ({"nodes_per_piece": 4}, "unresolved"),
        ({"radius": 6}, None),
        ({"region": "soliton", "lens_width": 0.3, "nodes_per_piece": 40}, "grows"),
        ({"truncation": 0.01}, None),
    ],
)
def test_a_bad_choice_reports_its_error(choice, flag):
    automatic, chosen = toda.solve(DATA, 18, 100), toda.examine(DATA, 18, 100, **choice)
    assert (
        distance(chosen.point, automatic.a, automatic.b)
        <= 10 * chosen.point.error + automatic.error
    )
    if flag:
        assert chosen.point.warning
        assert flag in {curve.flag for curve in chosen.stages[-1].curves}


@pytest.mark.parametrize(
    ("n", "t", "options", "message"),
    [
        (0.5, 1, {}, "whole number"),
        (10**12 + 1, 1, {}, "limit"),
        (0, 1.1e9, {}, "limit"),
        (0, float("nan"), {}, "finite"),
        (0, "1", {}, "real number"),
        (0, 1, {"tol": 0}, "tol must be between"),
        (0, 1, {"region": "shock"}, "choose from"),
        (40, 30, {"region": "dispersive"}, "does not exist"),
        (999, 1000, {"region": "collisionless-shock"}, "α would have to pass"),
        (10, 30, {"lens_angle": 120}, "cross"),
        (10, 30, {"radius": 50}, "cross"),
        (10, 30, {"nodes_per_piece": 7.5}, "whole number"),
    ],
)
def test_refusals_name_the_cause(n, t, options, message):
    with pytest.raises(toda.TodaError, match=message):
        toda.solve(DATA, n, t, **options)


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(
    ratio=st.floats(-1.3, 1.3),
    t=st.sampled_from([0.0, 1e-200, 0.5, 9.0, 700.0, -1e5, 1e9]),
    region=st.sampled_from([None, *toda.Region]),
    lens_angle=st.none() | st.floats(1, 179),
    lens_width=st.none() | st.floats(1e-4, 5),
    radius=st.none() | st.floats(0.01, 30),
)
def test_any_choice_gives_numbers_or_a_refusal(ratio, t, **choices):
    try:
        examination = toda.examine(DATA, round(ratio * t), t, nodes_per_piece=8, **choices)
    except toda.TodaError:
        return
    point = examination.point
    assert np.isfinite([point.a, point.b]).all()
    assert point.error > 0
    assert all(np.isfinite(curve.z).all() for stage in examination.stages for curve in stage.curves)
    assert not np.isnan(examination.diagnostics().condition)


def test_regions_follow_the_constants():
    assert toda.region(-900, 1000) == toda.region(900, -1000) == "dispersive"
    constants = toda.RegionConstants(c1=0.8)
    assert toda.solve(DATA, 900, 1000, constants=constants).region == "collisionless-shock"


def test_importing_the_library_loads_no_plotting():
    code = "import sys, toda; sys.exit(len({'panel', 'bokeh', 'param'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
