"""The large scripts of the page, compressed once for all visitors."""

from __future__ import annotations

import gzip
from functools import cache
from pathlib import Path
from typing import Any

from bokeh.settings import settings
from tornado.web import RequestHandler

from .internals import PANEL_SCRIPTS

_BOKEH = ("bokeh", "bokeh-widgets", "bokeh-tables", "bokeh-mathjax")
_FILES = {
    **{f"js/{name}.min.js": settings.bokehjs_path() / "js" / f"{name}.min.js" for name in _BOKEH},
    "extensions/panel/panel.min.js": PANEL_SCRIPTS / "panel.min.js",
}


@cache
def _compressed(path: Path) -> bytes:
    return gzip.compress(path.read_bytes(), 6)


class _Script(RequestHandler):
    def get(self, name: str) -> None:
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        if self.get_query_argument("v", ""):  # the address changes with the version
            self.set_header("Cache-Control", "max-age=31536000")
        if "gzip" in self.request.headers.get("Accept-Encoding", ""):
            self.set_header("Content-Encoding", "gzip")
            self.write(_compressed(_FILES[name]))
        else:
            self.write(_FILES[name].read_bytes())


def routes() -> list[Any]:
    """Tornado's routes to the scripts, which are compressed now rather than while someone waits."""
    for path in _FILES.values():
        _compressed(path)
    return [("/static/({})".format("|".join(_FILES).replace(".", r"\.")), _Script)]
