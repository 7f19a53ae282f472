"""The settings, each declared once, and the scene: one choice of them all, with its data.

Links, scene files, fields, tooltips and `Explorer`'s parameters follow from the declarations here.
"""

from __future__ import annotations

import sys
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import param

import toda
from explorer import views

from . import fields, solitons
from .fields import Names, Numbers, ShapeParameter, TypedNumber
from .geometry import Geometry
from .potential import POTENTIALS, PotentialParameter
from .tour import TOUR

TABS = tuple(views.TABS)
RAYS = ("dispersive", "shock", "painleve", "custom")
STAGES = (
    "circle", "poles", "q", "lenses", "delta", "g", "psi", "balance", "circles", "truncation",
    "bands", "constant", "disc",
)  # fmt: skip
_ENLARGEABLE = [key for key, entry in views.CARDS.items() if entry.enlargeable]
AT_REST = {"a": "1/2", "b": "0", "q": "0", "p": "0"}
_FASTEST = 1000  # ray
_PAPER = toda.RegionConstants()
_REGIONS = {
    region.value.replace("-", " ").replace("painleve", "Painlevé"): region.value
    for region in toda.Region
}


@dataclass(frozen=True)
class Source:
    """Where the initial data comes from: a table, or else a preset, or else formulas.

    The formulas are for a and b, or for q and p. `without` lists what is switched off in the data,
    of its solitons and its radiation.
    """

    preset: str = ""
    a: str = ""
    b: str = ""
    q: str = ""
    p: str = ""
    table: toda.InitialData | None = None
    name: str = ""
    without: tuple[str, ...] = ()
    summary: str = field(default="", compare=False)  # how its file was read
    warnings: tuple[str, ...] = field(default=(), compare=False)

    @property
    def formulas(self) -> dict[str, str]:
        """The text of each of the two formulas, by variable; empty for a table."""
        if self.preset:
            return {"a": toda.PRESETS[self.preset].a, "b": toda.PRESETS[self.preset].b}
        return {"q": self.q, "p": self.p} if self.q or self.p else {"a": self.a, "b": self.b}

    @property
    def variables(self) -> str:
        return "".join(self.formulas)

    @property
    def extent(self) -> str:
        """Where a table has values of its own, in words. It may have only its backgrounds."""
        if self.table is None:
            return ""
        count, first = len(self.table.n), self.table.first
        if count:
            return f"{count:,} {'site' if count == 1 else 'sites'} from n = {first}"
        return f"a sharp step at n = {first}" if self.table.is_step else "the same at every site"

    def with_formula(self, name: str, text: str) -> Source:
        """Formulas with this one among them. The other stays, or is at rest if there was none."""
        texts = self.formulas | {name: text}
        pair: dict[str, Any] = {
            one: texts.get(one, "").strip() or AT_REST[one]
            for one in ("ab" if name in "ab" else "qp")
        }
        return Source(**pair)

    def read(self, amplitude: float = 1.0) -> Built:
        if self.table is not None:
            data, warnings = self.table, self.warnings
        elif self.preset:
            data, warnings = toda.preset(self.preset), ()
        else:
            reading = toda.InitialData.read(self.formulas)
            data, warnings = reading.data, reading.warnings
        try:
            data = data.scaled(amplitude)
        except toda.TodaError as error:
            raise AmplitudeError(str(error)) from None
        return Built(solitons.without(data, self.without), warnings)

    def build(self, amplitude: float) -> toda.InitialData:
        return self.read(amplitude).data


class Built(NamedTuple):
    data: toda.InitialData
    warnings: tuple[str, ...]


class AmplitudeError(toda.TodaError):
    """The data is sound, but not at this amplitude."""


