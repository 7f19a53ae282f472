"""The pointer, downloads and marks of the plots, in Chromium."""

import pytest

import toda
from explorer.plots import solution
from explorer.views.plot import Plot

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser

_SHOW_INSTEAD = """(figure) => [...Bokeh.documents[0].all_models]
  .find((model) => model.base?.includes("Reflection coefficient")).setv(figure, {sync: false})"""


def test_plots_give_values_and_files(visit):
    visitor = visit("n=-12")
    page, profile = visitor.page, visitor.card("profile")
    visitor.settle()
    page.mouse.move(*visitor.pixel("plane", -0.705, 0))
    expect(visitor.card("eigenvalues").locator(".tip:visible")).to_contain_text("ζ = −0.704859")
    page.mouse.move(*visitor.pixel("map", 5, 20))
    expect(visitor.card("map").locator(".tip:visible")).to_contain_text("dispersive")

    page.mouse.move(*visitor.pixel("profile-a", -12, 0.5))
    page.mouse.wheel(0, -300)
    visitor.reaches("window", "-[^&]*")
    zoomed = visitor.plot("profile-a", "view.model.x_range.start")
    visitor.press("Δq, p")
    page.wait_for_function("plotView('profile-momentum')?.has_finished()")
    visitor.settle()
    assert visitor.plot("profile-momentum", "view.model.x_range.start") == pytest.approx(
        zoomed, abs=1
    )
    momentum = -2 * visitor.number("b")
    page.mouse.move(*visitor.pixel("profile-momentum", -12, momentum))
    expect(profile.locator(".tip:visible")).to_contain_text("n = −12")
    shown = profile.locator(".tip:visible").inner_text().split("pₙ = ")[1].split()[0]
    assert float(shown.replace("−", "-")) == pytest.approx(momentum, abs=1e-6)
    assert page.evaluate("plotView('profile-b') === undefined && Bokeh.documents.length") == 6

    visitor.press("Download profile")
    with page.expect_download() as caught:
        visitor.press("Figure as PDF")
    assert caught.value.suggested_filename == "toda-profile-two-solitons_t30.pdf"
    assert caught.value.path().read_bytes().startswith(b"%PDF")

    evolution, plot = toda.evolution(toda.preset("impurity"), range(-3, 4), [0, 1, 2]), Plot(None)
    plot.draw(solution.evolution(evolution, "b"))
    page.evaluate(_SHOW_INSTEAD, {"base": plot.base, "top": plot.top})
    page.wait_for_function("drawn('evolution', 'image') && plotView('evolution').has_finished()")
    page.mouse.move(*visitor.pixel("evolution", 0.1, 0.1))
    expect(visitor.card("reflection").locator(".tip:visible")).to_contain_text("b = 0.3")
