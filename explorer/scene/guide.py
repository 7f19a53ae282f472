"""Where in the tour a scene stands, and the scenes that the tour and the presets lead to."""

from __future__ import annotations

from functools import cache
from typing import Any
from urllib.parse import parse_qsl

from . import links
from .settings import OPENING, STAGES, Scene, Source
from .tour import TOUR

Place = tuple[int, int]
"""The number of a scene of the tour, and of its part. Both count from 1."""

PLACES = tuple((k, j + 1) for k, stop in enumerate(TOUR, 1) for j in range(len(stop.parts)))

# The presets whose event comes at a time and place of its own: n, t, and the profile's window.
_EVENTS = {
    "collision": (0, 19.0, (-30, 30)),
    "overtaking": (58, 42.0, (40, 120)),
    "shock": (457, 400.0, (350, 510)),
    "piston": (100, 100.0, None),
    "dam-break": (90, 100.0, None),
    "rarefaction": (80, 100.0, None),
    "vacuum": (50, 100.0, None),
}


@cache
def scene_at(place: Place) -> Scene:
    stop = TOUR[place[0] - 1]
    query = dict(parse_qsl(f"n={OPENING.n}&{stop.link}&{stop.parts[place[1] - 1].link}"))
    return links.from_query(query).replace(tour=place[0], part=place[1])


def place_of(scene: Scene) -> Place | None:
    """Where in the tour the scene is, if anywhere.

    A link stored by the first release has no `part`. It gets the part whose picture is most alike.
    """
    if (place := (scene.tour, scene.part)) in PLACES:
        return place

    def distance(place: Place) -> tuple[int, ...]:
        other = scene_at(place).replace(spotlight=scene.spotlight)
        stages = abs(STAGES.index(other.stage) - STAGES.index(scene.stage))
        unlike = len(other.settings.items() - scene.settings.items())
        return other.tab != scene.tab, other.source != scene.source, stages, unlike

    return min((one for one in PLACES if one[0] == scene.tour), key=distance, default=None)


def framing(scene: Scene, preset: Source) -> dict[str, Any]:
    """The settings with which a preset opens: on its event or, if it has none, at the same point.

    A point that is still on the event of the preset before goes back to the opening one.
    """
    was = _EVENTS.get(scene.source.preset)
    n, t = OPENING.point if was and scene.point == was[:2] else scene.point
    n, t, window = _EVENTS.get(preset.preset, (n, t, None))
    settings = {"n": n, "t": t, "window": window, "map_view": None, "variables": preset.variables}
    if preset.preset in _EVENTS:  # the ray n = vt goes through the event too
        settings["speed"] = scene.replace(n=n, t=t).speed_of_point(0)
    return settings
