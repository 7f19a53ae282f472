"""The tour's text, and its buttons."""

from __future__ import annotations

from functools import partial

from explorer.kit import markup
from explorer.scene.guide import PLACES
from explorer.scene.tour import TOUR


def tour_text(number: int, index: int) -> str:
    return TOUR[number - 1].parts[index - 1].text.replace(" = ", "&nbsp;=&nbsp;")


def tour_buttons(number: int, index: int) -> str:
    """The scene's title and its parts, and the way to the next part and to the other scenes."""
    stop, place = TOUR[number - 1], (number, index)
    parts = "".join(
        markup.button(one.label, k == index, hint="Page Down goes to the next.", set=f"part={k}")
        for k, one in enumerate(stop.parts, 1)
    )
    if len(stop.parts) == 1:
        parts = ""
    scene, part = partial(markup.button, command="tour"), partial(markup.button, command="part")
    return (
        f'<h2>{stop.title}</h2><div class="row wrap parts">{parts}</div><div class="row way">'
        + scene("«", name="Previous scene", disabled=number == 1, steps=-1)
        + f"<span>{number}/{len(TOUR)}</span>"
        + scene("»", name="Next scene", disabled=number == len(TOUR), steps=1)
        + part("‹", name="Previous part", disabled=place == PLACES[0], steps=-1)
        + part("›", classes="primary", name="Next part", disabled=place == PLACES[-1], steps=1)
        + markup.button("✕", name="End the tour", set="tour=none")
        + "</div>"
    )
