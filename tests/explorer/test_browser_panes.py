"""Dashboards made of panes, served by `panel serve` and used in Chromium."""

import os
import re
import sys
from pathlib import Path

import pytest

import toda
from explorer.views import VIEWS

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = [pytest.mark.browser, pytest.mark.host]

HERE = Path(__file__).parent
PANEL = [sys.executable, "-m", "panel", "serve", "--address", "127.0.0.1"]

# Run before the dashboard, this has the server note each examination and each scattering.
_COUNT = """
import os, toda
from explorer.jobs import queues
from explorer.scene import session

def noting(function, note, path=os.environ["SOLVES"]):
    def noted(*arguments, **choices):
        with open(path, "a") as notes:
            print(note(*arguments, **choices), file=notes)
        return function(*arguments, **choices)
    return noted

queues.SLOW = 600  # a worker's solves would not be noted
toda.examine = noting(toda.examine, lambda data, n, t, tol, shape=None: f"{n}:{shape}")
session.analyse = noting(session.analyse, lambda data: "scatter")
"""

# A handle of a lens, inside the unit circle and above the axis.
_HANDLE = """() => {
  const {x, y, marker, size} = drawn("contours", "top dots") ?? {}
  const inside = (k) => y[k] > 0.3 && Math.hypot(x[k], y[k]) < 0.9
  const k = marker?.findIndex((one, k) => one === "circle" && size[k] === 10 && inside(k))
  return k >= 0 && [x[k], y[k]]
}"""


@pytest.fixture(scope="module")
def host(driver, tmp_path_factory):
    path = tmp_path_factory.mktemp("panes") / "log"
    with path.open("w") as log, driver.serve([*PANEL, str(HERE / "panes.py")], log) as server:
        yield f"{server.url}panes"
    assert "Traceback" not in path.read_text()


def test_the_example_follows_a_slider_and_a_drag_and_solves_each_point_once(
    driver, visit, tmp_path
):
    (setup := tmp_path / "count.py").write_text(_COUNT)
    solves, example = tmp_path / "solves", HERE.parents[1] / "examples" / "dashboard.py"
    command = [*PANEL, "--setup", str(setup), str(example)]
    with driver.serve(command, env=os.environ | {"SOLVES": str(solves)}) as server:
        visitor = visit(url=server.url, wait=False)
        page = visitor.page
        page.goto(f"{server.url}dashboard")
        expect(page.locator(".card:visible:has(canvas)")).to_have_count(5)
        expect(visitor.card("profile")).to_contain_text("sites at t = 30")
        visitor.settle()
        assert solves.read_text().split() == ["scatter", "11:None"]

        before = page.evaluate("String(drawn('contours', 'line').xs)")
        page.locator(".noUi-handle").first.press("ArrowRight")
        a = toda.solve(toda.preset("two-solitons"), 12, 30).a
        expect(page.get_by_text("At n = 12 and t = 30")).to_contain_text(f"{a:.8f}")
        page.wait_for_function("(old) => String(drawn('contours', 'line').xs) !== old", arg=before)
        page.get_by_label("Theme").select_option("dark")
        expect(page.locator(".pane.dark")).to_have_count(5)
        visitor.settle()
        assert solves.read_text().split()[2:] == ["12:None"]

        x, y = visitor.pixel("contours", *page.wait_for_function(_HANDLE).json_value())
        before = page.evaluate("String(drawn('contours', 'line').xs)")
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x, y + 8)
        page.mouse.up()
        page.wait_for_function("(old) => String(drawn('contours', 'line').xs) !== old", arg=before)
        visitor.settle()
        (dragged,) = solves.read_text().splitlines()[3:]
        assert re.match(r"12:(?!None)", dragged)
        expect(page.get_by_text("At n = 12 and t = 30")).to_contain_text(f"{a:.8f}")

        with page.expect_download() as download:
            visitor.card("profile").get_by_role("button", name=re.compile("^Download")).click()
            visitor.card("profile").get_by_role("button", name="Numbers as CSV").click()
        assert "-12," in Path(download.value.path()).read_text()
        page.close()


def test_panes_in_a_dark_template_and_in_tabs_share_a_scene(visit, host):
    visitor = visit(url=host, wait=False)
    page = visitor.page
    page.goto(f"{host}?tabs=1")
    visitor.arrive(-12, 30)
    page.wait_for_function("drawn('map', 'top dots')")
    visitor.settle()
    expect(page.locator(".pane.dark")).to_have_count(2)  # the hidden one has not been opened

    page.mouse.click(*visitor.pixel("map", 20, 30))
    expect(page.get_by_text(re.compile("app.n is (19|20|21)"))).to_be_visible()
    expect(page.locator(".where")).to_contain_text(re.compile("n = (19|20|21),"))
    page.get_by_text("Two", exact=True).click()
    expect(visitor.card("contours")).to_contain_text(" pieces, ")
    box = visitor.card("contours").bounding_box()
    assert (box["width"], box["height"]) == (500, 300)
    page.close()


@pytest.mark.parametrize("preset", ["two-solitons", "piston"])
def test_each_view_opens_alone(visit, host, preset):
    visitor = visit(url=host, wait=False, size=(800, 600))
    page = visitor.page
    page.goto(host)
    for key in VIEWS:
        page.get_by_placeholder("request").fill(f"{preset} {key}")
        page.get_by_placeholder("request").press("Enter")
        view = page.locator(f".{preset}-{key} .pane .{key}").first
        expect(view).to_be_visible()
        visitor.settle()
        expect(page.locator(".pane")).to_have_count(1)
        expect(page.locator(".alarm:visible").filter(has_text="failed")).to_have_count(0)
        expect(view.locator("canvas, dd, input, pre, button:not(.plain), p").first).to_be_attached()
        expect(view.locator(".empty .alarm")).to_have_count(0)
    page.close()
