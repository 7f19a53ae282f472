"""Dragging contours and the spectrum, in Chromium."""

import re

import pytest

import toda

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser

_MARKS = """([name, kind, marker, size]) => {
  const dots = drawn(name, kind)
  const wanted = (k) => dots.marker[k] === marker && dots.size[k] === size
  return dots?.x.map((x, k) => [x, dots.y[k]]).filter((_, k) => wanted(k)) ?? []
}"""


def handles(visitor, marker="circle", size=10):
    return visitor.page.evaluate(_MARKS, ["contours", "top dots", marker, size])


def drag(visitor, chart, start, end, release=True):
    mouse = visitor.page.mouse
    mouse.move(*visitor.pixel(chart, *start))
    mouse.down()
    mouse.move(*visitor.pixel(chart, *end), steps=4)
    if release:
        mouse.up()


def holds(visitor, handle):
    """Wait until a handle is at this place, and all is solved."""
    near = f"([x, y]) => Math.hypot(x - {handle[0]}, y - {handle[1]}) < 0.02"
    visitor.page.wait_for_function(
        f"({_MARKS})(['contours', 'top dots', 'circle', 10]).some({near})"
    )
    visitor.settle()


def test_a_lens_is_dragged_harmlessly_then_into_growth_and_comes_back_from_its_link(visit):
    visitor = visit("tab=debug&n=-110&t=300")
    page, card = visitor.page, visitor.card("contours")
    visitor.settle()
    automatic, count = (visitor.number("a"), visitor.number("b")), len(handles(visitor))

    drag(visitor, "contours", handles(visitor)[4], (-0.2, 0.55), release=False)
    holds(visitor, (-0.2, 0.55))
    expect(page.locator("#digits")).to_have_text(re.compile(r"1\d"))  # before the release
    page.mouse.up()
    expect(card.locator(".legend")).to_contain_text("automatic")
    assert (visitor.number("a"), visitor.number("b")) == pytest.approx(automatic, abs=1e-10)
    visitor.reaches("view", "auto")

    drag(visitor, "contours", (-0.2, 0.55), (0.2, 0.2))
    holds(visitor, (0.2, 0.2))
    expect(card.locator(".legend")).to_contain_text("grows")
    assert visitor.number("digits") < 3
    assert visitor.number("own-error") > 1e-3
    grown = handles(visitor)
    visitor.go(page.url)
    holds(visitor, (0.2, 0.2))
    expect(card.locator(".legend")).to_contain_text("grows")
    assert handles(visitor) == grown

    page.go_back()
    holds(visitor, (-0.2, 0.55))
    drag(visitor, "contours", (-0.2, 0.55), (-0.5, 1.2))
    expect(card).to_contain_text("Impossible: the lens crosses the unit circle")
    visitor.press("Reset all")
    visitor.reaches("shape", "auto")
    visitor.settle()

    drag(visitor, "contours", handles(visitor, "plus", 9)[-1], (-0.4, 0.4))
    holds(visitor, (-0.4, 0.4))
    assert len(handles(visitor)) == count + 1
    page.mouse.dblclick(*visitor.pixel("contours", -0.4, 0.4))
    page.wait_for_function(f"({_MARKS})(['contours', 'top dots', 'circle', 10]).length == {count}")

    visitor.press("m₁")
    page.wait_for_function("drawn('contours', 'image')?.url.length")
    visitor.settle()
    page.mouse.move(*visitor.pixel("contours", 0.1, -0.2))
    expect(card.locator(".tip:visible")).to_contain_text(re.compile(r"m₁ = [\d.]+ [+−] [\d.e−]+i"))


def test_a_sweep_explains_a_refusal_and_a_click_adopts_a_value(visit):
    visitor = visit("tab=convergence&n=-5&t=14&enlarged=sweep")
    page, card = visitor.page, visitor.card("sweep")
    page.wait_for_function("drawn('sweep-error', 'dots')?.x.includes(120)")
    expect(card.locator("progress")).to_have_count(0)
    page.mouse.move(*visitor.pixel("sweep-error", 120, 100))
    expect(card.locator(".tip:visible")).to_contain_text("cross each other")
    page.mouse.click(*visitor.pixel("sweep-nodes", 21, 100))
    visitor.reaches("lens_angle", "20")
    expect(card).to_contain_text("Yours: 20")


def test_the_spectrum_is_dragged_switched_and_restored(visit):
    visitor = visit("tab=data&n=-29")
    page, card = visitor.page, visitor.card("eigenvalues")
    found = toda.scatter(toda.preset("two-solitons"))
    visitor.settle()

    def pictures():
        visitor.settle()
        return page.evaluate(
            "[drawn('data-b', 'dots').y, Array.from(drawn('profile-b', 'line').ys[0], String)]"
        )

    first = pictures()
    page.evaluate("setInterval(() => { window.vanished ||= !plotView('data-a') }, 5)")
    visitor.press("Solitons")
    expect(card).to_contain_text("No eigenvalues")
    visitor.reaches("without", "solitons")
    assert all(now != then for now, then in zip(pictures(), first, strict=True))
    visitor.press("Solitons")
    expect(card).to_contain_text("0.596142")
    assert pictures() == first

    drag(visitor, "plane", (found.zeta[1], 0), (0.35, 0.2))
    expect(card.locator("tbody")).to_contain_text(re.compile(r"0\.3[45]\d000"))
    assert all(now != then for now, then in zip(pictures(), first, strict=True))
    drag(visitor, "solitons", (found.positions[0], found.zeta[0]), (-10, 0))
    page.wait_for_function("Math.abs(drawn('solitons', 'dots').x[0] + 10) < 0.3")
    visitor.settle()
    assert not page.evaluate("window.vanished")
    visitor.press("Add")
    expect(card.locator("tbody tr")).to_have_count(3)
    visitor.settle()
    table = card.locator("tbody").inner_text()
    visitor.press("Remove")
    expect(card.locator("tbody tr")).to_have_count(2)
    visitor.settle()
    page.go_back()
    expect(card.locator("tbody")).to_have_text(table, use_inner_text=True)
    visitor.go(page.url)
    expect(card.locator("tbody")).to_have_text(table, use_inner_text=True)
