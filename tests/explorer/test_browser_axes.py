"""What only the browser lays out: scales, tick labels, and boxes that could clip their content."""

import pytest

pytest.importorskip("playwright.sync_api")
pytestmark = pytest.mark.browser

_LABELS = """((axis) => axis.compute_labels(axis.tick_coords.major[1]).items.map(({text}) => text))(
  view.axis_views.find((one) => one.dimension === 1))"""


def test_axes_follow_their_figures_and_nothing_is_cut(visit):
    visitor = visit("preset=weak&t=8&window=-3,3&axes=scaled", size=(1280, 720))
    page = visitor.page
    visitor.settle()
    assert "10⁶" in visitor.plot("map", _LABELS)
    visitor.press("Linear")
    page.wait_for_function("plotView('map')?.model.below[0].axis_label === 'n'")
    assert all(label.isdecimal() for label in visitor.plot("map", _LABELS))

    visitor.open("preset=weak&t=1000&window=-40,40")
    visitor.arrive(-11, 1000)
    visitor.settle()
    assert max(map(len, visitor.plot("profile-a", _LABELS))) > 7
    assert len({visitor.plot(f"profile-{name}", "view.frame.bbox.left") for name in "ab"}) == 1

    visitor.open("preset=large&tab=data")
    table = visitor.card("eigenvalues").locator(".bound-states")
    table.locator("tbody tr").nth(5).wait_for(state="attached")
    rows = table.evaluate("(box) => box.clientHeight / box.querySelector('tbody tr').offsetHeight")
    assert rows in (3, 4, 5, 6)
    table.get_by_role("button").first.click()
    visitor.reaches("n", r"[23]\d")

    visitor.open("tab=debug&preset=no-solitons&n=9750&t=1e4")
    formula = visitor.card("piece").locator(".formula")
    formula.locator("svg").first.wait_for()
    assert formula.evaluate("(box) => box.scrollWidth <= box.clientWidth")

    visitor.open("tab=convergence&t=2&n=1")
    for name, scale in (("lens angle", "Linear"), ("truncation", "Log"), ("lens angle", "Linear")):
        visitor.choose("Override", name)
        page.wait_for_function(f"plotView('sweep-nodes')?.model.below[0].axis_label === '{name}'")
        assert visitor.plot("sweep-nodes", "view.model.x_scale.type") == f"{scale}Scale"
