"""Small pieces of HTML and the text of numbers.

Arguments are HTML: callers escape what a visitor wrote.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from html import escape

from explorer.scene.settings import SETTINGS, Settings

from .glossary import tooltip


@lru_cache(maxsize=512, typed=True)  # every move writes the page's buttons again
def button(
    label: str,
    pressed: bool | None = None,
    classes: str = "",
    name: str = "",
    disabled: bool = False,
    hint: str = "",
    **data: str | int,
) -> str:
    """`set="tab=rays"` changes settings, and `command="play"` runs a command of the page.

    `name` is read out in place of the label. The tooltip is `hint`, that name, or a setting's help.
    """
    attributes = "".join(f' data-{key}="{escape(str(value))}"' for key, value in data.items())
    if pressed is not None:
        attributes += f' aria-pressed="{str(pressed).lower()}"'
    if name:
        attributes += f' aria-label="{name}"'
    setting = str(data.get("set")).partition("=")[0]
    if title := escape(hint) or name or escape(about(setting) if setting in SETTINGS else ""):
        attributes += f' title="{title}"'
    if disabled:
        attributes += " disabled"
    return f'<button class="{classes}"{attributes}>{label}</button>'


def about(setting: str) -> str:
    """A setting's help, as plain text, with its bounds if they are narrow enough to matter."""
    kind = Settings.param[setting]
    low, high = getattr(kind, "bounds", None) or (0, math.inf)
    return f"{kind.doc}" + (f" From {low:g} to {high:g}." if 1 < high < 1e6 else "")


def toggle(label: str, setting: str, on: bool) -> str:
    return button(label, on, set=f"{setting}={int(not on)}")


def fit(setting: str, value: object) -> str:
    """A button that undoes a zoom, while there is one."""
    return "" if value is None else button("Fit", set=f"{setting}=auto")


def key(label: str, colour: str, shape: str = "line") -> str:
    return f'<span class="key {shape}" style="--key:{colour}"{tooltip(label)}>{label}</span>'


def table(
    head: Sequence[str],
    rows: Iterable[Sequence[str]],
    named: bool = False,
    links: Sequence[str] = (),
) -> str:
    """With `named`, the first cell of each row is its heading. `links` are the rows' keys."""
    first = '<th scope="row">{}</th>' if named else "<td>{}</td>"
    starts = [f'<tr data-link="{link}">' for link in links]
    body = "".join(
        f"{starts[k] if starts else '<tr>'}{first.format(row[0])}"
        f"{''.join(f'<td>{cell}</td>' for cell in row[1:])}</tr>"
        for k, row in enumerate(rows)
    )
    heading = "".join(f"<th{tooltip(cell)}>{cell}</th>" for cell in head)
    return f"<table>{heading and f'<thead><tr>{heading}</tr></thead>'}<tbody>{body}</tbody></table>"


def alarm(text: str) -> str:
    """Plain `text` in the colour of a warning."""
    return f'<span class="alarm">{escape(text)}</span>'


def no_formula(reasons: Sequence[str]) -> str:
    """Why a formula has gaps, in which the numerical solution stands alone."""
    return escape(f"Gaps in the formula: {' '.join(reasons)}") if reasons else ""


def plural(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def size(value: float) -> str:
    """A magnitude, to two digits."""
    if math.isinf(value):
        return "∞"
    return f"{value:.2g}" if value == 0 or 0.01 <= value < 100 else f"{value:.1e}"


def complex_number(z: complex, digits: int = 3) -> str:
    """A part that is too small to show beside the other is left out."""
    real, imaginary = (abs(x) > 10.0**-digits * abs(z) / 2 for x in (z.real, z.imag))
    if not (real and imaginary):
        return f"{z.imag:.{digits}g}i" if imaginary else f"{z.real:z.{digits}g}"
    return f"{z.real:.{digits}g} {'−' if z.imag < 0 else '+'} {abs(z.imag):.{digits}g}i"


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"


def progress_bar(progress: float) -> str:
    """A bar for work that is partly done. It always shows a little, so that it can be seen."""
    if progress >= 1:
        return ""
    return f'<progress aria-label="Solving" value="{max(progress, 0.02):.2f}"></progress>'
