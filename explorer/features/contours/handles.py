"""The overlay of handles, by which the lenses, the circles and a step's x are dragged."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

import toda
from explorer.jobs import explain
from explorer.kit import markup
from explorer.kit.models import Model

from .figure import free_midpoints, handle_layers, turning_point_handle
from .model import Sketch, shaping, sketch
from .overlays import Context, Drawing, Overlay

_REMOVE = "Remove the filled handle. A double click removes any."


class Handles(Overlay):
    """Its grips are "handle", "more" for a + that adds a handle, and "x"."""

    needs_sketch = True

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._held: Sketch | None = None  # as it was when the drag of a handle began
        self._chosen: int | None = None  # the index of the handle last grabbed
        self._midpoints = np.empty(0, complex)  # where each + is drawn
        self._refusal = ""  # why the last drag was not followed
        context.session.param.watch(self._forget, "scene")

    def inputs(self) -> list[str | Model[Any]]:
        return [self.context.sketches, "x"]

    def gestures(self) -> dict[str, Callable[..., None]]:
        return {
            "on_grab": self._grab,
            "on_drag": self._drag,
            "on_release": self._release,
            "on_remove": self._remove,
        }

    def actions(self) -> dict[str, Callable[[Any], object]]:
        return {"remove": lambda _: self._remove("handle", self._chosen)}

    def draw(self, drawing: Drawing) -> None:
        if drawing.picture.stage.key != "truncation":  # an earlier stage has other contours
            return
        current, x = self.context.sketches.result, self.session.scene.x
        turning_point = drawing.picture.marks.get("x") if x is None else x
        if current is not None:
            self._midpoints = free_midpoints(current.outline, drawing.picture.frame)
            drawing.layers += handle_layers(current.outline, self._midpoints, self._chosen)
            drawing.hint = self._hint(len(current.outline.handles), turning_point is not None)
        if turning_point is not None:
            drawing.layers += [turning_point_handle(turning_point)]

    def _hint(self, handles: int, has_turning_point: bool) -> str:
        if self._refusal:
            text = markup.alarm(self._refusal)
        elif has_turning_point:
            text = "Drag x ■ along the axis, a handle ○, or a + to add one."
        elif handles:
            text = "Drag a handle ○, or a + to add one."
        else:
            text = "These contours have no lens or circle to drag."
        none_chosen = self._chosen not in range(handles)
        remove = markup.button("Remove handle", disabled=none_chosen, hint=_REMOVE, action="remove")
        return f"<span>{text}</span>{remove}"

    def _forget(self, event: Any) -> None:
        """The contours of another problem have other handles, so none of them is chosen."""
        names = ("n", "t", "region", "source", "amplitude")
        same = all(getattr(event.old, name) == getattr(event.new, name) for name in names)
        if not same and self._held is None and (self._chosen is not None or self._refusal):
            self._chosen, self._refusal = None, ""
            self.context.redraw()

    def _grab(self, grip: str, index: int) -> None:
        current, self._refusal = self.context.sketches.result, ""
        if current and grip == "handle" and index in range(len(current.outline.handles)):
            self._held, self._chosen = current, int(index)
        elif current and grip == "more" and index in range(len(self._midpoints)):
            z = self._midpoints[int(index)]
            if self._reshape(lambda: current.outline.added(z)):
                self._held = sketch(current.base, shaping(self.session.scene.overrides))
                gaps = [abs(handle.z - z) for handle in self._held.outline.handles]
                self._chosen = int(np.argmin(gaps))
        self.dragging = self._held is not None or grip == "x"
        self.context.redraw()

    def _drag(self, grip: str, x: float, y: float) -> None:
        if grip == "x":
            self.session.change(x=float(f"{x:.6g}"))
        elif (held := self._held) and (index := self._chosen) is not None:
            self._reshape(lambda: held.outline.moved(index, complex(x, y)))

    def _release(self, _: str) -> None:
        self._held, self.dragging = None, False
        self.context.redraw()

    def _remove(self, grip: str, index: int | None) -> None:
        current = self.context.sketches.result
        if grip == "x":
            self.session.change(x=None)
        elif current and grip == "handle" and index in range(len(current.outline.handles)):
            self._chosen = None
            self._reshape(lambda: current.outline.removed(int(index or 0)))
            self.context.redraw()

    def _reshape(self, shape: Callable[[], toda.Shape]) -> bool:
        """Ask for a new shape, and return whether it could be made."""
        try:
            self.session.change(shape=shape())
        except toda.TodaError as error:
            self._refusal = explain(error)
            return False
        return True
