"""Steps, in Chromium."""

import csv
from pathlib import Path

import pytest

from tests.explorer.test_browser_hands import drag
from tests.explorer.test_browser_teach import download

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser

REFERENCE = Path(__file__).parents[1] / "steps" / "reference" / "smooth-shock" / "solution.csv"


def test_a_typed_piston_has_the_reference_values_and_every_zone_and_tab(visit):
    visitor = visit("variables=qp&n=0&t=40&span=1000,1001")
    page = visitor.page
    visitor.type("p(n)", "-3 tanh(n)")
    expect(visitor.card("map").locator("h2")).to_have_text("Zones")
    with REFERENCE.open() as table:
        rows = [row for row in csv.DictReader(table) if row["t"] == "40"]
    for aim, zone in ((0, "two-band"), (-40, "modulated"), (87, "background")):
        row = min(rows, key=lambda row: abs(int(row["n"]) - aim))
        visitor.move(int(row["n"]), 40)
        expect(page.locator("#region")).to_have_text(zone)
        exact = pytest.approx((float(row["a"]), float(row["b"])), abs=2e-10, rel=0)
        assert (visitor.number("a"), visitor.number("b")) == exact

    visitor.choose("Preset", "dam-break")
    visitor.arrive(90, 100)
    for n, zone in ((-50, "plateau"), (-175, "fan")):
        visitor.move(n, 100)
        expect(page.locator("#region")).to_have_text(zone)
    for tab, card, text in (
        ("Deformation", "stages", "Each background has a band"),
        ("Rays", "solution", "plateau"),
        ("Data", "transmission", "left band"),
        ("Debug", "piece", "at λ ="),
        ("Convergence", "convergence", "uncertainty of the reference"),
        ("Share", "script", "dam-break"),
    ):
        visitor.press(tab)
        expect(visitor.card(card)).to_contain_text(text)

    visitor.press("Debug")
    expect(visitor.field("c₁")).to_be_hidden()
    visitor.settle()
    drag(visitor, "contours", (1.5, 0), (1.1, 0))
    visitor.reaches("x", r"1\.[01]\d*")
    expect(page.locator("#own-error.alarm")).to_be_visible()


def test_a_band_is_dragged_through_the_critical_speed_and_comes_back_from_link_and_file(visit):
    visitor = visit("preset=rarefaction&tab=data&n=0&t=40")
    page, card = visitor.page, visitor.card("eigenvalues")
    expect(card.locator(".legend .key")).to_have_text(["fan", "plateau", "fan"])
    visitor.settle()
    drag(visitor, "bands", (0.375, 1), (-1.5, 1), release=False)
    expect(card.locator(".legend .key")).to_have_text(["modulated", "plateau", "modulated"])
    page.mouse.move(*visitor.pixel("bands", -2.9, 1))
    page.mouse.up()
    expect(card.locator(".legend .key")).to_have_text(["modulated", "two-band", "modulated"])
    expect(page.locator("#region")).to_have_text("two-band")

    visitor.press("Share")
    visitor.reaches("tab", "share")
    link, a = page.url, page.locator("#a").inner_text()
    saved = download(visitor, "Save scene", "toda-scene.json")
    opener = visitor.card("share").locator("input[type=file]")
    for restore in (lambda: visitor.go(link), lambda: opener.set_input_files(saved)):
        visitor.open("tab=share&preset=weak&n=0&t=1")
        expect(page.locator("#region")).not_to_have_text("two-band")
        restore()
        expect(page).to_have_url(link)
        expect(page.locator("#a")).to_have_text(a)


def test_a_lecturer_crosses_the_critical_speed_by_the_slider_and_by_the_keys(visit):
    visitor = visit("presenter=1&tab=data&n=0&t=40", size=(1280, 720))
    page, zone = visitor.page, visitor.page.locator("#region")
    visitor.choose("Preset", "piston")
    visitor.arrive(100, 100)
    visitor.move(0, 40)
    expect(zone).to_have_text("two-band")
    page.get_by_role("slider", name="Amplitude slider").fill("0.65")
    expect(zone).to_have_text("plateau")

    page.get_by_role("button", name="Enlarge bands").focus()
    page.keyboard.press("Tab")
    while not page.evaluate("everywhere('input:focus').length"):  # the plot is a stop too
        page.keyboard.press("Tab")
    handle = page.get_by_role("slider", name="Left band", exact=True)
    expect(handle).to_be_focused()
    for _ in range(3):
        page.keyboard.press("ArrowLeft")
    expect(zone).to_have_text("two-band")
    visitor.settle()
    assert float(handle.input_value()) == pytest.approx(-1.5 * 0.65 - 0.15)
