"""The one Panel component of a page, which passes text between the page and its browser."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import param
from bokeh.settings import settings
from panel.custom import JSComponent
from param.parameterized import no_instance_params

_PACKAGE = Path(__file__).resolve().parents[1]
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"


def asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


@cache
def mathjax() -> str:
    return (settings.bokehjs_path() / "js" / "bokeh-mathjax.min.js").read_text(encoding="utf-8")


def _script() -> str:
    style = "".join(asset(sheet.name) for sheet in sorted(ASSETS.glob("*.css")))
    scripts = (asset(f"{name}.js") for name in ("internals", "box", "plot", "bridge", "screen"))
    return f"const STYLE = {json.dumps(style)}\n{''.join(scripts)}"


@no_instance_params  # or Panel 1.9 copies every parameter
class Screen(JSComponent):
    """Passes the browser's messages to `hear`. A `still` has no page behind it."""

    first = param.String(doc="What to show until the page is heard from.")
    still = param.Boolean()
    mathjax = param.String(doc="Its script, for a still that has formulas.")

    _esm = _script()

    def __init__(self, **params: Any) -> None:
        super().__init__(margin=0, **params)
        self.hear: Callable[[str], None] = lambda text: None

    def say(self, text: str) -> None:
        self._send_msg(text)

    def _handle_msg(self, data: Any) -> None:
        if data == "mathjax":  # asked by a page with no server to fetch it from
            self._send_msg({"mathjax": mathjax()})
        elif isinstance(data, str):
            self.hear(data)
