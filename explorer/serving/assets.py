"""The files of the `assets` folder, and Bokeh's MathJax, as the browser gets them."""

from __future__ import annotations

import base64
import json
from functools import cache
from pathlib import Path

from bokeh.settings import settings

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel has the folder inside the package, and a checkout has it beside the package.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"

_SCRIPTS = ("internals", "box", "plot", "bridge", "screen")
_LATIN, _GREEK = "U+0-2BF, U+2000-2215", "U+370-3FF"
_FONTS = (("latin", 400, _LATIN), ("latin", 700, _LATIN), ("greek", 400, _GREEK))


def read(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def module() -> str:
    """All the scripts as one JavaScript module, with the style sheets as its constant `STYLE`."""
    style = "".join(read(sheet.name) for sheet in sorted(ASSETS.glob("*.css")))
    scripts = "".join(read(f"{name}.js") for name in _SCRIPTS)
    return f"const STYLE = {json.dumps(style)}\n{scripts}"


@cache
def fonts() -> list[tuple[int, str, str]]:
    """The weight, the range of letters and the file in base 64 of each font."""
    found = []
    for script, weight, letters in _FONTS:
        content = (ASSETS / "fonts" / f"roboto-{script}-{weight}.woff2").read_bytes()
        found.append((weight, letters, base64.b64encode(content).decode()))
    return found


@cache
def mathjax() -> str:
    return (settings.bokehjs_path() / "js" / "bokeh-mathjax.min.js").read_text(encoding="utf-8")