class Choices(param.Parameterized):
    """Arguments of `toda.solve`, by their names there. None leaves the choice to the solver."""

    region: param.Selector[str | None] = param.Selector(
        objects={"automatic": None, **_REGIONS},
        label="Force a region",
        doc="Use this region's contours, wherever the point is.",
    )
    lens_angle = param.Number(
        None,
        bounds=(0.1, 179.9),
        label="Lens angle",
        doc="The angle in degrees at which a lens leaves the spectrum.",
    )
    lens_width = param.Number(
        None,
        bounds=(1e-6, 5),
        label="Lens width",
        doc="The depth of a lens: in −log |z|, or for a step in Im λ.",
    )
    radius = param.Number(
        None, bounds=(1e-3, 1e3), label="Circle radii ×", doc="A factor on the small circles."
    )
    nodes_per_piece = param.Integer(
        None,
        bounds=(2, 256),
        label="Nodes per piece",
        doc="A fixed number of nodes on each piece of contour, in place of adaptive refinement.",
    )
    truncation = param.Number(
        None,
        bounds=(0, 1),
        label="Truncation",
        doc="Drop the contour where |J − I| is below this. Empty means tolerance / 1000.",
    )
    shape: Any = ShapeParameter(doc="The lenses and circles as they were dragged: a `toda.Shape`.")
    x = param.Number(
        None,
        bounds=(-1e16, 1e16),
        label="Turning point x",
        doc="The λ at which a step's g-function cuts the bands. A wrong one makes the jump grow.",
    )


class Constants(param.Parameterized):
    """The boundaries between the regions, as in `toda.RegionConstants`."""

    c1 = param.Number(
        _PAPER.c1,
        bounds=(0, 1),
        step=0.01,
        label="c₁",
        doc="The dispersive region ends at |n| = c₁ t.",
    )
    c2 = param.Number(
        _PAPER.c2,
        bounds=(0, 1e6),
        softbounds=(0, 5),
        step=0.01,
        label="c₂",
        doc="The shock region holds while −2 log ρ ≤ c₂ t ρ³, where ρ² = 1 − n²/t².",
    )
    c3 = param.Number(
        _PAPER.c3,
        bounds=(0, 1e6),
        softbounds=(0, 10),
        label="c₃",
        doc="The Painlevé region is c₃ (t^⅓ + 1) sites wide.",
    )
    c0 = param.Number(
        _PAPER.c0,
        bounds=(0, 1e12),
        softbounds=(0, 100),
        label="C₁",
        doc="Nothing is deformed while n² + 4t² < C₁.",
    )


