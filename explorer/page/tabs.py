"""Which views each tab holds, in the order of the areas of its grid in `explorer.css`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from explorer.features.debug.view import ChoicesView, PieceView, WholeView
from explorer.features.editor.view import EditorView
from explorer.features.handles.view import DraggedContours
from explorer.features.jumps.model import inspect_piece
from explorer.features.jumps.view import JumpView
from explorer.features.motion.view import Stepper
from explorer.features.point.model import Inspection, PointModel, UnhurriedInspection
from explorer.features.profile.model import ProfileModel
from explorer.features.profile.view import ProfileView
from explorer.features.rays.model import RayModel
from explorer.features.rays.view import CostView, DecayView, RayView
from explorer.features.regions.view import RegionView
from explorer.features.shaping.view import SketchedContours
from explorer.features.share.view import ScriptView, ShareView
from explorer.features.solitons.view import SolitonView
from explorer.features.spectrum.view import EigenvalueView, ReflectionView, TransmissionView
from explorer.features.story.view import StoryView
from explorer.features.studies.view import ConvergenceView, SingularView
from explorer.features.sweep.view import SweepView
from explorer.features.unknown.view import PortraitContours
from explorer.kit.box import Box, slot
from explorer.kit.card import View
from explorer.scene.settings import Scene

PURPOSES = {
    "explore": "The spectrum, the regions, the contours and the solution, side by side.",
    "deformation": "How the contours are deformed, stage by stage, and the formula that is left.",
    "rays": "The solution along a ray, up to t = 10⁹.",
    "data": "The initial data and its spectrum. Both can be dragged.",
    "debug": "Override the solver's choices, and look into each piece of contour.",
    "convergence": "How the error falls with the number of nodes, and depends on each choice.",
    "share": "Links, scene files, and a script that repeats this point.",
}

# What the presenter's layout opens on. Of any other tab it shows all.
_LEADS = {
    "explore": ("profile",),
    "deformation": ("contours", "jump"),
    "rays": ("solution",),
    "data": ("data", "eigenvalues"),
    "debug": ("contours",),
    "convergence": ("convergence",),
}
_NAMES = {"map": "Regions", "profile": "Solution", "choices": "Overrides", "whole": "Whole problem"}


class Sheet:
    """The views of a tab. They, and their models, are made when it is first shown."""

    def __init__(self, tab: str, point: PointModel, profile: ProfileModel) -> None:
        self.box = Box(f"sheet {tab}", "")
        self.names: dict[str, str] = {}  # of its cards, by key
        self.shown: tuple[str, ...] = ()  # the keys of the chosen cards, if there is a choice
        self.player: Callable[[None], object] | None = None  # plays or pauses its own motion
        self._keys: list[str | None] = []
        self._build = lambda: views_of(tab, point, profile)

    def show(self, scene: Scene) -> None:
        if not self._keys:
            views = self._build()
            self.box.param.update(skeleton=slot("fill") * len(views), objects=views)
            self._keys = [view.box.card for view in views]
            self.names = {key: _NAMES.get(key, key.title()) for key in self._keys if key}
            self.player = views[0].box.actions.get("play")
        lead = _LEADS.get(scene.tab, self.names) if scene.presenter else ()
        wishes = ((scene.enlarged,), scene.spotlight or (), lead)
        found = (tuple(key for key in self.names if key in wish) for wish in wishes)
        self.shown = next(filter(None, found), ())
        hidden = [k for k, key in enumerate(self._keys, 1) if key and key not in self.shown]
        some = self.shown and hidden
        self.box.write("some " + " ".join(f"without-{k}" for k in hidden) if some else "")


def views_of(tab: str, point: PointModel, profile: ProfileModel) -> list[View]:
    session = point.session

    def rays() -> list[View]:
        model = RayModel(session, (tab,))
        return [RayView(model, tab), DecayView(model, tab), CostView(model, tab)]

    def debug() -> list[View]:
        piece: Inspection[Any]
        piece = UnhurriedInspection(point, tab, inspect_piece, lambda scene: (scene.piece,))
        automatic = PointModel(session, (tab,), automatic=True)
        return [
            ChoicesView(point, tab),
            DraggedContours(point, tab, piece, automatic),
            RegionView(point, tab),
            WholeView(point, tab, automatic),
            PieceView(session, tab, piece),
        ]

    builders: dict[str, Callable[[], list[View]]] = {
        "explore": lambda: [
            ReflectionView(session, tab),
            EigenvalueView(session, tab),
            RegionView(point, tab),
            SketchedContours(point, tab),
            ProfileView(profile, tab),
        ],
        "deformation": lambda: [
            Stepper(point),
            PortraitContours(point, tab),
            StoryView(point, tab),
            JumpView(point, tab),
        ],
        "rays": rays,
        "data": lambda: [
            EditorView(session, tab),
            SolitonView(session, tab),
            ReflectionView(session, tab),
            TransmissionView(session, tab),
            ProfileView(profile, tab),
        ],
        "debug": debug,
        "convergence": lambda: [
            ConvergenceView(session, tab),
            SingularView(session, tab),
            SweepView(session, tab),
        ],
        "share": lambda: [ShareView(point, profile, tab), ScriptView(session, tab)],
    }
    return builders[tab]()
