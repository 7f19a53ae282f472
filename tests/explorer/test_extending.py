"""The worked example of docs/extending.md, applied to a copy of the explorer."""

import os
import re
import shutil
from pathlib import Path

import pytest

import toda

expect = pytest.importorskip("playwright.sync_api").expect

ROOT = Path(__file__).parents[2]


def follow_the_docs(folder):
    """Write each listing that names a file, and return those names."""
    text = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
    listings = re.findall(r'```(\w+) title="(.*?)"\n(.*?)```', text, re.DOTALL)
    for language, name, code in listings:
        path = folder / name
        if language == "diff":
            before, added = (line[1:] for line in code.splitlines(keepends=True))
            source = path.read_text(encoding="utf-8")
            assert source.count(before) == 1
            code = source.replace(before, before + added)
        path.parent.mkdir(exist_ok=True)
        path.write_text(code, encoding="utf-8")
    return [Path(name) for _, name, _ in listings]


@pytest.mark.browser
def test_a_view_is_added_by_one_folder_and_one_line(driver, browser, tmp_path):
    for name in ("explorer", "assets"):
        shutil.copytree(ROOT / name, tmp_path / name)
    *new, changed = follow_the_docs(tmp_path)
    assert {path.parent for path in new} == {Path("explorer/features/history")}
    assert changed == Path("explorer/views.py")

    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
    with driver.serve(cwd=tmp_path, env=environment) as server:
        visitor = driver.Visitor(browser, f"{server.url}?preset=impurity&n=2&t=4")
        card = visitor.card("history")
        expect(card).to_contain_text("to within")
        visitor.settle()
        assert card.bounding_box()["y"] > visitor.card("profile").bounding_box()["y"]
        a = visitor.page.evaluate("drawn('history', 'line').ys[0].at(-1)")
        assert a == pytest.approx(toda.solve(toda.preset("impurity"), 2, 4).a, abs=1e-6)

        visitor.open("preset=impurity&n=2&t=4&spotlight=history")
        expect(visitor.page.locator(".card:visible")).to_have_count(1)
        visitor.settle()
        visitor.page.mouse.click(*visitor.pixel("history", 3, a))
        visitor.arrive(2, 3)
        assert visitor.complaints == []
        visitor.page.close()
