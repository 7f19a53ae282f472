"""How long a step of Panel's slider takes to repaint the contours of examples/dashboard.py.

python benchmarks/dashboard.py
"""

import statistics
import sys
from pathlib import Path

from slider import time_to_repaint
from speed import lu_seconds, show

from tests.driver import Visitor, chromium, serve

STEPS = 40
EXAMPLE = Path(__file__).parents[1] / "examples" / "dashboard.py"
COMMAND = [sys.executable, "-m", "panel", "serve", str(EXAMPLE), "--address", "127.0.0.1"]


def dashboard_step_seconds() -> float:
    """The median time of a step to a point that has not been solved."""
    seconds = []
    with serve([*COMMAND, "--log-level", "error"]) as server, chromium() as browser:
        visitor = Visitor(browser, server.url, wait=False)
        page = visitor.page
        page.goto(f"{server.url}dashboard")
        visitor.card("profile").get_by_text("sites at t").wait_for()
        visitor.settle()
        server.rest()
        page.locator(".noUi-handle").first.focus()
        for _ in range(STEPS):
            seconds.append(time_to_repaint(page, "ArrowLeft"))
            visitor.settle()
    return statistics.median(seconds)


if __name__ == "__main__":
    show(("a step of a dashboard's slider", dashboard_step_seconds(), "LU", lu_seconds(), 2))
