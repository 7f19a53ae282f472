"""docs/notebook.ipynb in a real JupyterLab."""

import os
import shutil
import sys
from pathlib import Path

import pytest

import toda

expect = pytest.importorskip("playwright.sync_api").expect
pytest.importorskip("jupyterlab")
pytestmark = [pytest.mark.browser, pytest.mark.host]

ROOT = Path(__file__).parents[2]
OPTIONS = """
--no-browser --allow-root --ip=127.0.0.1 --expose-app-in-browser --IdentityProvider.token=test
--LabApp.extension_manager=readonly --LabApp.news_url=None
--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate
--ServerApp.jpserver_extensions=jupyter_lsp=False
"""
RUN = """async (source) => {
  const {content, sessionContext} = jupyterapp.shell.currentWidget
  await sessionContext.ready
  let index = content.widgets.findIndex((cell) => cell.model.sharedModel.getSource().startsWith(source))
  if (index < 0) content.model.sharedModel.insertCell(index = content.widgets.length, {cell_type: "code", source})
  content.activeCellIndex = index
  await jupyterapp.commands.execute(source.startsWith("app =") ? "notebook:run-all-above" : "notebook:deselect-all")
  content.activeCellIndex = index
  await jupyterapp.commands.execute("notebook:run-cell")
}"""  # noqa: E501


@pytest.fixture
def notebook(driver, browser, tmp_path):
    shutil.copy(ROOT / "docs" / "notebook.ipynb", tmp_path)
    settings = tmp_path / "config" / "lab" / "user-settings" / "@jupyterlab" / "notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    environment = os.environ | {
        "JUPYTER_CONFIG_DIR": str(tmp_path / "config"),
        "JUPYTER_RUNTIME_DIR": str(tmp_path / "runtime"),
        "IPYTHONDIR": str(tmp_path / "ipython"),
    }
    command = [sys.executable, "-m", "jupyterlab", *OPTIONS.split(), f"--notebook-dir={tmp_path}"]
    with driver.serve(command, env=environment) as server:
        visitor = driver.Visitor(browser, server.url, size=(1600, 1000), wait=False)
        page = visitor.page
        page.set_default_timeout(120_000)
        page.goto(f"{server.url}doc/tree/notebook.ipynb?token=test")
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status"
            " === 'idle'"
        )
        yield visitor
        # In a notebook Panel itself asks a public server for style sheets, and does without them.
        outside = [text for text in visitor.complaints if text.startswith("http")]
        assert [url for url in outside if ".css" not in url] == []
        page.close()


def test_the_notebook_runs_and_a_cell_moves_the_page(notebook, tmp_path):
    visitor, page = notebook, notebook.page
    page.evaluate(RUN, "app = Explorer")
    visitor.arrive(-12, 30)
    assert page.locator("[data-mime-type='application/vnd.jupyter.error']").count() == 0
    assert (tmp_path / "profile.pdf").read_bytes().startswith(b"%PDF")
    expect(page.locator(".jp-OutputArea .bk-Figure canvas:visible").nth(8)).to_be_visible()
    expect(page.locator(".card:visible")).to_have_count(5)
    expect(visitor.card("profile")).to_contain_text("sites at t = 30")
    expect(visitor.card("contours").locator("canvas").first).to_be_visible()
    visitor.settle()  # no view has missed an update

    page.evaluate(RUN, "app.t = 100")
    visitor.arrive(-12, 100)
    point = toda.time_step(toda.preset("two-solitons"), [-12], 100)
    assert visitor.number("a") == pytest.approx(point.a[0], abs=1e-10, rel=0)

    cells = page.locator(".jp-Cell").count()
    visitor.field("b(n)").clear()
    visitor.field("b(n)").press_sequentially("abs(n)*0")  # a and b are JupyterLab's commands
    visitor.type("n", 7)
    visitor.arrive(7, 100)
    visitor.settle()
    visitor.press("Deformation")
    expect(visitor.card("stages").locator("[data-tex] svg").first).to_be_visible()
    assert page.locator(".jp-Cell").count() == cells
    page.evaluate(RUN, "print('site', app.n, abs(app.data.b).max())")
    expect(page.locator(".jp-OutputArea").last).to_contain_text("site 7 0.0")
    assert "?v=" not in page.url


def test_two_panes_in_two_cells_share_a_scene(notebook):
    visitor, page = notebook, notebook.page
    page.set_viewport_size({"width": 1200, "height": 1600})
    for source in ("import panel", "shock = Explorer", 'shock.pane("contours")'):
        page.evaluate(RUN, source)
    expect(visitor.card("contours")).to_contain_text(" pieces, ")
    page.wait_for_function("drawn('map', 'top dots')")
    visitor.settle()
    before = page.evaluate("String(drawn('contours', 'line').xs)")
    visitor.card("map").scroll_into_view_if_needed()
    page.mouse.click(*visitor.pixel("map", -40, 50))
    page.wait_for_function("(old) => String(drawn('contours', 'line').xs) !== old", arg=before)
    page.evaluate(RUN, "print('moved', shock.point().n == shock.n < -30, len(shock._sessions))")
    expect(page.locator(".jp-OutputArea").last).to_contain_text("moved True 2")

    page.evaluate(RUN, 'shock.pane("contours")')  # the new output takes the place of the old
    expect(visitor.card("contours")).to_contain_text(" pieces, ")
    visitor.settle()
    visitor.settle()  # by now the other pane has passed on the old one's goodbye
    page.evaluate(RUN, "print('panes', len(shock._sessions))")
    expect(page.locator(".jp-OutputArea").last).to_contain_text("panes 2")
