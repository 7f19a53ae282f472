"""Which views each tab holds, in the order of the areas of its grid in `explorer.css`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..models.jumps import inspect_piece
from ..models.point import Inspection, PointModel
from ..models.profile import ProfileModel
from ..models.rays import RayModel
from .card import View
from .contours import ContourView
from .debug import ChoicesView, PieceView, WholeView
from .editor import EditorView
from .profile import ProfileView
from .rays import CostView, DecayView, RayView
from .regions import RegionView
from .share import ScriptView, ShareView
from .spectrum import EigenvalueView, ReflectionView, TransmissionView
from .stages import JumpView, Stepper, StoryView
from .studies import ConvergenceView, SingularView


def views_of(tab: str, point: PointModel, profile: ProfileModel) -> list[View]:
    session = point.session

    def rays() -> list[View]:
        model = RayModel(session, (tab,))
        return [RayView(model, tab), DecayView(model, tab), CostView(model, tab)]

    def debug() -> list[View]:
        piece: Inspection[Any] = Inspection(point, tab, inspect_piece, lambda scene: (scene.piece,))
        return [
            ChoicesView(point, tab),
            ContourView(point, tab, piece),
            RegionView(point, tab),
            WholeView(point, tab),
            PieceView(session, tab, piece),
        ]

    builders: dict[str, Callable[[], list[View]]] = {
        "explore": lambda: [
            ReflectionView(session, tab),
            EigenvalueView(session, tab),
            RegionView(point, tab),
            ContourView(point, tab),
            ProfileView(profile, tab),
        ],
        "deformation": lambda: [
            Stepper(point),
            ContourView(point, tab),
            StoryView(point, tab),
            JumpView(point, tab),
        ],
        "rays": rays,
        "data": lambda: [
            EditorView(session, tab),
            EigenvalueView(session, tab),
            ReflectionView(session, tab),
            TransmissionView(session, tab),
        ],
        "debug": debug,
        "convergence": lambda: [ConvergenceView(session, tab), SingularView(session, tab)],
        "share": lambda: [ShareView(point, profile, tab), ScriptView(session, tab)],
    }
    return builders[tab]()
