"""The tab of perturbed lattices."""

import numpy as np
import pytest

import toda
from explorer import plots
from explorer.features.perturbed.model import joined, step
from explorer.scene import guide, links
from explorer.scene.settings import read_setting
from tests.explorer.test_views import Tab


def test_a_typed_potential_may_hold_epsilon_and_its_fault_is_placed():
    assert read_setting("potential", "r^2 + 2eps r^3 - ε") == "r^2 + 2eps r^3 - ε"
    with pytest.raises(toda.TodaError, match="character 11.*the variable is r"):
        read_setting("potential", "epsilon + n")


def test_legs_say_why_they_end():
    kick = toda.InitialData([0.5], [1.0])
    leg = joined([step(kick, times, "r^2/2 - r^4", 9) for times in ((0, 0.1), (0.2, 5), (9,))])
    assert leg.run.t.tolist() == [0, 0.1, 0.2] and "runs away" in leg.stop
    refused = joined([step(kick, (0, 1), "n^2", 1)])
    assert refused.run is None and "the variable is r" in refused.stop


@pytest.mark.parametrize("data", [toda.preset("impurity"), toda.InitialData([], [])])
def test_the_plots_name_their_method(data, tmp_path):
    run = toda.perturbed(data, [2, -1, 0], "r^2")
    for quantity in ("eigenvalues", "drift", "reflection", "b"):
        assert "time stepping" in plots.perturbed(run, quantity).opts.get().kwargs["title"]
    plots.save(plots.perturbed(run), tmp_path / "tracks.svg")
    assert (tmp_path / "tracks.svg").stat().st_size


@pytest.mark.browser
def test_moving_epsilon_gives_birth_to_an_eigenvalue(visit):
    expect = pytest.importorskip("playwright.sync_api").expect
    scene = next(x for x in map(guide.scene_at, guide.PLACES) if x.tab == "perturbed")
    assert scene.epsilon == 0
    assert np.isclose(*toda.scatter(scene.source.build(1)).zeta, -np.exp(-0.4))
    visitor = visit(links.to_query(scene), size=(1024, 768))
    expect(visitor.page.get_by_role("button", name="Share")).to_be_in_viewport(ratio=0.99)
    legend = visitor.card("drift").locator(".legend")
    expect(legend).to_contain_text("the data's own")
    visitor.settle()
    expect(legend).not_to_contain_text("newborn")
    visitor.page.get_by_role("slider", name="ε slider").fill("0.05")
    expect(legend).to_contain_text("newborn")
    expect(visitor.card("drift")).to_contain_text("time stepping")
    visitor.reaches("epsilon", "0.05")


def test_a_step_shows_its_shock_beside_todas_own(open_session, monkeypatch):
    monkeypatch.setattr("explorer.features.perturbed.model._SHORT", (15, 31))
    page = Tab(open_session(tab="perturbed", p="-0.5 tanh(n)", t=10))
    view = page.views["DriftView"]

    def curves():
        page.session.loop.run_until(lambda: not view.stale and len(view.figure.legend) == 2)
        page.settle()
        return [layer.y for layer in view.figure.legend]

    perturbed, own = curves()
    assert own.max() > 0.6 and perturbed == pytest.approx(own, abs=1e-4)  # ε is 0
    page.session.change(epsilon=0.2)
    perturbed, own = curves()
    assert abs(perturbed - own).max() > 0.02
    assert "time stepping" in page.text("DriftView") and view.title == "A step under another force"
    for name in ("DriftView", "RadiationView", "StateView"):
        assert page.views[name].box.parts["empty"] == ""
        assert page.download(name, "csv")
    page.views["StateView"].plot.on_message(
        {"gesture": "click", "chart": "history", "values": [0, 4.1]}
    )
    assert page.session.scene.t == 4
