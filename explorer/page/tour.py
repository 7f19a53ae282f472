"""The tour's text, and its buttons."""

from __future__ import annotations

from functools import partial

from explorer.kit import markup
from explorer.scene.tour import TOUR


def tour_text(number: int, index: int) -> str:
    return TOUR[number - 1].parts[index - 1].text.replace(" = ", "&nbsp;=&nbsp;")


def tour_buttons(number: int, index: int) -> str:
    """The scene's title, its parts, and the way to the other scenes."""
    stop, step = TOUR[number - 1], partial(markup.button, command="tour")
    parts = "".join(
        markup.button(one.label, k == index, hint="Page Down goes to the next.", set=f"part={k}")
        for k, one in enumerate(stop.parts, 1)
    )
    if len(stop.parts) == 1:
        parts = ""
    return (
        f'<h2>{stop.title}</h2><div class="row wrap parts">{parts}</div>'
        '<div class="row">'
        + step("‹", name="Previous scene", disabled=number == 1, steps=-1)
        + f"<span>{number}/{len(TOUR)}</span>"
        + step("›", name="Next scene", disabled=number == len(TOUR), steps=1)
        + markup.button("✕", name="End the tour", set="tour=none")
        + "</div>"
    )
