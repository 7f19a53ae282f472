"""How long a move of a lens's handle takes to reach the screen, in Chromium.

python benchmarks/drag.py
"""

import statistics

from speed import lu_seconds, show

from tests.driver import Visitor, chromium, serve

STEPS = 30

# From the pointer's move until the contours are painted with the solve of that very shape.
_ARM = """() => {
  const view = plotView("contours")
  const strokes = view.model.renderers.find((r) => r.name === "line").data_source
  const before = strokes.data
  window.step = new Promise((resolve) => {
    let start = null
    const moved = (event) => { start = event.timeStamp }
    window.addEventListener("pointermove", moved, {once: true, capture: true})
    function painted() {
      if (strokes.data === before) return
      view.repainted.disconnect(painted)
      setTimeout(() => resolve((performance.now() - start) / 1000))
    }
    view.repainted.connect(painted)
  })
}"""


def drag_step_seconds() -> float:
    """The median over `STEPS` shapes not solved before, in the opening scene."""
    seconds = []
    with serve() as server, chromium() as browser:
        visitor = Visitor(browser, f"{server.url}?tab=debug")
        page = visitor.page
        visitor.settle()
        x, y = visitor.pixel("contours", -0.07, 0.76)
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x - 4, y + 4)
        visitor.reaches("shape", "mp.*")
        visitor.settle()
        for step in range(5, 5 + STEPS):
            page.evaluate(_ARM)
            page.mouse.move(x - step, y + step)
            seconds.append(page.evaluate("window.step"))
    return statistics.median(seconds)


if __name__ == "__main__":
    show(("a drag of a lens to repaint", drag_step_seconds(), "LU", lu_seconds(), 1.5))