class Settings(Choices, Constants):
    """All that a visitor can choose but the data. None means automatic.

    `softbounds` and `step` are for Panel's sliders, in a dashboard.
    """

    amplitude = param.Number(
        1.0,
        bounds=(-sys.float_info.max, sys.float_info.max),
        softbounds=(0, 1.5),
        step=0.01,
        label="Amplitude",
        doc="A factor on the distance of a and b from their background, or from a step's middle.",
    )
    n = param.Integer(
        -11,
        bounds=(-toda.MAX_SITE, toda.MAX_SITE),
        softbounds=(-200, 200),
        label="n",
        doc="The site of the lattice.",
    )
    t = param.Number(
        30.0,
        bounds=(-toda.MAX_TIME, toda.MAX_TIME),
        softbounds=(0, 200),
        label="t",
        doc="The time, of either sign.",
    )
    tol = TypedNumber(
        1e-10, bounds=(1e-15, 0.1), label="Tolerance", doc="The absolute error wanted in a and b."
    )

    variables: param.Selector[str] = param.Selector(
        objects={"a, b": "ab", "q, p": "qp"},
        doc="Type the data as Flaschka's a and b, or as positions q and momenta p.",
    )
    tab: param.Selector[str] = param.Selector(objects=list(TABS), doc="The open tab.")
    stage: param.Selector[str] = param.Selector(
        objects=list(STAGES),
        doc="The stage of the deformation. A region without it shows its last.",
    )
    partway = param.Number(
        None, bounds=(0, 1), doc="How far the motion from the stage before has come."
    )
    piece = param.Integer(None, bounds=(0, 10**6), doc="The index of the inspected curve.")
    follow = param.Boolean(False, doc="Keep the stationary point z₀, or a step's x, in frame.")
    nodes = param.Boolean(False, doc="Show the collocation nodes.")
    unknown: param.Selector[str | None] = param.Selector(
        objects=[None, "m1", "m2"],
        doc="Show a component of the stage's solution under its contours, as a phase portrait.",
    )
    sweep: param.Selector[str] = param.Selector(
        objects={
            "lens angle": "lens_angle",
            "lens width": "lens_width",
            "circle radii": "radius",
            "nodes per piece": "nodes_per_piece",
            "truncation": "truncation",
            "region": "region",
            **{str(Constants.param[name].label): name for name in ("c1", "c2", "c3", "c0")},
        },
        label="Override",
        doc="The override against which the error and the nodes are plotted.",
    )
    view: Any = Numbers(
        [param.Number(0, bounds=(-1e12, 1e12))] * 2 + [param.Number(1, bounds=(1e-12, 1e12))],
        doc="The zoom of the contours: x, y and scale, in half-widths of the unzoomed frame.",
    )
    axes: param.Selector[str] = param.Selector(
        objects=["linear", "scaled"],
        doc="Scaled axes open out the thin regions at the fronts. For a step they show n/t.",
    )
    spacetime = param.Boolean(False, doc="Show the solution beneath the regions' boundaries.")
    map_view: Any = Numbers(
        [param.Number(0, bounds=(-1e13, 1e13))] * 4,
        intervals=True,
        doc="The zoom of the map: x0, x1, y0 and y1 on its axes.",
    )
    window: Any = Numbers(
        [param.Integer(0, bounds=(-toda.MAX_SITE, toda.MAX_SITE))] * 2,
        intervals=True,
        doc="The first and last site of the profile.",
    )
    mechanical = param.Boolean(False, doc="Show the profile as stretches qₙ₊₁ − qₙ and momenta pₙ.")
    overlay = param.Boolean(False, doc="Compare the profile with time stepping.")
    asymptotic = param.Boolean(
        False, doc="Compare with the long-time formula, which is an approximation."
    )
    chain = param.Boolean(False, doc="Show the masses and springs around site n.")
    ray: param.Selector[str] = param.Selector(
        objects=list(RAYS), doc="The ray of the Rays tab, and of Play."
    )
    speed = param.Number(
        0.5,
        bounds=(-_FASTEST, _FASTEST),
        softbounds=(-2, 2),
        step=0.01,
        label="v",
        doc="The custom ray is n = v t.",
    )
    span: Any = Numbers(
        [param.Number(1, bounds=(1, toda.MAX_TIME))] * 2,
        intervals=True,
        doc="The first and last time along the ray.",
    )
    path: param.Selector[str] = param.Selector(
        objects=["n", "t", "ray"],
        label="Path",
        doc="Play moves the point along n, along t, or along a ray.",
    )
    potential = PotentialParameter(
        POTENTIALS["Toda + εr²"],
        label="V(r)",
        doc="The potential of the perturbed lattice: a formula in r, which may hold ε or eps.",
    )
    epsilon = param.Number(
        0.0,
        bounds=(-10, 10),
        softbounds=(-1, 1),
        step=0.01,
        label="ε",
        doc="The strength of the perturbation in V.",
    )
    tour = param.Integer(
        None, bounds=(1, len(TOUR)), doc="The scene of the tour whose text is shown."
    )
    part = param.Integer(
        None, bounds=(1, 20), doc="The part of that scene. Automatic is the one most like the page."
    )
    about = param.Boolean(False, doc="The equations, the method and its source.")
    presenter = param.Boolean(
        False, doc="The layout for a projector: large plots, with n, t and the tour's text."
    )
    spotlight: Any = Names(
        tuple(views.CARDS), doc="The views that are shown, in place of all those of the tab."
    )
    enlarged: param.Selector[str | None] = param.Selector(
        objects=[None, *_ENLARGEABLE], doc="The one view that is shown, in the presenter's layout."
    )
    theme: param.Selector[str] = param.Selector(
        objects=["light", "dark"], doc="The colours of the page."
    )


