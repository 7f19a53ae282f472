"""The way in, the tour, the presenter layout, the phone and screen readers, in Chromium."""

import re
from itertools import zip_longest

import pytest

from explorer.scene import guide
from explorer.scene.settings import TABS
from explorer.scene.tour import TOUR

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser

HALL, TABLET, PHONE = (1280, 720), (820, 1180), (390, 844)
UNEXPLAINED = """(controls) => controls
  .filter((control) => !control.closest("[title]")?.title && !control.closest("menu"))
  .map((control) => control.outerHTML)"""


CLIPPED = """everywhere(".card, .card > *, .meter, .readout, .stepper")
  .filter((one) => one.offsetParent && one.scrollWidth > one.clientWidth + 2)
  .filter((one) => !one.matches(".fill"))
  .map((one) => one.className)"""


def share_of_screen(locator):
    boxes = [one.bounding_box() for one in locator.all()]
    return sum(box["width"] * box["height"] for box in boxes) / (HALL[0] * HALL[1])


def in_sight(*locators):
    for locator in locators:
        expect(locator).to_be_in_viewport(ratio=0.99)


def test_page_down_walks_the_tour_in_the_presenter_layout(visit, exhaustive):
    """By default it sees the first three scenes whole, and how each of the others opens."""
    visitor = visit("tab=share", size=HALL)
    page, tour = visitor.page, visitor.page.get_by_role("region", name="Tour")
    visitor.press("Present")
    visitor.press("Tour")
    places = [place for place in guide.PLACES if exhaustive or place[0] <= 3 or place[1] == 1]
    for place, following in zip_longest(places, places[1:]):
        stop, scene = TOUR[place[0] - 1], guide.scene_at(place)
        expect(page).to_have_url(re.compile(f"&tour={place[0]}&part={place[1]}&"))
        expect(tour.locator("h2")).to_have_text(stop.title)
        expect(tour.locator("p")).to_have_text(stop.parts[place[1] - 1].text or stop.text)
        visitor.arrive(scene.n, scene.t)
        expect(page.locator(".card:visible")).to_have_count(len(scene.spotlight))
        for key in scene.spotlight:
            expect(visitor.card(key).locator(".empty")).to_be_hidden()
        assert share_of_screen(page.locator(".card:visible")) > 0.6
        if following == (*guide.PLACES, None)[guide.PLACES.index(place) + 1]:
            page.keyboard.press("PageDown") if place[1] % 2 else visitor.press("Next part")
        elif following:
            visitor.press("Next scene")
    for stop in TOUR[-2:7:-1]:  # back to the ninth
        visitor.press("Previous scene")
        expect(tour.locator("h2")).to_have_text(stop.title)
    visitor.press("Wrong region")
    visitor.reaches("region", "soliton")
    visitor.press("End the tour")
    expect(tour).to_be_hidden()


def test_keys_play_themes_and_enlarging(visit):
    visitor = visit("preset=impurity&n=2&t=10&tour=3", size=HALL)
    page = visitor.page
    page.keyboard.press("Shift+ArrowLeft")
    page.keyboard.press("ArrowUp")
    visitor.arrive(-8, 11.2)
    visitor.field("n").press("ArrowRight")  # moves the caret, not the point
    visitor.field("n").blur()

    visitor.press("Enlarge contours")
    expect(page.locator(".card:visible")).to_have_count(1)
    page.wait_for_function("plotView('contours').frame.bbox.height > 360")
    assert share_of_screen(visitor.card("contours")) > 0.7
    in_sight(*map(visitor.field, "nt"), page.locator("#region"), page.locator(".tour p"))
    page.keyboard.press("Escape")
    visitor.press("Dark")
    expect(page.locator(".page")).to_have_css("background-color", "rgb(16, 20, 26)")
    expect(visitor.field("n")).to_have_css("color", "rgb(231, 235, 240)")
    visitor.reaches("enlarged", "auto")
    visitor.arrive(-8, 11.2)

    visitor.choose("Path", "n = 7t/10")
    page.keyboard.press("Space")  # the button Dark still has the focus
    visitor.reaches("t", r"[2-9]\d\.?\d?|\d{3,}")
    visitor.press("Pause")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    visitor.settle()
    n, t = (float(visitor.field(name).input_value()) for name in "nt")
    assert n == int(7 * t / 10)
    visitor.reaches("theme", "dark")

    visitor.press("Deformation")
    visitor.press("Enlarge the jump along the contour")
    expect(page.get_by_role("button", name="Play")).to_have_count(1)
    page.keyboard.press("Space")
    visitor.reaches("stage", "q|lenses|delta|circles|truncation")
    in_sight(page.locator(".stepper [aria-pressed=true]"))
    visitor.reaches("enlarged", "jump")
    visitor.arrive(int(n), t)
    visitor.choose("View", "All views")
    expect(page.locator(".card:visible")).to_have_count(3)


