"""Each script in examples/ runs without a warning, draws a figure, and shows what it says."""

import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

pytestmark = pytest.mark.filterwarnings("error")

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def script(request, monkeypatch):
    """The variables of the script that the test is named after."""
    shown = []
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", lambda: shown.extend(plt.get_fignums()))
    try:
        names = runpy.run_path(str(EXAMPLES / f"{request.node.name.removeprefix('test_')}.py"))
        assert shown
        for number in shown:
            plt.figure(number).canvas.draw()
        yield names
    finally:
        plt.close("all")


def test_paper_experiments(script):
    assert script["difference"] < 1e-9
    assert script["points"][-1].nodes <= script["points"][0].nodes
    scaled = script["heights"] * np.sqrt(script["times"])
    assert scaled.max() < 1.3 * scaled.min()


def test_phase_shift(script):
    assert_allclose(script["measured"], script["predicted"], atol=1e-3)


def test_energy(script):
    summed, behind_the_soliton = script["summed"], script["profile"].n == 105
    assert summed[-1] == pytest.approx(2, abs=1e-8)
    assert summed[behind_the_soliton] == pytest.approx(script["scattering"].radiation_energy, 1e-3)
    assert script["shares"][0] < 0.05 and script["shares"][-1] > 0.99


def test_shock(script):
    profile, envelope = script["profile"], script["envelope"]
    assert np.nanmax(np.maximum(profile.a - envelope.a_high, envelope.a_low - profile.a)) < 0.05
    assert_allclose(profile.shift[[0, -1]], [240, -240], atol=1e-8)
    momenta = script["late"].momentum
    assert (momenta[1:] * momenta[:-1] < -0.01).all()


def test_bad_contour(script):
    assert script["bad"].point.warning and script["worst"].flag == "grows"
    assert script["good"].point.error <= 1e-10


def test_other_springs(script):
    assert script["drift"][-1] > 1000 * script["run"].error.max()
    assert 0 <= script["own"].a.argmax() - script["a"].argmax() <= 2


def test_no_example_is_left_out():
    scripts = {path.stem for path in EXAMPLES.glob("*.py")} - {"dashboard"}  # a browser tests that
    assert {f"test_{name}" for name in scripts} <= globals().keys()
