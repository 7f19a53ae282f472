"""How soon the page draws the piston's envelope and zones across its whole width, at t = 1e6.

python benchmarks/envelope.py
"""

import statistics
import time

from playwright.sync_api import expect
from speed import lu_seconds, show

from tests.driver import Visitor, chromium, serve

TIMES = range(1_000_000, 1_000_005)  # each is new to the server, so nothing is cached


def envelope_seconds() -> float:
    """The median time from entering t until the legend and the note are those of its envelope."""
    seconds = []
    with serve() as server, chromium() as browser:
        visitor = Visitor(browser, f"{server.url}?preset=piston&n=100&t=100")
        card = visitor.card("profile")
        for t in TIMES:
            visitor.move(100, 100)
            visitor.settle()
            visitor.field("t").fill(str(t))
            start = time.perf_counter()
            visitor.field("t").press("Enter")
            card.get_by_text(f"sites at t = {t}").wait_for()
            expect(card.locator(".legend")).to_contain_text("formula's envelope")
            expect(card.locator(".legend")).to_contain_text("two-band")
            seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


if __name__ == "__main__":
    show(("the piston's envelope and zones at t = 1e6", envelope_seconds(), "LU", lu_seconds(), 10))
