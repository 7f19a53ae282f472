"""Fields, sliders and uploads: plain HTML for a box's skeleton, tied to a session.

The browser draws them, so they cost the server nothing to build.
"""

from __future__ import annotations

import base64
import re
from collections.abc import Callable, Mapping
from functools import partial
from html import escape
from typing import Any

import param

from explorer.scene import fields
from explorer.scene.geometry import Geometry
from explorer.scene.phases import Phase
from explorer.scene.session import Session
from explorer.scene.settings import SETTINGS, Settings
from toda import MAX_FILE_BYTES

from . import markup
from .box import Box, part

_UPLOAD = '<svg viewBox="0 0 14 14"><path d="M7 10V2M3.5 5.5 7 2l3.5 3.5M2 12.5h10"/></svg>'


def problem(name: str) -> str:
    """The place in a skeleton where a `Form` says why the field `name` was refused."""
    return part(f"problem-{name}", "alarm")


def _labelled(label: str, about: str, control: str) -> str:
    return f'<label class="field" title="{escape(about)}"><span>{label}</span>{control}</label>'


def _uses(setting: str, geometry: Geometry) -> bool:
    return setting not in geometry.unused_settings


class Form:
    """Each method returns the HTML of a control. `attach` then connects them to the session."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._actions: dict[str, Callable[[Any], object]] = {}
        self._states: dict[str, Callable[[], dict[str, Any]]] = {}
        self._needs: dict[str, Callable[[Geometry], bool]] = {}  # by CSS selector

    def field(self, name: str) -> str:
        """The field of a setting, as its parameter describes it.

        It is hidden while the data has no use for the setting, and so is an option that names one.
        """
        kind: Any = Settings.param[name]
        session = self._session

        label = str(kind.label)
        self.show_if(f'label:has(> [data-action="{label}"])', partial(_uses, name))

        def current() -> str:
            return fields.write(getattr(session.scene, name))

        if isinstance(kind, param.Selector):
            options = {label: fields.write(value) for label, value in kind.get_range().items()}
            for value in filter(SETTINGS.__contains__, options.values()):
                self.offer_if(label, value, partial(_uses, value))
            return self.select(
                label, markup.about(name), options, current, lambda x: session.enter(name, x)
            )
        if kind.default is not None:
            return self.text(name, label, markup.about(name), current)
        return self.text(
            name, label, markup.about(name), lambda: current().removeprefix("auto"), "auto"
        )

    def text(
        self, name: str, label: str, about: str, current: Callable[[], str], placeholder: str = ""
    ) -> str:
        """A typed field whose text goes to `session.enter`. Refused text stays, to be mended."""
        session = self._session
        wiring = self._wire(
            label,
            about,
            lambda text: session.enter(name, str(text)),
            lambda: {"invalid": True} if name in session.problems else {"value": current()},
        )
        return _labelled(
            label,
            about,
            f'<input {wiring} placeholder="{placeholder}" autocomplete="off" spellcheck="false" '
            'autocapitalize="off">',
        )

    def select(
        self,
        label: str,
        about: str,
        options: Mapping[str, str],
        current: Callable[[], str],
        choose: Callable[[str], object],
    ) -> str:
        """`options` maps what is shown to what `current` gives and `choose` takes."""
        wiring = self._wire(label, about, choose, lambda: {"value": current()})
        items = "".join(
            f'<option value="{escape(value)}">{escape(text)}</option>'
            for text, value in options.items()
        )
        return _labelled(label, about, f"<select {wiring}>{items}</select>")

    def offer_if(self, label: str, value: str, wanted: Callable[[Geometry], bool]) -> None:
        """Show the option `value` of the select `label` only in a geometry where it is wanted."""
        self.show_if(f'[data-action="{label}"] > [value="{value}"]', wanted)

    def show_if(self, selector: str, wanted: Callable[[Geometry], bool]) -> None:
        """Show what a CSS selector matches only in a geometry where it is wanted."""
        self._needs[selector] = wanted

    def slider(
        self,
        label: str,
        about: str,
        state: Callable[[], dict[str, Any]],
        move: Callable[[float], object],
        step: float,
    ) -> str:
        """`state` gives its "min", "max" and "value".

        For screen readers it may add a "text", and as "spoken" the true least, present and greatest
        value of a slider that is not linear.
        """
        wiring = self._wire(label, about, lambda value: move(float(value)), state)
        return f'<input type="range" {wiring} step="{step}">'

    def upload(self, label: str, opened: Callable[[bytes, str], object], about: str) -> str:
        """A file arrives in chunks, and is cut off just past the limit for `opened` to refuse."""
        content = bytearray()

        def receive(chunk: dict[str, Any]) -> None:
            del content[chunk["offset"] :]
            content.extend(base64.b64decode(chunk["content"]))
            del content[MAX_FILE_BYTES + 1 :]
            if chunk["last"]:
                opened(bytes(content), str(chunk["name"]))
                content.clear()

        return (
            f'<label class="outlined" title="{escape(about)}">{_UPLOAD}{label}<input type="file" '
            f'{self._wire(label, about, receive)} data-limit="{MAX_FILE_BYTES + 1}"></label>'
        )

    def action(self, label: str, callback: Callable[[], object], about: str) -> str:
        wiring = self._wire(label, about, lambda _: callback())
        return f'<button class="outlined" {wiring}>{label}</button>'

    def attach(self, box: Box) -> None:
        """Keep the controls in `box`, and its `problem` parts, in step with the session."""
        box.actions |= self._actions
        box.skeleton += part("unused", tag="style")
        reported = re.findall(r'data-part="problem-(\w+)"', box.skeleton)

        def update(*_: Any) -> None:
            problems = self._session.problems
            box.fields = {label: state() for label, state in self._states.items()}
            box.write(
                None, **{f"problem-{name}": escape(problems.get(name, "")) for name in reported}
            )

        def hide_unused(*_: Any) -> None:
            if (spectrum := self._session.spectrum) is not None:
                unused = [
                    css for css, wanted in self._needs.items() if not wanted(spectrum.geometry)
                ]
                box.write(unused="".join(f"{css} {{ display: none }}" for css in unused))

        Phase.MARK.watch(self._session, hide_unused, "spectrum")
        hide_unused()
        Phase.MARK.watch(self._session, update, "scene", "spectrum", "draft", "problems")
        update()

    def _wire(
        self,
        label: str,
        about: str,
        action: Callable[[Any], object],
        state: Callable[[], dict[str, Any]] | None = None,
    ) -> str:
        self._actions[label] = action
        if state is not None:
            self._states[label] = state
        return f'data-action="{escape(label)}" aria-label="{escape(label)}" title="{escape(about)}"'
