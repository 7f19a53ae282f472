"""The pointer, downloads and marks of the plots, in Chromium."""

import numpy as np
import pytest

import toda
from explorer.features.profile.figure import evolution_figure
from explorer.figures.chart import Axis, Chart, Figure, Layer
from explorer.kit.plot import Plot

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser

# Gives the plot of the reflection coefficient another figure, with the page's next message.
_SHOW_INSTEAD = """(state) => {
  const [id] = Object.entries(components).find(([, {base}]) =>
    base?.includes("Reflection coefficient"))
  window.forged = {[id]: state}
  echo()
}"""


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

    visitor.press("Download solution")
    with page.expect_download() as caught:
        visitor.press("Figure as PDF")
    assert caught.value.suggested_filename == "toda-profile-two-solitons_t30.pdf"
    assert caught.value.path().read_bytes().startswith(b"%PDF")

    evolution, plot = toda.evolution(toda.preset("impurity"), range(-3, 4), [0, 1, 2]), Plot()
    plot.draw(evolution_figure(evolution, "b"))
    page.evaluate(_SHOW_INSTEAD, plot.state())
    page.wait_for_function("drawn('evolution', 'image') && plotView('evolution').has_finished()")
    page.mouse.move(*visitor.pixel("evolution", 0.1, 0.1))
    expect(visitor.card("reflection").locator(".tip:visible")).to_contain_text("b = 0.3")


_LINK_TITLE = "(title) => { title.dataset.link = 'two'; title.tabIndex = 0 }"


def test_keys_light_marks_and_text_and_a_swipe_scrolls(visit):
    visitor = visit("tab=data&preset=impurity", size=(700, 600))
    page, title = visitor.page, visitor.card("data").locator("h2")
    visitor.settle()
    expect(page.get_by_role("img", name="Initial data: a at t = 0 against n")).to_be_visible()
    layers = [
        Layer("line", [0, 4], [1, 1], link="two"),
        Layer("dots", [1, 3], [3, 3], link=["one", "two other"]),
        Layer("image", [0, 4], [0, 4], values=np.full((2, 2), 1 - 2j), label="m", hover={}),
    ]
    plot = Plot()
    plot.draw(Figure("", [Chart("keys", Axis("x", (0, 4)), Axis("y", (0, 4)), layers)]))
    page.evaluate(_SHOW_INSTEAD, plot.state())
    page.wait_for_function("plotView('keys')?.has_finished()")
    title.evaluate(_LINK_TITLE)
    title.focus()
    page.wait_for_function("drawn('keys', 'lit line')?.xs.length === 1")
    assert page.evaluate("drawn('keys', 'lit dots').x.map(String)") == ["NaN", "3"]
    visitor.card("reflection").scroll_into_view_if_needed()
    page.mouse.move(*visitor.pixel("keys", 1, 3))
    page.wait_for_function("drawn('keys', 'lit line').xs.length === 0")
    expect(title).not_to_have_attribute("data-lit", "")
    page.mouse.move(*visitor.pixel("keys", 2, 1))
    expect(title).to_have_attribute("data-lit", "")
    expect(visitor.card("reflection").locator(".tip:visible")).to_contain_text("m = 1 − 2i")

    touch = page.context.new_cdp_session(page)
    touch.send("Emulation.setTouchEmulationEnabled", {"enabled": True})

    def swipe(n):
        visitor.card("data").scroll_into_view_if_needed()
        (x, y), before = visitor.pixel("data-b", *n), page.evaluate("scrollY")
        for kind, up in [("Start", 0), ("Move", 20), ("Move", 40), ("Move", 60), ("End", None)]:
            points = [] if up is None else [{"x": x, "y": y - up}]
            touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
        return before

    page.evaluate("addEventListener('pointercancel', () => { window.scrolled = true }, true)")
    swipe((5, 0))
    visitor.reaches("table", r"\w+")
    assert not page.evaluate("window.scrolled")
    visitor.settle()
    page.wait_for_function(f"scrollY > {swipe((-5, -0.25))}")