def test_a_newcomer_and_a_screen_reader_find_their_way(visit):
    visitor = visit()
    page = visitor.page
    sizes = "performance.getEntriesByType('resource').map((e) => [e.name, e.encodedBodySize])"
    loaded = dict(page.evaluate(sizes))
    assert sum(loaded.values()) < 10**6
    assert not any("mathjax" in name for name in loaded)
    expect(page.locator(".intro")).to_contain_text(re.compile("lattice.*Riemann–Hilbert"))

    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    expect(page.get_by_role("tooltip")).to_contain_text("stage by stage")

    visitor.settle()
    plots = re.findall(r'(?:img|figure) "([^:]+):', page.locator(".main").aria_snapshot())
    assert len(set(plots)) == 5
    visitor.move(7, 250)
    expect(page.locator(".readout [aria-live]")).to_contain_text("At site 7 and time 250")
    nodes = page.context.new_cdp_session(page).send("Accessibility.getFullAXTree")["nodes"]
    (slider,) = (node for node in nodes if node.get("name", {}).get("value") == "t slider")
    assert slider["value"]["value"] == 250
    expect(page.get_by_role("slider", name="t slider")).to_have_attribute(
        "aria-valuetext", "t = 250"
    )

    visitor.press("How it works")
    about = page.locator(".about")
    expect(about).to_contain_text("Bilman")
    expect(about.locator("[data-tex] svg")).to_have_count(9)
    assert about.locator("[data-mml-node=merror]").count() == 0
    visitor.press("3. Contours")
    expect(visitor.card("stages").locator("[data-tex] svg").first).to_be_visible()
    expect(about).to_be_hidden()

    page.get_by_role("button", name="Dark").focus()
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Tab")
    page.keyboard.press("Space")  # presses a button that was reached by Tab
    visitor.reaches("theme", "dark")

    visitor.press("Explore")
    visitor.press("Symbols of eigenvalues")
    expect(visitor.card("eigenvalues").get_by_text("The norming constant")).to_be_visible()
    visitor.press("Start the tour")
    mass = visitor.card("profile").locator(".chain .here")
    expect(mass).not_to_have_attribute("cx", mass.get_attribute("cx"))  # with no further click
    visitor.press("Next part")
    expect(page).to_have_url(re.compile("&tour=1&part=2&"))
    expect(page.get_by_role("button", name="Play")).to_be_visible()


def test_on_a_phone_every_tab_is_found_and_the_sliders_stay_in_sight(visit):
    visitor = visit("preset=impurity&t=5&span=5,6", size=PHONE, phone=True)
    page = visitor.page
    sliders = [page.get_by_role("slider", name=f"{name} slider") for name in "nt"]
    tabs = [page.locator("nav").get_by_role("button", name=tab.title()) for tab in TABS]
    in_sight(*sliders, *tabs)

    visitor.settle()
    in_sight(page.get_by_role("combobox", name="Preset"), visitor.field("Amplitude"))
    expect(visitor.card("profile")).to_be_in_viewport(ratio=0.9)
    plot, touch = visitor.card("profile").bounding_box(), page.context.new_cdp_session(page)
    # The touch is cancelled, since a finger that lifts would fling the page on.
    for kind, rise in [("Start", 0), *(("Move", 40 * k) for k in range(1, 8)), ("Cancel", None)]:
        fingers = [] if rise is None else [{"x": 200, "y": plot["y"] + 200 - rise}]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": fingers})
    page.wait_for_function("scrollY > 150")
    visitor.card("profile").evaluate("(card) => card.scrollIntoView()")
    in_sight(visitor.card("profile"), visitor.card("map"), *sliders)
    sliders[1].tap(position={"x": 30, "y": 17})
    expect(visitor.field("t")).not_to_have_value("5")

    for name, tab in zip(TABS, tabs, strict=True):
        tab.tap()
        expect(page.locator(f".tab-panel.for-{name} .card").first).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE[0]
        controls = page.locator("button:visible, input:visible, select:visible")
        assert controls.evaluate_all(UNEXPLAINED) == []
        assert page.evaluate(CLIPPED) == []

    page.set_viewport_size(dict(zip(("width", "height"), TABLET, strict=True)))
    tabs[0].tap()
    left, right = (visitor.card(key) for key in ("map", "contours"))
    in_sight(visitor.card("profile"), left, right)
    assert left.bounding_box()["y"] == right.bounding_box()["y"]
