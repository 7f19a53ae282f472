"""The scrubber, the linked highlights and the optional pictures, in Chromium."""

import pytest

import toda

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser

DATA = toda.preset("two-solitons")
PLACES = [(0, 0.5), (-11, 30), (-9750, 1e4), (9930, 1e4), (-9985, 1e4), (10030, 1e4)]

# How far the contours of one kind of jump are from the unit circle, and how wide its circles are.
_EXTENT = """window.extent = (kind, label) => {
  const {xs = [], ys, label: labels} = drawn("contours", kind) ?? {}, k = labels?.indexOf(label)
  const moduli = Array.from(xs[k] ?? [], (x, j) => Math.hypot(x, ys[k][j])).filter((r) => r < 1.001)
  return moduli.length ? 1 - Math.min(...moduli) : NaN
}; null"""


def scrub(visitor, place):
    """Drag the scrubber's thumb to that place."""
    slider = visitor.page.get_by_role("slider", name="Deformation")
    box, last, mouse = slider.bounding_box(), float(slider.get_attribute("max")), visitor.page.mouse
    start, end = (
        box["x"] + 7 + (box["width"] - 14) * x / last for x in (float(slider.input_value()), place)
    )
    mouse.move(start, box["y"] + box["height"] / 2)
    mouse.down()
    mouse.move(end, box["y"] + box["height"] / 2, steps=4)
    mouse.up()


def test_the_deformation_is_scrubbed_in_every_region(visit, exhaustive):
    visitor = visit("tab=deformation", size=(1280, 720))
    page, story = visitor.page, visitor.card("stages")
    page.evaluate(_EXTENT)
    expect(story.locator("h2")).to_have_text("The jump on the circle")
    assert {toda.region(n, t) for n, t in PLACES} == set(toda.Region)
    for n, t in PLACES if exhaustive else PLACES[::2]:  # the stages' test has the others
        stages = toda.examine(DATA, n, t).in_data_plane().stages
        index, label = (3, "P") if stages[3].key == "lenses" else (1, "pole")
        visitor.move(n, t)
        visitor.press(f"{index + 1}. {stages[index].key.title()}")
        visitor.settle()
        arrived = page.evaluate(f"extent('line', '{label}')")
        scrub(visitor, index - 0.2)
        visitor.reaches("partway", r"0\.[78]\d?")
        page.wait_for_function(f"extent('top line', '{label}') < {arrived}")
        page.wait_for_function("drawn('jump-size', 'top line')?.xs.length")
        expect(story.locator(".prose")).to_have_text(stages[index].text)
        scrub(visitor, len(stages))
        expect(story.locator(".prose")).to_have_text(stages[-1].text)
        served = toda.asymptotic(DATA, [n], t).formula[0]
        expect(story.locator(".ending")).to_contain_text(
            "approximation" if served else "all there is"
        )
        expect(story.locator("[data-tex]:not(:has(svg)), [data-mml-node=merror]")).to_have_count(0)

    visitor.press("4. Lenses")
    story.locator("[data-link=jump-M]").hover()
    page.wait_for_function("String(drawn('contours', 'lit line')?.label) === 'M'")
    visitor.press("Play the deformation")
    visitor.reaches("stage", "truncation")
    expect(page.get_by_role("button", name="Play the deformation")).to_be_visible()


def test_an_eigenvalue_lights_its_pole_ray_and_soliton_among_the_optional_pictures(visit):
    visitor = visit("t=12")
    page, profile = visitor.page, visitor.card("profile")
    expect(page.locator(".readout [aria-live]")).to_contain_text("At site -11 and time 12, a is 0.")
    visitor.settle()
    visitor.card("eigenvalues").locator("tbody tr").first.hover()
    page.wait_for_function("drawn('profile-b', 'lit strip')?.x0.length")
    scattering, peak = toda.scatter(DATA), toda.asymptotic(DATA, [], 12).peaks[0]
    poles = page.evaluate("Array.from(drawn('contours', 'lit dots').x).filter(Number.isFinite)")
    assert poles == pytest.approx([scattering.zeta[0], 1 / scattering.zeta[0]])
    assert page.evaluate("drawn('map', 'lit line').xs.map((x) => x.at(-1) > 0)") == [True]
    assert page.evaluate("drawn('profile-b', 'lit strip').x0[0]") < peak
    assert page.evaluate("drawn('profile-b', 'lit strip').x1[0]") > peak

    for toggle in ("Solution", "Formula", "Masses"):
        visitor.press(toggle)
    page.wait_for_function("drawn('map', 'image')?.url.length")
    expect(profile).to_contain_text("Gaps in the formula: A soliton here is meeting")
    mass = profile.locator(".chain .here")
    before = mass.get_attribute("cx")
    visitor.press("Play")
    expect(mass).not_to_have_attribute("cx", before)
