"""The first screen, in Chromium."""

import numpy as np
import pytest

import toda

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser

RANGES = "[view.model.x_range.start, view.model.x_range.end]"


def shown(visitor):
    visitor.settle()
    return visitor.number("a"), visitor.number("b")


def stepped(data, n, t, within=1e-10):
    result = toda.time_step(data, [n], t)
    return pytest.approx((result.a[0], result.b[0]), abs=within, rel=0)


def test_each_control_changes_the_solution(visit, expected):
    visitor, data = visit(), toda.preset("two-solitons")
    page = visitor.page
    assert shown(visitor) == stepped(data, 11, 30)
    assert page.locator(".card:visible").count() == 5
    expect(visitor.card("eigenvalues")).to_contain_text("0.596142")

    for n, t, region in [(-3, -7.5, "dispersive|Painlevé"), (1007, 1000, "soliton")]:
        visitor.move(n, t)
        assert shown(visitor) == expected("two-solitons", n, t)
        assert page.locator("#region").inner_text() in region.split("|")
    visitor.move(0, 30)
    thumb = page.get_by_role("slider", name="n slider").bounding_box()
    page.mouse.move(thumb["x"] + thumb["width"] / 2, thumb["y"] + thumb["height"] / 2)
    page.mouse.down()
    page.mouse.move(thumb["x"] + 0.9 * thumb["width"], thumb["y"], steps=25)
    page.mouse.up()
    dropped = int(page.get_by_role("slider", name="n slider").input_value())
    assert dropped > 30
    visitor.arrive(dropped, 30)
    assert shown(visitor) == stepped(data, dropped, 30)
    assert visitor.field("n").input_value() == str(dropped)

    visitor.move(-13, 30)
    page.get_by_role("slider", name="n slider").press("ArrowRight")
    visitor.arrive(-12, 30)
    assert shown(visitor) == expected("two-solitons", -12, 30)

    visitor.type("n", 1)
    page.get_by_role("slider", name="t slider").press("Home")
    visitor.arrive(1, 0)
    assert shown(visitor) == pytest.approx(np.ravel(data.at([1])), abs=1e-10)
    visitor.move(1, 2)

    visitor.choose("Preset", "impurity")
    visitor.reaches("preset", "impurity")
    assert shown(visitor) == expected("impurity", 1, 2)
    visitor.type("a(n)", "1/2 - e^(-n^2)/4")
    visitor.type("b(n)", "Sech[n]/10")
    visitor.reaches("b", "Sech.*?")
    assert shown(visitor) == expected("no-solitons", 1, 2)

    visitor.type("Amplitude", 0.5)
    visitor.reaches("amplitude", "0.5")
    page.get_by_role("slider", name="Amplitude slider").press("ArrowRight")
    visitor.reaches("amplitude", "0.51")
    data = toda.preset("no-solitons").scaled(0.51)
    assert shown(visitor) == stepped(data, 1, 2)

    visitor.move(5, 30)
    visitor.type("Tolerance", "1e-4")
    visitor.reaches("tol", "0.0001")
    assert shown(visitor) == stepped(data, 5, 30, 1e-4)
    assert 1e-10 < visitor.number("error") <= 1e-4
    visitor.type("Truncation", "0.01")
    expect(page.locator(".readout .why")).to_contain_text("above the tolerance")
    expect(visitor.card("map")).to_contain_text("inaccurate")


def test_the_four_rules_of_the_cache(visit):
    visitor = visit("preset=impurity&amplitude=1.25&n=3&t=20&window=-10,10")

    def counts():
        visitor.settle()
        return [visitor.number(f"{what}-solved") for what in ("points", "sites", "scattering")]

    assert counts() == [1, 21, 1]
    visitor.move(4, 20)
    assert counts() == [2, 21, 1]
    visitor.move(4, 21)
    assert counts() == [3, 42, 1]
    visitor.press("Fit")
    visitor.reaches("window", "auto")
    low, high = visitor.plot("profile-a", RANGES)
    wide = [3, 21 + high - low + 1, 1]
    assert high - low > 42
    assert counts() == wide
    visitor.move(3, 21)
    visitor.move(4, 21)
    visitor.move(3, 21)
    assert counts() == [4, *wide[1:]]
    # In the same tab, since a new one might reach another server process, with its own cache.
    reused = visitor.number("points-reused"), visitor.number("sites-reused")
    visitor.open("preset=impurity&amplitude=1.25&n=3&t=20&window=-10,10")
    visitor.arrive(3, 20)
    assert counts() == [4, *wide[1:]]
    assert visitor.number("points-reused") == reused[0] + 1
    assert visitor.number("sites-reused") == reused[1] + 21


