"""The contours over a phase portrait of the unknown."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from explorer.features.contours.model import Picture
from explorer.features.point.model import has_digits
from explorer.features.shaping.view import SketchedContours, with_layers
from explorer.kit import markup
from explorer.plots import shaping
from explorer.plots.chart import Figure
from explorer.scene.session import Session

from .model import PortraitModel


class PortraitContours(SketchedContours):
    """Offers the solution of the stage's problem as a phase portrait, in place of the shading."""

    def __init__(self, session: Session, tab: str, **more: Any) -> None:
        self._portraits: PortraitModel | None = None
        super().__init__(session, tab, **more)
        self._portraits = PortraitModel(self._model, tab)
        self._portraits.param.watch(lambda _: self._redraw(), "stale")
        self.follow(self._redraw, self._portraits, "unknown")
        self.follow(self._offer, "unknown")

    @property
    def stale(self) -> bool:
        """An old portrait is taken away, so a new one on its way fades nothing."""
        others = (model for model in self._models if model is not self._portraits)
        return self.session.loading or any(model.stale for model in others)

    def tools(self) -> str:
        shown = self.session.scene.unknown
        return super().tools() + "".join(
            markup.button(label, key == shown, set=f"unknown={'auto' if key == shown else key}")
            for key, label in shaping.COMPONENTS.items()
        )

    def _amended(
        self, figure: Figure, picture: Picture, parts: dict[str, str]
    ) -> tuple[Figure, dict[str, str]]:
        model, component, remark = self._portraits, self.session.scene.unknown, ""
        laid = self._sketches.result
        impossible = self._is_refused(picture) or (laid and laid.outline.fault)
        if model and component and not impossible:
            if not has_digits(picture.solved.point.error):
                remark = "The solve broke down, so there is no unknown to show."
            elif model.result and model.result.stage is picture.stage:
                layers = [one for one in figure.charts[0].layers if one.kind != "area"]
                figure = with_layers(figure, [*layers, shaping.portrait(model.result, component)])
                reading = shaping.READING.format(shaping.COMPONENTS[component])
                figure = replace(figure, note=f"{figure.note} {reading}")
                remark = shaping.TILES
            else:
                remark = model.problem
        note = " ".join(filter(None, [parts.get("note"), remark]))
        progress = self.bar(0 if model and model.stale else 1)
        return super()._amended(figure, picture, parts | {"note": note, "progress": progress})
