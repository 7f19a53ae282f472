"""Drives a served explorer in Chromium, for the tests, the benchmarks and the pictures.

It needs Playwright.
"""

from __future__ import annotations

import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import IO, Any

import psutil
from playwright.sync_api import Browser, Locator, expect, sync_playwright

PATIENCE = 60_000
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
    "--disable-background-networking",
    "--disable-component-update",
]

_FIND_PLOT = """
window.plotView = (name) =>
  [...Bokeh.index.all_views()].find((view) => view.model.name === name && view.el.offsetParent)
window.everywhere = (selector, root = document) =>
  [...root.querySelectorAll("*")].flatMap((one) => [
    ...one.matches(selector) ? [one] : [],
    ...one.shadowRoot ? everywhere(selector, one.shadowRoot) : [],
  ])
window.drawn = (name, kind) => {  // the rows of one renderer, but for the blank ones
  const data = plotView(name)?.model.renderers.find((one) => one.name === kind)?.data_source.data
  const shown = (column) => column.filter((_, k) => data.label[k] !== null)
  const columns = Object.entries(data ?? {}).map(([key, column]) => [key, shown(column)])
  return data && Object.fromEntries(columns)
}
"""

# A page's outermost box repeats the serial of what it is sent, after all that was to be said first.
_ECHO = """{
  const parse = JSON.parse, roots = new Set()
  let serial = 1e6
  window.components = {}
  JSON.parse = (...given) => {
    const value = parse(...given)
    if (value?.messages && value.changes) {
      roots.add(value.root)
      Object.assign(value.changes, window.forged) // a test may slip changes of its own into one
      window.forged = {}
      for (const [id, state] of Object.entries(value.changes)) {
        window.components[id] = {...window.components[id], ...state}
      }
      if (value.changes[value.root]?.acknowledged === serial) window.unanswered -= 1
    }
    return value
  }
  window.echo = () => {
    const screens = [...Bokeh.index.all_views()].filter((view) => view.container?.dataset.place)
    window.unanswered = screens.length
    serial += 1
    for (const {container, model_proxy} of screens) {
      for (const root of roots) {
        const message = JSON.stringify([root, {action: "", serial}])
        model_proxy.send_msg([container.dataset.place, message])
      }
    }
  }
}"""

# The server fits the z-plane to its plot once the browser has told it the size.
_IN_SHAPE = """() => {
  const frame = plotView("contours")?.frame
  if (!frame) return true
  const shape = frame.x_range.span / frame.y_range.span * frame.bbox.height / frame.bbox.width
  return Math.abs(shape - 1) < 0.02
}"""

_OPEN = """(query) => {
  history.pushState(null, "", `?${query}`)
  dispatchEvent(new PopStateEvent("popstate"))
}"""


def chromium_path() -> str | None:
    return next(
        filter(
            None,
            map(
                shutil.which,
                ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"),
            ),
        ),
        None,
    )


@contextmanager
def chromium() -> Iterator[Browser]:
    if chromium_path() is None:
        raise RuntimeError("this needs a Chromium on PATH")
    with sync_playwright() as playwright:
        expect.set_options(timeout=PATIENCE)
        yield playwright.chromium.launch(executable_path=chromium_path(), args=_FLAGS)


@dataclass(frozen=True)
class Server:
    url: str
    pid: int

    def processes(self) -> list[psutil.Process]:
        """The server's own process, and then those that it has started."""
        return [own := psutil.Process(self.pid), *own.children(recursive=True)]

    def processor_seconds(self) -> float:
        """So far, in all of them, and in those of their workers that have ended."""
        seconds = 0.0
        for process in self.processes():
            with suppress(psutil.NoSuchProcess):
                times = process.cpu_times()
                seconds += times.user + times.system + times.children_user + times.children_system
        return seconds

    def rest(self) -> None:
        """Wait until they all have next to nothing to do."""
        before = -1.0
        while (now := self.processor_seconds()) > before + 0.1:
            before = now
            time.sleep(1)


@contextmanager
def serve(
    command: Sequence[str] = (sys.executable, "-m", "explorer.server"),
    log: IO[str] | None = None,
    port: int = 0,
    **options: Any,
) -> Iterator[Server]:
    """Run `command --port PORT` on the loopback interface, by default on a free port."""
    if not port:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
    process = psutil.Popen(
        [*command, "--port", str(port)], stdout=subprocess.DEVNULL, stderr=log, **options
    )
    try:
        deadline = time.monotonic() + 4 * PATIENCE / 1000
        while True:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError("the server did not start")
            time.sleep(0.05)
        yield Server(f"http://localhost:{port}/", process.pid)
    finally:
        with suppress(psutil.NoSuchProcess):
            children = process.children(recursive=True)
            process.terminate()
            process.wait()
            _, left = psutil.wait_procs(children, timeout=3)  # they follow their parent
            for child in left:
                with suppress(psutil.NoSuchProcess):
                    child.kill()


