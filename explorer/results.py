"""The library's results for a scene, for a caller who waits for them.

Each comes from the model that the views use, on a session of its own. So it asks for the very jobs
that a view would, and whichever comes second finds them running or in the cache.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import toda

from .common.point import PointModel
from .features.profile.model import ProfileModel
from .jobs import Runner
from .jobs.loop import BlockingLoop
from .kit.models import Model
from .scene.session import Session
from .scene.settings import Scene


def scattering(runner: Runner, scene: Scene) -> toda.Scattering:
    with _scattered(runner, scene):
        return toda.scatter(scene.source.build(scene.amplitude))  # from the library's own cache


def point(runner: Runner, scene: Scene) -> toda.Point:
    found: toda.Point = _result(runner, scene, lambda session: PointModel.of(session).answer)
    if found.warning:
        _warn(found.warning)
    return found


def examination(runner: Runner, scene: Scene) -> toda.Examination:
    found: toda.Examination = _result(runner, scene, PointModel.of).examination
    return found


def profile(runner: Runner, scene: Scene) -> toda.Profile:
    found: toda.Profile = _result(runner, scene, ProfileModel.of).profile()
    if missed := int((~(found.error <= found.tol)).sum()):
        _warn(f"the estimated error is above the tolerance at {missed} of {len(found)} sites")
    return found


def _warn(message: str) -> None:
    """The page shows a missed tolerance beside its numbers. A caller gets the usual warning."""
    warnings.warn(message, toda.AccuracyWarning, stacklevel=3)


def _result(runner: Runner, scene: Scene, model_of: Callable[[Session], Model[Any]]) -> Any:
    with _scattered(runner, scene) as (session, loop):
        model = model_of(session)
        loop.run_until(lambda: model.problem or (model.progress == 1 and not model.stale))
    if model.problem:
        raise toda.TodaError(model.problem)
    return model.result


@contextmanager
def _scattered(runner: Runner, scene: Scene) -> Iterator[tuple[Session, BlockingLoop]]:
    loop = BlockingLoop()
    session = Session(runner, loop, scene)
    try:
        loop.run_until(lambda: not session.loading)
        if session.refusal is not None:
            raise session.refusal
        yield session, loop
    finally:
        session.close()