def test_clicks_move_the_point_and_zoom_survives(visit):
    visitor = visit("overlay=1")
    page = visitor.page
    expect(visitor.card("profile")).to_contain_text("time stepping differs by")
    assert float(visitor.card("profile").locator(".note").inner_text().split()[-1]) < 1e-10

    visitor.settle()
    zoomed = {}
    for name, place, setting in (("contours", (0, 1), "view"), ("profile-a", (5, 0.5), "window")):
        before = visitor.plot(name, RANGES)
        page.mouse.move(*visitor.pixel(name, *place))
        page.mouse.wheel(0, -300)
        visitor.reaches(setting, "[-0-9][^&]*")
        zoomed[name] = visitor.plot(name, RANGES)
        assert np.ptp(zoomed[name]) < 0.9 * np.ptp(before)
    page.mouse.click(*visitor.pixel("map", 20, 40))
    visitor.reaches("n", "19|20|21")
    visitor.reaches("t", r"(39|40)(\.\d)?")
    visitor.settle()
    for name, ranges in zoomed.items():
        assert visitor.plot(name, RANGES) == pytest.approx(ranges, abs=0.02)

    visitor.press("Scaled")
    visitor.press("Follow z₀")
    visitor.reaches("follow", "1")
    visitor.settle()
    page.mouse.click(*visitor.pixel("map", 0.5, 8))
    expect(page.locator("#region")).to_have_text("collisionless shock")
    expect(visitor.card("contours")).to_contain_text("Re g > 0")
    expect(visitor.card("profile")).to_contain_text("no time stepping past")
    assert np.ptp(visitor.plot("contours", RANGES)) < 0.5
    assert "z₀" in page.evaluate("drawn('contours', 'text').text")


# A resize can repaint a plot before Bokeh has indexed its new rows.
_PAINT_AS_AN_AREA_GOES = """() => {
  const view = plotView("profile-a")
  const area = view.model.renderers.find(({name}) => name === "area"), source = area.data_source
  source.properties.data.change.connect(() => {
    view.views.get_one(area).paint(view.canvas_view.primary.ctx)
    window.painted = true
  })
}"""


def test_a_huge_profile_is_an_envelope_and_a_close_one_has_every_site(visit):
    visitor = visit("preset=no-solitons&t=1e8&n=5")
    expect(visitor.card("profile")).to_contain_text("A sample of")
    expect(visitor.card("profile").locator(".legend")).to_contain_text("envelope")
    visitor.settle()
    visitor.page.evaluate(_PAINT_AS_AN_AREA_GOES)
    visitor.open("t=1e8&window=70000000,70000150")
    expect(visitor.card("profile")).to_contain_text("151 sites")
    visitor.page.wait_for_function("window.painted")
    expect(visitor.card("profile").locator(".legend")).to_contain_text("inverse scattering")


def test_bad_input_is_explained_as_text_and_the_last_good_state_stays(visit, expected):
    markup = "<img src=x onerror=alert(1)>"
    visitor = visit(f"preset={markup}&n=5")
    page = visitor.page
    expect(page.locator(".notice")).to_contain_text(markup)
    visitor.move(-12, 30)
    visitor.type("a(n)", "1/2 - exp(-(n-3)^2)")
    expect(page.locator("[data-part=problem-a]")).to_contain_text("n = 3")
    visitor.type("a(n)", markup)
    expect(page.locator("[data-part=problem-a]")).to_contain_text("at character")
    visitor.type("n", markup)
    expect(page.locator("[data-part=problem-n]")).to_contain_text(markup)
    visitor.upload(b"n,a,b\n0,x,0\n", f"{markup}.csv")
    expect(page.locator("[data-part=problem-data]")).to_contain_text("line 2")
    assert shown(visitor) == expected("two-solitons", -12, 30)

    visitor.upload(b"n;b\n0;0,3\n", f"{markup}.csv")
    expect(page.locator(".controls")).to_contain_text(f"{markup}.csv: 1 site")
    expect(page.locator("[data-part=problem-a]")).to_be_hidden()
    visitor.move(1, 2)
    assert shown(visitor) == expected("impurity", 1, 2)
    assert page.locator("img").count() == 0
