"""The page in Chromium, on servers of its own: one that is lost, and other hosts."""

import sys
from pathlib import Path
from urllib.parse import urlsplit

import panel as pn
import psutil
import pytest

from explorer import Explorer

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser

HERE = Path(__file__).parent
PANEL = [sys.executable, "-m", "panel", "serve", "--address", "127.0.0.1", "--warm"]
SERVERS = {"tornado": [] if sys.platform == "win32" else ["--num-procs=2"]}
SERVERS["fastapi"] = ["--server", "fastapi"]


@pytest.mark.host
@pytest.mark.skipif(sys.platform == "win32", reason="needs forked servers")
def test_a_lost_connection_is_shown_and_the_scene_comes_back_with_its_data(driver, visit, expected):
    command = [sys.executable, "-m", "explorer.server", "--workers", "2"]
    with driver.serve(command) as server:
        visitor = visit("n=1&t=2&tab=share&theme=dark", url=server.url)
        page, lost = visitor.page, visitor.page.get_by_text("The connection is lost")
        visitor.upload(b"n,b\n0,0.3\n")
        visitor.reaches("table", r"\w+")
        link, process = page.url, psutil.Process(server.pid)
        servers = process.children()
        for server_process in servers:
            server_process.suspend()  # as a pulled cable would, this closes nothing
        try:
            expect(lost).to_be_visible()
        finally:
            for server_process in servers:
                server_process.resume()
        expect(lost).to_be_hidden()

        with page.expect_event("load"):
            for server_process in servers:  # new ones take their places
                server_process.kill()
        expect(page.locator(".controls")).to_contain_text("mine.csv")
        visitor.arrive(1, 2)

        servers = process.children()
        for server_process in (process, *servers):
            server_process.kill()
        expect(lost).to_be_visible()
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


@pytest.mark.host
@pytest.mark.parametrize("kind", SERVERS)
def test_panel_serve_serves_the_same_page_under_a_prefix(driver, visit, expected, kind):
    app = str(HERE.parents[1] / "explorer/app.py")
    with driver.serve([*PANEL, *SERVERS[kind], "--prefix", "toda", app]) as server:
        visitor = visit("n=-12&t=30", url=f"{server.url}toda/app")
        visitor.arrive(-12, 30)
        assert (visitor.number("a"), visitor.number("b")) == expected("two-solitons", -12, 30)
        expect(visitor.card("profile")).to_contain_text("sites at t = 30")
        visitor.reaches("v", "1")
        visitor.page.close()


@pytest.mark.host
@pytest.mark.parametrize("kind", SERVERS)
def test_two_explorers_in_another_app_keep_to_themselves(driver, visit, expected, kind):
    with driver.serve([*PANEL, *SERVERS[kind], str(HERE / "host.py")]) as server:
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


def test_an_explorer_is_saved_as_a_complete_still(visit, expected, tmp_path):
    app = Explorer(n=-12, t=30, tab="deformation", stage="lenses")
    pn.Column(app, Explorer(n=-12), sizing_mode="stretch_width").save(
        tmp_path / "still.html", resources="inline"
    )
    visitor = visit(url=(tmp_path / "still.html").as_uri(), size=(1440, 1600), wait=False)
    page = visitor.page
    page.goto((tmp_path / "still.html").as_uri())
    expect(page.get_by_text("This is a saved copy")).to_have_count(2)
    shown = [float(page.locator(f"#{name}").first.inner_text()) for name in "ab"]
    assert shown == expected("two-solitons", -12, 30)
    expect(visitor.card("stages").locator("[data-tex] svg").first).to_be_visible()
    expect(visitor.card("profile")).to_contain_text("sites at t = 30")
    page.wait_for_function("drawn('jump-size', 'line') && drawn('profile-a', 'line')")
    expect(page.locator(".stale, progress, button:enabled")).to_have_count(0)
    # Panel's own template asks a public server for an icon and style sheets, but needs neither.
    visitor.complaints[:] = [
        x for x in visitor.complaints if "net::ERR" not in x and ".css" not in x
    ]
