"""Where in the tour a scene stands, and the scenes that the tour leads to."""

from __future__ import annotations

from functools import cache
from urllib.parse import parse_qsl

from . import links
from .settings import STAGES, Scene
from .tour import TOUR

Place = tuple[int, int]
"""The number of a scene of the tour, and of its part. Both count from 1."""

PLACES = tuple((k, j + 1) for k, stop in enumerate(TOUR, 1) for j in range(len(stop.parts)))


@cache
def scene_at(place: Place) -> Scene:
    stop = TOUR[place[0] - 1]
    query = dict(parse_qsl(f"{stop.link}&{stop.parts[place[1] - 1].link}"))
    return links.from_query(query).replace(tour=place[0], part=place[1])


def place_of(scene: Scene) -> Place | None:
    """With no `part`, as in a link stored by the first release, it is the part most like this."""
    if (place := (scene.tour, scene.part)) in PLACES:
        return place

    def distance(place: Place) -> tuple[int, ...]:
        other = scene_at(place).replace(spotlight=scene.spotlight)
        stages = abs(STAGES.index(other.stage) - STAGES.index(scene.stage))
        unlike = len(other.settings.items() - scene.settings.items())
        return other.tab != scene.tab, other.source != scene.source, stages, unlike

    return min((one for one in PLACES if one[0] == scene.tour), key=distance, default=None)
