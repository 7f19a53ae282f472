"""Teaching, debugging and taking it home, in Chromium."""

import subprocess
import sys
from xml.etree import ElementTree

import pytest

import toda

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser

PLACES = [(0, 0.5), (-11, 30), (9750, 1e4), (9930, 1e4), (9985, 1e4), (10030, 1e4)]


def test_every_stage_of_every_region(visit, exhaustive):
    visitor, data = visit("tab=deformation"), toda.preset("two-solitons")
    story = visitor.card("stages")
    assert {toda.region(n, t) for n, t in PLACES} == set(toda.Region)
    for n, t in PLACES if exhaustive else PLACES[1::2]:  # the scrubber's test has the others
        visitor.move(n, t)
        visitor.press("1. Circle")
        for stage in toda.examine(data, n, t).in_data_plane().stages:
            expect(story.locator("h2")).to_have_text(stage.title)
            expect(story.locator(".prose")).to_have_text(stage.text)
            expect(story.locator(".matrix-of svg")).to_have_count(len(stage.formulas))
            labels = {curve.label for curve in stage.curves if len(curve.z) > 1}
            visitor.page.wait_for_function(
                "(labels) => labels.every((label) => "
                "drawn('contours', 'line').label.some((one) => one.split(',')[0] === label))",
                arg=sorted(labels),
            )
            assert story.locator("[data-mml-node=merror]").count() == 0
            visitor.page.keyboard.press("]")


def test_a_ray_shows_the_solution_on_it(visit):
    visitor = visit("tab=rays&preset=impurity&ray=custom&span=5,10")
    visitor.type("v", -0.4)
    visitor.reaches("speed", "-0.4")
    visitor.settle()
    dots = visitor.page.evaluate("drawn('ray-b', 'dots')")
    times, values = zip(*sorted(zip(dots["x"], dots["y"], strict=True)), strict=True)
    assert (len(times), times[0], times[-1]) == (180, 5, 10)
    exact = toda.time_step(toda.preset("impurity"), [-4], 10).b[0]
    assert values[-1] == pytest.approx(exact, abs=1e-10)


def test_a_bad_contour_is_drawn_and_flagged(visit):
    visitor = visit("tab=debug&n=-110&t=300")
    page, piece = visitor.page, visitor.card("piece")
    expect(visitor.card("whole")).to_contain_text("Condition number")
    curves = toda.examine(toda.preset("two-solitons"), -110, 300).in_data_plane().stages[-1].curves
    cut = max(
        (curve for curve in curves if not curve.kept),
        key=lambda curve: abs(curve.z[0] - curve.z[-1]),
    )
    z = cut.z[len(cut.z) // 2]
    visitor.settle()
    page.mouse.click(*visitor.pixel("contours", z.real, z.imag))
    expect(piece).to_contain_text(cut.reason)

    visitor.type("Nodes per piece", 4)
    expect(visitor.card("contours").locator(".legend")).to_contain_text("unresolved")
    expect(page.locator(".readout .why")).to_contain_text("above the tolerance")
    expect(visitor.card("whole")).to_contain_text("The two answers differ")
    assert 1e-8 < visitor.number("gap") <= 10 * visitor.number("error")
    visitor.choose("Force a region", "soliton")
    expect(visitor.card("contours").locator(".legend")).to_contain_text("grows")

    visitor.press("Reset all")
    expect(visitor.field("Nodes per piece")).to_have_value("")
    visitor.type("Lens angle", 120)
    expect(page.locator(".readout .why")).to_contain_text("cross")
    expect(page.locator("#a")).to_have_count(0)
    visitor.press("Reset")
    visitor.type("c₁", 0.3)
    expect(page.locator("#region")).to_have_text("collisionless shock")
    assert visitor.number("error") <= 1e-10

    visitor.press("Reset")
    visitor.press("Convergence")
    expect(visitor.card("convergence")).to_contain_text("against time stepping")
    visitor.settle()
    errors = "drawn('convergence', 'line').ys.map((errors) => Math.min(...errors))"
    deformed, plain, automatic = page.evaluate(errors)
    assert max(deformed, automatic) < 1e-9 < 1e-4 < plain
    assert page.evaluate("drawn('singular', 'dots').y.length") == 31


def download(visitor, label, suffix):
    """A CSV is followed by the file that records its scene, so files are told apart by name."""
    with visitor.page.expect_download(lambda file: suffix in file.suggested_filename) as caught:
        visitor.press(label)
    return caught.value.path()


def test_a_scene_comes_back_from_its_link_its_file_and_its_script(visit):
    visitor = visit("preset=impurity&tab=data&n=4&t=9&lens_angle=33&stage=lenses&theme=dark")
    page = visitor.page
    expect(visitor.card("eigenvalues")).to_contain_text("1 soliton")
    visitor.settle()
    page.mouse.move(*visitor.pixel("data-b", 4, 0))
    page.mouse.down()
    page.mouse.move(*visitor.pixel("data-b", 4, -0.35), steps=6)
    expect(visitor.card("eigenvalues")).to_contain_text("2 solitons")
    page.mouse.up()

    visitor.press("Share")
    visitor.reaches("tab", "share")
    visitor.settle()
    link, values = page.url, [page.locator(f"#{name}").inner_text() for name in "ab"]
    assert "table=" in link
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    visitor.press("Copy script")
    script = page.evaluate("navigator.clipboard.readText()")
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.startswith("a = {}\nb = {}\n".format(*values))

    profile = toda.InitialData.from_file(download(visitor, "Profile as CSV", ".csv"))
    assert [value[0] for value in profile.at([4])] == pytest.approx(
        list(map(float, values)), abs=2e-10
    )
    drawing = ElementTree.parse(download(visitor, "Contours as SVG", ".svg"))
    assert "lenses" in drawing.find("{*}title").text
    saved = download(visitor, "Save scene", "toda-scene.json")

    by_link, by_file = visit(link.split("?")[1]), visitor
    by_file.open("tab=share")
    opener = by_file.card("share").locator("input[type=file]")
    opener.set_input_files({"name": "notes.json", "mimeType": "application/json", "buffer": b"[]"})
    expect(by_file.page.locator(".notice")).to_contain_text("not a scene file")
    opener.set_input_files(saved)
    for other in (by_link, by_file):
        expect(other.page).to_have_url(link)
        expect(other.page.locator("#a")).to_have_text(values[0])
        expect(other.page.locator("#b")).to_have_text(values[1])
