"""The frame in Chromium: history, the connection, sliders, uploads and other hosts."""

import random
import sys
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser

HERE = Path(__file__).parent
PANEL = [sys.executable, "-m", "panel", "serve", "--address", "127.0.0.1"]


def upload(visitor, content, name="mine.csv"):
    file = {"name": name, "mimeType": "text/csv", "buffer": content}
    visitor.page.locator(".controls input[type=file]").set_input_files(file)


def drag(visitor, *shares):
    """Drag the n slider through these shares of its length, and give its value at the release."""
    slider, mouse = visitor.page.get_by_role("slider", name="n slider"), visitor.page.mouse
    box = slider.bounding_box()
    for k, share in enumerate(shares):
        mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=2)
        if k == 0:
            mouse.down()
    released = int(slider.input_value())
    mouse.up()
    return released


def test_back_and_forward_undo_and_redo_and_a_drag_is_one_step(visit):
    visitor = visit("preset=impurity&n=2&t=10&tab=share")
    page, entries = visitor.page, visitor.page.evaluate("history.length")
    visitor.type("b(n)", "sech(n)/3")
    visitor.reaches("b", "sech.*?")
    n = drag(visitor, 0.3, 0.4, 0.6, 0.8)
    visitor.arrive(n, 10)
    visitor.press("Tour")
    visitor.reaches("tour", "1")
    assert page.evaluate("history.length") == entries + 3

    page.go_back()
    visitor.arrive(n, 10)
    expect(visitor.field("b(n)")).to_have_value("sech(n)/3")
    page.go_back()
    visitor.arrive(2, 10)
    page.go_back()
    expect(page.get_by_role("combobox", name="Preset")).to_have_value("impurity")
    page.go_forward()
    expect(visitor.field("b(n)")).to_have_value("sech(n)/3")
    page.go_forward()
    visitor.arrive(n, 10)
    visitor.reaches("n", str(n))
    assert page.evaluate("history.length") == entries + 3


def test_fast_drags_on_a_busy_server_end_where_they_are_released(visit, request):
    """Another visitor plays along a ray. Every value that the server gives the slider is noted."""
    other = visit("tab=share&path=ray&t=1000")
    other.press("Play")
    visitor, chance = visit("t=3000&window=-5,5"), random.Random(0)
    slider = visitor.page.get_by_role("slider", name="n slider")
    slider.evaluate(
        """(slider) => {
          const {get, set} = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value")
          window.given = []
          const noted = (value) => { given.push(value); set.call(slider, value) }
          Object.defineProperty(slider, "value", {get, set: noted})
        }"""
    )
    for _ in range(200 if request.config.getoption("--exhaustive") else 6):
        n = drag(visitor, *(chance.uniform(0.1, 0.9) for _ in range(4)))
        visitor.arrive(n, 3000)
        expect(visitor.field("n")).to_have_value(str(n))
        assert (int(slider.input_value()), visitor.page.evaluate("given")) == (n, [])


def test_a_lost_connection_is_shown_and_the_scene_comes_back_with_its_data(driver, visit, expected):
    command = [sys.executable, "-m", "explorer.server", "--workers", "1"]
    with driver.serve(command) as server:
        visitor = visit("n=1&t=2&tab=share&theme=dark", url=server.url)
        page, lost = visitor.page, visitor.page.get_by_text("The connection is lost")
        upload(visitor, b"n,b\n0,0.3\n")
        visitor.reaches("table", r"\w+")
        link, process = page.url, psutil.Process(server.pid)
        process.suspend()  # as a pulled cable would, this closes nothing
        try:
            expect(lost).to_be_visible()
        finally:
            process.resume()
        expect(lost).to_be_hidden()
        process.kill()
        expect(lost).to_be_visible(timeout=5000)
    with driver.serve(command, port=urlsplit(server.url).port):
        expect(lost).to_be_hidden()
        expect(page.locator(".controls")).to_contain_text("mine.csv")
        visitor.arrive(1, 2)
        assert (visitor.number("a"), visitor.number("b")) == expected("impurity", 1, 2)
        expect(page).to_have_url(link)
        expect(page.locator(".notice")).to_be_hidden()
        page.close()
    # While the server is away, the browser logs each failure to reach it.
    visitor.complaints[:] = [text for text in visitor.complaints if "net::ERR" not in text]


def test_uploads_and_formulas_say_how_they_were_read(visit, expected, tmp_path):
    visitor = visit("n=1&t=2&tab=share")
    page, problem = visitor.page, visitor.page.locator("[data-part=problem-data]")
    upload(visitor, b"")
    expect(problem).to_contain_text("empty")
    (huge := tmp_path / "huge.csv").write_bytes(b"0" * 21 * 2**20)
    page.locator(".controls input[type=file]").set_input_files(huge)
    expect(problem).to_contain_text("10 MB")

    upload(visitor, b"site,x,v\n-1,0,0\n0,0,-0.6\n1,0,0\n")
    expect(page.locator(".controls")).to_contain_text("q from 'x' and p from 'v'")
    expect(problem).to_be_hidden()
    visitor.arrive(1, 2)
    assert (visitor.number("a"), visitor.number("b")) == expected("impurity", 1, 2)
    upload(visitor, b"n,b,<u>height</u>\n0,0.3,0.7\n")
    expect(
        page.locator(".warnings, [data-part=problem-data]").filter(visible=True)
    ).to_contain_text("<u>height</u>")

    visitor.press("q, p")
    visitor.type("p(n)", "-0.6 delta(n)")
    visitor.reaches("p", "-0.6.*?")
    expect(page.locator(".warnings")).to_be_hidden()
    expect(visitor.field("q(n)")).to_have_value("0")
    visitor.arrive(1, 2)
    assert (visitor.number("a"), visitor.number("b")) == expected("impurity", 1, 2)


def test_panel_serve_serves_the_same_page_from_several_processes(driver, visit, expected):
    processes = ["--num-procs", "2"] * (sys.platform != "win32")  # Windows cannot fork
    with driver.serve([*PANEL, str(HERE.parents[1] / "explorer/app.py"), *processes]) as server:
        visitor = visit("n=-12&t=30", url=f"{server.url}app")
        visitor.arrive(-12, 30)
        assert (visitor.number("a"), visitor.number("b")) == expected("two-solitons", -12, 30)
        expect(visitor.card("profile")).to_contain_text("sites at t = 30")
        visitor.reaches("v", "1")
        visitor.page.close()


def test_two_explorers_in_another_app_keep_to_themselves(driver, visit, expected):
    with driver.serve([*PANEL, str(HERE / "host.py")]) as server:
        visitor = visit("n=99", url=f"{server.url}host", size=(1440, 1300))
        page, address = visitor.page, visitor.page.url
        where = page.locator(".readout:not(.busy) .where")
        expect(where).to_have_text(["n = -12, t = 30", "n = 1, t = 2"])

        page.keyboard.press("ArrowLeft")  # the host has the keys
        page.locator(".readout").last.click()
        page.keyboard.press("ArrowRight")
        expect(page.get_by_text("The second is at 2.")).to_be_visible()
        expect(where).to_have_text(["n = -12, t = 30", "n = 2, t = 2"])

        visitor.press("Later")
        expect(where).to_have_text(["n = 1007, t = 1000", "n = 2, t = 2"])
        shown = [float(page.locator(f"#{name}").first.inner_text()) for name in "ab"]
        assert shown == expected("two-solitons", 1007, 1000)
        page.get_by_role("button", name="Dark").first.click()
        expect(page.locator(".page.dark")).to_have_count(1)
        assert page.url == address
        page.close()
