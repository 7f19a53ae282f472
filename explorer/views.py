"""The list of views: which there are, and where each stands on the page.

The tabs, the settings `tab`, `spotlight` and `enlarged`, and `Explorer.pane` all follow from this
list. The settings lie below the views, so a view is named here by its import path, as an entry
point is, and is imported when it is first needed. docs/extending.md adds one, step by step.
"""

from __future__ import annotations

from pkgutil import resolve_name
from typing import Any, NamedTuple


class Entry(NamedTuple):
    """One view. `key` names it in links, and `path` is "module:name" of what builds it."""

    key: str
    path: str
    enlargeable: bool = True

    def load(self) -> Any:
        """The class or function that builds the view."""
        return resolve_name(f"explorer.{self.path}")

    def build(self, session: Any, tab: str) -> Any:
        """A new view that follows `session`, and works only while `tab` is open."""
        return self.load()(session, tab)


class Tab(NamedTuple):
    """One tab of the page.

    `grid` is the CSS `grid-template` of a wide screen, with the views' keys as its areas. A view
    that it leaves out gets a row of its own at the bottom. `presented` has the keys of the views
    that the presenter's layout opens on, if not all. A `toolbar` stays above whatever is shown.
    On a small screen the views follow one another, and those in `first` lead. That puts what is
    dragged next to what it changes.
    """

    purpose: str
    views: tuple[Entry, ...]
    grid: str
    presented: tuple[str, ...] = ()
    first: tuple[str, ...] = ()
    toolbar: Entry | None = None


TABS = {
    "explore": Tab(
        "The spectrum, the regions, the contours and the solution, side by side.",
        views=(
            Entry("reflection", "features.spectrum.view:ReflectionView"),
            Entry("eigenvalues", "features.spectrum.view:EigenvalueView"),
            Entry("map", "features.regions.view:RegionView"),
            Entry("contours", "features.contours.view:solved_contours"),
            Entry("profile", "features.profile.view:ProfileView"),
        ),
        grid="""
            'reflection eigenvalues eigenvalues map'      minmax(min(300px, 50%), 10fr)
            'profile    profile     contours    contours' 12fr
            / 31fr      24fr        7fr         38fr""",
        presented=("profile",),
        first=("profile", "map", "contours"),
    ),
    "deformation": Tab(
        "How the contours are deformed, stage by stage, and the formula that is left.",
        toolbar=Entry("stepper", "features.deformation.stepper:Stepper"),
        views=(
            Entry("contours", "features.contours.view:stage_contours"),
            Entry("stages", "features.deformation.story:StoryView"),
            Entry("jump", "features.deformation.view:JumpView"),
        ),
        grid="'stepper stepper' 50px 'contours jump' 20fr 'stages stages' minmax(184px, 9fr)"
        " / 1fr 1fr",
        presented=("contours", "jump"),
        first=("stepper", "contours", "jump"),
    ),
    "rays": Tab(
        "The solution along a ray, up to t = 10⁹.",
        views=(
            Entry("solution", "features.rays.view:RayView"),
            Entry("decay", "features.rays.view:DecayView"),
            Entry("cost", "features.rays.view:CostView"),
        ),
        grid="'solution solution' 3fr 'decay cost' 2fr / 1fr 1fr",
        presented=("solution",),
    ),
    "data": Tab(
        "The initial data and its spectrum. Both can be dragged.",
        views=(
            Entry("data", "features.data.view:DataView"),
            Entry("eigenvalues", "features.spectrum.handles:EditableEigenvalueView"),
            Entry("reflection", "features.spectrum.view:ReflectionView"),
            Entry("transmission", "features.spectrum.view:TransmissionView"),
            Entry("profile", "features.profile.view:ProfileView"),
        ),
        grid="""
            'data    eigenvalues  eigenvalues' 11fr
            'profile transmission reflection'  9fr
            / 44fr   29fr         27fr""",
        presented=("data", "eigenvalues"),
        first=("data", "profile", "eigenvalues"),
    ),
    "perturbed": Tab(
        "The spectrum stands still under Toda's force, and moves under any other.",
        views=(
            Entry("drift", "features.perturbed.view:DriftView"),
            Entry("radiation", "features.perturbed.view:RadiationView"),
            Entry("lattice", "features.perturbed.view:StateView"),
        ),
        grid="'drift radiation' 1fr 'drift lattice' 1fr / 3fr 2fr",
    ),
    "debug": Tab(
        "Override the solver's choices, and look into each piece of contour.",
        views=(
            Entry("choices", "features.debug.view:ChoicesView", enlargeable=False),
            Entry("contours", "features.contours.view:debug_contours"),
            Entry("map", "features.regions.view:RegionView"),
            Entry("whole", "features.debug.view:WholeView", enlargeable=False),
            Entry("piece", "features.debug.view:PieceView"),
        ),
        grid="""
            'choices contours piece' 10fr
            'whole   contours piece' 6fr
            'whole   contours map'   6fr
            / 28fr   45fr     27fr""",
        presented=("contours",),
        first=("contours", "choices", "whole", "piece"),
    ),
    "convergence": Tab(
        "How the error falls with the number of nodes, and depends on each choice.",
        views=(
            Entry("convergence", "features.convergence.view:ConvergenceView"),
            Entry("singular", "features.convergence.view:SingularView"),
            Entry("sweep", "features.convergence.view:SweepView"),
        ),
        grid="'convergence sweep' 3fr 'singular sweep' 2fr / 1fr 1fr",
        presented=("convergence",),
    ),
    "share": Tab(
        "Links, scene files, and a script that repeats this point.",
        views=(
            Entry("share", "page.share:ShareView", enlargeable=False),
            Entry("script", "page.share:ScriptView", enlargeable=False),
        ),
        grid="'share script' 1fr / 1fr 1fr",
    ),
}

CARDS = {entry.key: entry for tab in TABS.values() for entry in tab.views}
"""The views of the tabs, by key. Of a key that is on several tabs, this has the last entry."""

VIEWS = CARDS | {
    "contours": Entry("contours", "features.contours.view:draggable_contours"),
    "readout": Entry("readout", "features.readout.view:Readout"),
}
"""What can be shown alone, as a pane."""
