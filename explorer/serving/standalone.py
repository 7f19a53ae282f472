"""The explorer as a whole browser tab, with its scene in the address."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from explorer.jobs import Loop
from explorer.page.frame import Page
from explorer.page.live import LivePage

from . import assets, process
from .screen import Screen

TITLE = "Toda explorer"


def standalone_page() -> Screen:
    """The page for the request that Panel is serving."""
    document: Any = pn.state.curdoc
    query = {
        name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()
    }
    if document is not None:
        document.template = assets.read("page.html")
        theme = "dark" if query.get("theme") == "dark" else "light"
        document.template_variables.update(fonts=assets.fonts(), theme=theme)

    def open_page(loop: Loop, send: Callable[[str], None], host_theme: str) -> LivePage:
        return LivePage(process.runner(), loop, query, partial(Page, alone=True), send)

    return Screen(open_page, sizing_mode="stretch_both", margin=0)
