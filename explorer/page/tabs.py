"""The list of tabs, from which the page is composed."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from explorer.features.contours.handles import DraggedContours
from explorer.features.contours.overlays import PortraitContours, SketchedContours
from explorer.features.convergence.view import ConvergenceView, SingularView, SweepView
from explorer.features.data.view import EditorView
from explorer.features.debug.view import ChoicesView, PieceView, WholeView
from explorer.features.deformation.stepper import Stepper
from explorer.features.deformation.story import StoryView
from explorer.features.deformation.view import JumpView
from explorer.features.perturbed.view import DriftView, RadiationView, StateView
from explorer.features.profile.view import ProfileView
from explorer.features.rays.view import CostView, DecayView, RayView
from explorer.features.regions.view import RegionView
from explorer.features.spectrum.handles import BandView
from explorer.features.spectrum.view import EigenvalueView, ReflectionView, TransmissionView
from explorer.kit.card import View
from explorer.scene.session import Session

from .share import ScriptView, ShareView


class Tab(NamedTuple):
    """`views` are in the order of the areas of its grid in `explorer.css`.

    `lead` has the keys of the cards that the presenter's layout opens on, if not all.
    """

    purpose: str
    views: tuple[Callable[[Session, str], View], ...]
    lead: tuple[str, ...] = ()


TABS = {
    "explore": Tab(
        "The spectrum, the regions, the contours and the solution, side by side.",
        (ReflectionView, EigenvalueView, RegionView, SketchedContours, ProfileView),
        lead=("profile",),
    ),
    "deformation": Tab(
        "How the contours are deformed, stage by stage, and the formula that is left.",
        (Stepper, PortraitContours, StoryView, JumpView),
        lead=("contours", "jump"),
    ),
    "rays": Tab(
        "The solution along a ray, up to t = 10⁹.",
        (RayView, DecayView, CostView),
        lead=("solution",),
    ),
    "data": Tab(
        "The initial data and its spectrum. Both can be dragged.",
        (EditorView, BandView, ReflectionView, TransmissionView, ProfileView),
        lead=("data", "eigenvalues"),
    ),
    "perturbed": Tab(
        "The spectrum stands still under Toda's force, and moves under any other.",
        (DriftView, RadiationView, StateView),
    ),
    "debug": Tab(
        "Override the solver's choices, and look into each piece of contour.",
        (ChoicesView, DraggedContours, RegionView, WholeView, PieceView),
        lead=("contours",),
    ),
    "convergence": Tab(
        "How the error falls with the number of nodes, and depends on each choice.",
        (ConvergenceView, SingularView, SweepView),
        lead=("convergence",),
    ),
    "share": Tab(
        "Links, scene files, and a script that repeats this point.",
        (ShareView, ScriptView),
    ),
}
