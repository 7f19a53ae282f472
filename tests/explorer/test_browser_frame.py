"""The frame in Chromium: history, sliders and uploads."""

import random

import pytest

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser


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


def test_steps_that_overtake_their_answers_are_each_an_entry_in_the_history(visit):
    visitor = visit("n=700&t=2500&window=-5,5")
    page = visitor.page
    visitor.settle()
    entries = page.evaluate("history.length")
    for _ in range(3):
        page.keyboard.press("ArrowRight")
    visitor.reaches("n", "703")
    assert page.evaluate("history.length") == entries + 3
    page.go_back()
    visitor.arrive(702, 2500)


def test_fast_drags_on_a_busy_server_end_where_they_are_released(visit, exhaustive):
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
    for _ in range(200 if exhaustive else 6):
        n = drag(visitor, *(chance.uniform(0.1, 0.9) for _ in range(4)))
        visitor.arrive(n, 3000)
        expect(visitor.field("n")).to_have_value(str(n))
        assert (int(slider.input_value()), visitor.page.evaluate("given")) == (n, [])


def test_uploads_and_formulas_say_how_they_were_read(visit, expected, tmp_path):
    visitor = visit("n=1&t=2&tab=share")
    page, problem = visitor.page, visitor.page.locator("[data-part=problem-data]")
    visitor.upload(b"")
    expect(problem).to_contain_text("empty")
    (huge := tmp_path / "huge.csv").write_bytes(b"0" * 21 * 2**20)
    page.locator(".controls input[type=file]").set_input_files(huge)
    expect(problem).to_contain_text("10 MB")

    visitor.upload(b"site,x,v\n-1,0,0\n0,0,-0.6\n1,0,0\n")
    expect(page.locator(".controls")).to_contain_text("q from 'x' and p from 'v'")
    expect(problem).to_be_hidden()
    visitor.arrive(1, 2)
    assert (visitor.number("a"), visitor.number("b")) == expected("impurity", 1, 2)
    visitor.upload(b"n,b,<u>height</u>\n0,0.3,0.7\n")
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
