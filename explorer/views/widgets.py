"""Material widgets tied to the settings of a session."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import panel as pn
import panel_material_ui as pmui

from toda import MAX_FILE_BYTES

from ..models import fields
from ..models.session import Session
from .box import Box, part
from .plot import FONT

_TYPE = {"fontFamily": FONT, "button": {"textTransform": "none"}}
_THEME = {
    "light": {"palette": {"primary": {"main": "#0067a3"}}, "typography": _TYPE},
    "dark": {"palette": {"primary": {"main": "#6cbcf0"}}, "typography": _TYPE},
}
_COMPACT = {
    "& .MuiInputBase-root, & .MuiInputLabel-root": {"fontSize": "14px"},
    "& .MuiInputBase-input": {"padding": "7px 8px 7px 10px"},
    "& .MuiInputLabel-root:not(.MuiInputLabel-shrink)": {"transform": "translate(10px, 7px)"},
}


def problem(name: str) -> str:
    """The place in a skeleton where `Form.report` says why the field `name` was refused."""
    return part(f"problem-{name}", "alarm")


class Form:
    """Makes widgets that show the session's state and ask it for changes."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._showing = False

    def widget(self, kind: Any, **params: Any) -> Any:
        """A widget in the page's theme."""
        dark = self._session.scene.theme == "dark"
        widget = kind(
            **{"sizing_mode": "stretch_width", "margin": 0, "size": "small", **params},
            dark_theme=dark,
            theme_config=_THEME,
        )
        # Panel would sit on each change for 50 ms; the lanes already drop stale requests.
        widget._debounce = 0
        self.show(widget, lambda: {"dark_theme": self._session.scene.theme == "dark"})
        return widget

    def show(self, widget: Any, state: Callable[[], dict[str, Any]]) -> None:
        """Keep these parameters of `widget` at `state()`. Only changes are written, so typing is
        not disturbed.
        """
        last: dict[str, Any] = {}

        def update(*_: Any) -> None:
            nonlocal last
            if (now := state()) != last:
                last, was, self._showing = now, self._showing, True
                try:
                    widget.param.update(**now)
                finally:
                    self._showing = was

        self._session.param.watch(update, ["scene", "spectrum", "draft", "problems"], precedence=2)
        update()

    def on_input(self, widget: Any, callback: Callable[[Any], None]) -> None:
        def changed(event: Any) -> None:
            if not self._showing:
                with pn.io.hold():
                    callback(event.new)

        widget.param.watch(changed, "value")

    def text(
        self, name: str, label: str, current: Callable[[], str] | None = None, **params: Any
    ) -> Any:
        """A typed field for the setting `name`; empty where that is automatic."""
        session = self._session
        widget = self.widget(pmui.TextInput, label=label, sx=_COMPACT, **params)

        def state() -> dict[str, Any]:
            if name in session.problems:
                return {"error_state": True}
            text = current() if current else fields.write(getattr(session.scene, name))
            return {"error_state": False, "value": "" if text == "auto" else text}

        self.show(widget, state)
        self.on_input(widget, lambda text: session.enter(name, text))
        return widget

    def select(
        self,
        label: str,
        options: Mapping[str, str],
        current: Callable[[], str],
        choose: Callable[[str], None],
        **params: Any,
    ) -> Any:
        widget = self.widget(
            pmui.Select,
            label=label,
            options=dict(options),
            value=current(),
            sx={"fontSize": "14px", "& .MuiSelect-select": {"padding": "7px 10px"}},
            **params,
        )
        self.show(widget, lambda: {"value": current()})
        self.on_input(widget, choose)
        return widget

    def slider(
        self,
        label: str,
        state: Callable[[], dict[str, Any]],
        move: Callable[[float], None],
        step: float,
    ) -> Any:
        """A slider beside a typed field, which carries the visible label."""
        widget = self.widget(
            pmui.FloatSlider,
            label=label,
            show_value=False,
            step=step,
            margin=(0, 6),
            **state(),
            stylesheets=[".MuiFormLabel-root { display: none; }"],
        )
        self.show(widget, state)
        self.on_input(widget, move)
        return widget

    def upload(self, label: str, opened: Callable[[bytes, str], None]) -> Any:
        widget = self.widget(
            pmui.FileInput,
            label=label,
            uploaded_label=label,
            variant="outlined",
            max_file_size=MAX_FILE_BYTES,
            chunk_size=2**20,
        )

        def received(content: bytes | None) -> None:
            if content is not None:
                opened(content, widget.filename)
                widget.value = None  # so that the same file can be opened again

        def handle(message: dict[str, Any], transfer: Any = widget._handle_msg) -> None:
            if message.get("status") == "error":  # the widget reports these, but cannot take them
                self._session.notice = f"The file was not opened. {message.get('error', '')}"
            else:
                transfer(message)

        widget._handle_msg = handle
        self.on_input(widget, received)
        return widget

    def report(self, box: Box, *names: str) -> None:
        """Keep the `problem` parts of `box` for these fields up to date."""

        def update(*_: Any) -> None:
            problems = self._session.problems
            box.write(None, **{f"problem-{name}": escape(problems.get(name, "")) for name in names})

        self._session.param.watch(update, "problems")
        update()
