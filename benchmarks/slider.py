"""How long a step of the n slider takes to reach the screen, in Chromium, while a profile is
filling.

python benchmarks/slider.py
"""

import statistics

from playwright.sync_api import Page

from tests.driver import Visitor, chromium, serve

STEPS = 90

# From the key press until the contours are repainted, any readout has the new values, and that
# frame is out.
_ARM = """() => {
  const view = plotView("contours")
  const [readout] = everywhere(".readout")
  const where = () => readout?.querySelector(".where").textContent
  const strokes = view.model.renderers.find((r) => r.glyph.type === "MultiLine").data_source
  const [before, drawn] = [where(), strokes.data]
  window.step = new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error("the contours were not repainted")), 30000)
    let start = null
    const pressed = (event) => { start = event.timeStamp }
    window.addEventListener("keydown", pressed, {once: true, capture: true})
    function painted() {
      if (strokes.data === drawn || (readout && where() === before)) return
      view.repainted.disconnect(painted)
      setTimeout(() => resolve((performance.now() - start) / 1000))
    }
    view.repainted.connect(painted)
  })
}"""


def time_to_repaint(page: Page, key: str) -> float:
    """Press a key on the slider that has the focus, and return the seconds that `_ARM` measures."""
    page.evaluate(_ARM)
    page.keyboard.press(key)
    return page.evaluate("window.step")


def slider_steps(preset: str = "two-solitons", n: int = -7000) -> list[float]:
    """Seconds for each of `STEPS` steps to points not solved before, at t near 1e4."""
    seconds: list[float] = []
    with serve() as server, chromium() as browser:
        visitor = Visitor(browser, f"{server.url}?preset={preset}&n={n}&t=10000")
        page, t = visitor.page, 10_000
        filling = visitor.card("profile").locator("progress")
        while len(seconds) < STEPS:
            if t > 10_000 + 2 * STEPS:
                raise RuntimeError("the profile fills before a step ends; choose a slower one")
            if not filling.count():
                t += 1
                visitor.move(n, t)
            page.get_by_role("slider", name="n slider").focus()
            took = time_to_repaint(page, "ArrowRight")
            if filling.count():  # a step counts only if the profile was still filling at its end
                seconds.append(took)
            page.wait_for_timeout(50)
    return seconds


def slider_step_seconds() -> float:
    """The median time of a step."""
    return statistics.median(slider_steps())


def shock_step_seconds() -> float:
    """The same in the shock of a sharp step."""
    return statistics.median(slider_steps("dam-break", 9000))


if __name__ == "__main__":
    steps = sorted(slider_steps())
    print(f"slider step: median {statistics.median(steps):.3f} s, slowest {steps[-1]:.3f} s")
