"""How many frames a second the Deformation tab shows in Chromium while its scrubber is dragged.

Each drag starts once the server has computed the frames ahead, as it does while a picture stands.

python benchmarks/scrubber.py
"""

import psutil

from tests.driver import Visitor, chromium, serve

SECONDS = 3
TARGET = 20
MOTIONS = {
    "lenses at (-11, 30)": "stage=lenses",
    "circles at (-1100, 3000)": "stage=circles&n=-1100&t=3000",
    "g at (9750, 1e4)": "stage=g&preset=no-solitons&n=9750&t=10000&follow=1",
}

# Drags back through one motion. A frame counts when a plot has painted data that is new, and the
# slower of the two plots sets the rate.
_DRAG = """async (slider, seconds) => {
  const counts = ["contours", "jump-size"].map(plotView).map(({model, repainted}) => {
    const data = () => model.renderers.map(({data_source}) => data_source.data)
    const count = {frames: 0, last: data()}
    repainted.connect(() => {
      count.frames += data().some((one, k) => one !== count.last[k])
      count.last = data()
    })
    return count
  })
  const from = Number(slider.value), start = performance.now()
  for (let done = 0; done < 1; done = (performance.now() - start) / 1000 / seconds) {
    slider.value = from - 0.99 * done
    slider.dispatchEvent(new Event("input", {bubbles: true}))
    await new Promise(requestAnimationFrame)
  }
  return Math.min(...counts.map(({frames}) => frames))
}"""


def _processor_seconds(processes: list[psutil.Process]) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def frame_rates() -> dict[str, tuple[float, float, float]]:
    """For each motion: frames a second, and a frame's processor time in the server and browser."""
    rates = {}
    with serve() as server, chromium() as browser:
        visitor = Visitor(browser, server.url, (1280, 720), wait=False)
        for name, query in MOTIONS.items():
            visitor.go(f"{server.url}?tab=deformation&{query}")
            visitor.settle()
            server.rest()  # it computes the frames ahead
            family = psutil.Process().children(recursive=True)
            sides = server.processes(), [one for one in family if "chrom" in one.name()]
            before = [_processor_seconds(side) for side in sides]
            frames = visitor.page.get_by_role("slider", name="Deformation").evaluate(_DRAG, SECONDS)
            served, painted = (
                (_processor_seconds(side) - start) / max(frames, 1)
                for side, start in zip(sides, before, strict=True)
            )
            rates[name] = frames / SECONDS, served, painted
    return rates


if __name__ == "__main__":
    for motion, (rate, served, painted) in frame_rates().items():
        print(
            f"{motion}: {rate:.0f} frames a second (target {TARGET}); each takes "
            f"{1e3 * served:.0f} ms in the server and {1e3 * painted:.0f} ms in the browser"
        )