def _names(group: type[param.Parameterized]) -> tuple[str, ...]:
    return tuple(name for name in group.param if name != "name")


CHOICES, CONSTANTS = _names(Choices), _names(Constants)
SETTINGS = _names(Settings)
AUTOMATIC = {name: Settings.param[name].default for name in CHOICES + CONSTANTS}


def read_setting(name: str, text: str) -> Any:
    """The value of a setting from its text. Raises `TodaError` with the cause."""
    if name not in SETTINGS:
        raise toda.TodaError(f"there is no setting {fields.quoted(name)}")
    if name in AUTOMATIC and fields.is_automatic(text):
        return AUTOMATIC[name]
    return fields.read(Settings.param[name], text)


def _checked(settings: dict[str, Any]) -> dict[str, Any]:
    """The values as their parameters take them. One that is refused raises."""
    declared = Settings(**settings)
    return {name: getattr(declared, name) for name in settings}


_DEFAULTS = {name: Settings.param[name].default for name in SETTINGS}

if TYPE_CHECKING:
    _Attributes = Settings
else:
    _Attributes = object  # plain attributes are read and copied far faster than parameters


class Scene(_Attributes):
    """One state of the page: a value for each setting, and the data's `source`.

    It never changes: `replace` makes another.
    """

    source = Source("two-solitons")

    def __init__(self, source: Source | None = None, **settings: Any) -> None:
        vars(self).update(_DEFAULTS | _checked(settings), source=source or Scene.source)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a scene cannot change: use replace({name}=...)")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scene) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))

    def __repr__(self) -> str:
        return f"Scene({self.source}, **{dict(self.settings.items() - _DEFAULTS.items())})"

    @property
    def settings(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in SETTINGS}

    def replace(self, source: Source | None = None, **changes: Any) -> Scene:
        other = object.__new__(Scene)
        vars(other).update(vars(self) | _checked(changes), source=source or self.source)
        return other

    def suited(self, geometry: Geometry) -> Scene:
        """The scene without the choices that mean nothing in this geometry."""
        changes = {name: AUTOMATIC[name] for name in geometry.unused_settings}
        if self.sweep in geometry.unused_settings:
            changes["sweep"] = _DEFAULTS["sweep"]
        if self.ray not in geometry.rays:
            changes["ray"] = "custom"
            if self.speed == _DEFAULTS["speed"]:  # nobody has chosen a ray, so take the point's
                changes["speed"] = self.speed_of_point(toda.scatter(geometry.data).centre)
        return self.replace(**changes)

    def speed_of_point(self, centre: int) -> float:
        """The `speed` of the ray from the site `centre` through the point, to three digits."""
        speed = float(f"{(self.n - centre) / max(abs(self.t), 1):.3g}")
        return min(max(speed, -_FASTEST), _FASTEST)

    @property
    def point(self) -> tuple[int, float]:
        return self.n, self.t

    @property
    def spacious(self) -> bool:
        """Whether the views have the room to name what they show, as in every part of the tour."""
        return bool(self.presenter or self.enlarged or self.spotlight)

    @property
    def constants(self) -> toda.RegionConstants:
        return toda.RegionConstants(**{name: getattr(self, name) for name in CONSTANTS})

    @property
    def overrides(self) -> tuple[tuple[str, Any], ...]:
        """The arguments of `toda.solve` that depart from its own choices."""
        chosen = [
            (name, getattr(self, name)) for name in CHOICES if getattr(self, name) is not None
        ]
        if any(getattr(self, name) != getattr(_PAPER, name) for name in CONSTANTS):
            chosen.append(("constants", self.constants))
        return tuple(chosen)


OPENING = Scene(n=11)
"""What a bare address shows. At n > 0 the jumps hold R e^θ, as *How it works* has them.

A link that names any setting takes the others from the defaults, which the releases fixed.
"""