class Visitor:
    """One browser tab. `complaints` gathers console errors and requests to other servers."""

    def __init__(
        self,
        browser: Browser,
        url: str,
        size: tuple[int, int] = (1440, 900),
        wait: bool = True,
        phone: bool = False,
    ) -> None:
        self.page = page = browser.new_page(
            viewport={"width": size[0], "height": size[1]}, has_touch=phone, is_mobile=phone
        )
        self.complaints: list[str] = []
        own = ("/".join(url.split("/")[:3]) + "/", "blob:", "data:")
        page.set_default_timeout(PATIENCE)
        page.add_init_script(f"{_FIND_PLOT};{_ECHO}")
        page.on(
            "console",
            lambda message: (
                self.complaints.append(message.text) if message.type == "error" else None
            ),
        )
        page.on("pageerror", lambda error: self.complaints.append(str(error)))
        page.on(
            "request",
            lambda request: (
                None if request.url.startswith(own) else self.complaints.append(request.url)
            ),
        )
        if wait:
            self.go(url)

    def go(self, url: str) -> None:
        self.page.goto(url)
        self.page.locator("#toda-splash").wait_for(state="detached")
        self.page.locator("#a, .why:not(:empty)").first.wait_for()
        self.page.wait_for_function("Bokeh.documents[0].is_idle")

    def open(self, query: str) -> None:
        """Open a link as Forward would, which spares loading the page again."""
        self.page.evaluate(_OPEN, query)
        self.reaches("v", "1")

    def settle(self) -> None:
        """Wait until the page has answered all that was done, and nothing on it is at work."""
        working = self.page.locator("progress:visible, .stale:visible").or_(
            self.page.get_by_text("Solving…").filter(visible=True)
        )
        while True:
            expect(working).to_have_count(0)
            self.page.wait_for_function(_IN_SHAPE)
            self.page.wait_for_timeout(150)  # for the plots to report their sizes
            self.page.evaluate("echo()")
            self.page.wait_for_function("window.unanswered === 0")
            if not working.count():
                return

    def card(self, key: str) -> Locator:
        return self.page.locator(f".card.{key}:visible")

    def field(self, label: str) -> Locator:
        return self.page.get_by_role("textbox", name=label, exact=True)

    def type(self, label: str, text: object) -> None:
        self.field(label).fill(str(text))
        self.field(label).press("Enter")
        self.field(label).blur()

    def choose(self, label: str, option: str) -> None:
        self.page.get_by_role("combobox", name=label).select_option(label=option)

    def press(self, name: str) -> None:
        self.page.get_by_role("button", name=name, exact=True).click()

    def upload(self, content: bytes, name: str = "mine.csv") -> None:
        file: Any = {"name": name, "mimeType": "text/csv", "buffer": content}
        self.page.locator(".controls input[type=file]").set_input_files(file)

    def arrive(self, n: int, t: float) -> None:
        """Wait for the values at (n, t)."""
        expect(self.page.locator(".readout:not(.busy) .where")).to_have_text(
            f"n = {n}, t = {t:.15g}"
        )

    def move(self, n: int, t: float) -> None:
        self.type("t", f"{t:.15g}")
        self.type("n", n)
        self.arrive(n, t)

    def number(self, name: str) -> float:
        """The number shown in the element of that id."""
        return float(
            self.page.locator(f"#{name}").inner_text().replace(",", "").replace("∞", "inf")
        )

    def reaches(self, setting: str, pattern: str) -> None:
        """Wait until the address has this setting."""
        expect(self.page).to_have_url(re.compile(rf"[?&]{setting}=({pattern})(&|$)"))

    def plot(self, name: str, expression: str) -> Any:
        """The value of a JavaScript expression in `view`, the visible plot of that name."""
        return self.page.evaluate(
            f"(name) => {{ const view = plotView(name); return {expression} }}", name
        )

    def pixel(self, name: str, x: float, y: float) -> tuple[float, float]:
        """Where the point (x, y) of a plot is on the screen."""
        corner = "view.el.getBoundingClientRect()"
        return tuple(
            self.plot(
                name,
                f"[{corner}.x + view.frame.x_scale.compute({x}), {corner}.y + "
                f"view.frame.y_scale.compute({y})]",
            )
        )
