"""Models that follow the scene.

Each says which jobs it needs, and asks for none while its view is hidden.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import Any, ClassVar, Generic, Self, TypeVar

import param

from explorer.jobs import Job, explain, size_of
from explorer.scene.phases import Phase
from explorer.scene.session import Session
from explorer.scene.settings import TABS, Scene
from explorer.scene.spectrum import Spectrum

Result = TypeVar("Result")
REPAINT_SECONDS = 0.25  # between pictures of a result that is filling in
DEBOUNCE_SECONDS = 0.15


class Model(param.Parameterized, Generic[Result]):
    """A result that is kept in step with the scene while one of `tabs` is open."""

    result: Result | None = param.Parameter()  # type: ignore[assignment]
    problem: str = param.String(doc="Why there is no result.")  # type: ignore[assignment]
    stale: bool = param.Boolean(doc="Whether those are for an earlier request.")  # type: ignore[assignment]
    progress: float = param.Number(1.0, doc="The share of the jobs that is done.")  # type: ignore[assignment]

    def __init__(self, session: Session, tabs: tuple[str, ...] = TABS) -> None:
        super().__init__()
        self.session, self.tabs = session, tabs
        self._request: Any = None
        Phase.COMPUTE.watch(session, self.refresh, "scene", "spectrum")

    @classmethod
    def of(cls, session: Session, *tabs: str) -> Self:
        """The session's one model of this kind, for views to share. It also works for `tabs`."""
        tabs = tabs or TABS
        if (model := session.models.get(cls)) is None:
            model = session.models[cls] = cls(session, tabs)
        elif not {*tabs} <= {*model.tabs}:
            model.tabs += tabs
            model.refresh()
        return model

    def request(self, scene: Scene, spectrum: Spectrum) -> Hashable | None:
        """All that the result depends on; None if nothing is wanted."""
        raise NotImplementedError

    def start(self, request: Any) -> None:
        """Cancel the work for the last request, and start that for this one, which may be None."""
        raise NotImplementedError

    def settle(self, **values: Any) -> None:
        """Set the parameters that have a new value. param cannot compare results, and would
        call its watchers even for the same one.
        """
        if news := {name: one for name, one in values.items() if one is not getattr(self, name)}:
            self.param.update(news)

    def refresh(self, *_: Any) -> None:
        """Work out the request for the present scene, and start it if it is new."""
        scene, spectrum = self.session.scene, self.session.spectrum
        request = None
        if spectrum is not None and any(map(self.session.is_open, self.tabs)):
            request = self.request(scene, spectrum)
        if request != self._request:
            self._request = request
            self.start(request)


class JobModel(Model[Result]):
    """The result of one job, which runs on a thread. `request` returns that job.

    Set `portable` if the job takes plain data and returns a new object, so that a copy of either
    would do. If it proves slow, it then moves to a worker process.
    """

    portable: ClassVar[bool] = False

    def __init__(
        self, session: Session, tabs: tuple[str, ...] = TABS, counted_as: str | None = None
    ) -> None:
        super().__init__(session, tabs)
        self._queue = session.queue(counted_as, self.portable)
        self.answered: Job | None = None  # the request that `result` and `problem` are for

    @property
    def busy(self) -> bool:
        return self._queue.busy

    @property
    def age(self) -> float:
        """The seconds for which its job has been running."""
        return self._queue.age

    def start(self, request: Job | None) -> None:
        if request is None:
            self._queue.cancel()
        else:
            self._queue.submit(request, partial(self._deliver, request))

    def refresh(self, *_: Any) -> None:
        super().refresh()
        if (stale := self._behind()) != self.stale:
            self.stale = stale

    def _behind(self) -> bool:
        """Whether the result is out of date."""
        return self._request not in (None, self.answered)

    def _deliver(self, request: Job, outcome: Any) -> None:
        failed = isinstance(outcome, Exception)
        self._show(request, None if failed else outcome, explain(outcome) if failed else "")

    def _show(self, request: Job | None, result: Result | None, problem: str) -> None:
        self.answered = request
        self.settle(result=result, problem=problem, stale=self._behind())


class ProgressiveModel(Model[Result]):
    """A result that fills in as jobs come back from the worker processes."""

    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        super().__init__(session, tabs)
        self._batch = session.batch(self.on_result)
        self._due = False

    def on_result(self, job: Job, outcome: Any) -> None:
        """Take the result of one job of the batch, or the exception that it raised."""
        raise NotImplementedError

    def publish(self) -> None:
        """Set `result` and `progress` from what has come back so far."""
        raise NotImplementedError

    def publish_soon(self) -> None:
        """Publish once for however many jobs finish in the next moment.

        It waits a little longer, once, if a slider's answer is on its way.
        """

        def publish(may_wait: bool = True) -> None:
            if may_wait and self.session.busy:
                self.session.loop.call(partial(publish, False), REPAINT_SECONDS / 2)
                return
            self._due = False
            if self._request is not None:
                self.publish()

        if not self._due:
            self._due = True
            self.session.loop.call(publish, REPAINT_SECONDS)


class BatchModel(ProgressiveModel[Result]):
    """A result made from a tuple of jobs, each cached by itself."""

    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        super().__init__(session, tabs)
        self._outcomes: dict[Job, Any] = {}

    def assemble(self, done: dict[Job, Any]) -> Result | None:
        """The result from the jobs that have succeeded so far, in the order asked."""
        raise NotImplementedError

    def start(self, request: tuple[Job, ...] | None) -> None:
        self._outcomes = {job: self.session.runner.cache.get(job) for job in request or ()}
        self._batch.submit(job for job, outcome in self._outcomes.items() if outcome is None)
        if request is not None:
            self.publish()

    def on_result(self, job: Job, outcome: Any) -> None:
        failed = isinstance(outcome, Exception)
        if not failed:
            self.session.runner.cache.put(job, outcome, size_of(outcome))
        if job in self._outcomes:
            self._outcomes[job] = _Failure(explain(outcome)) if failed else outcome
            self.publish_soon()

    def publish(self) -> None:
        finished = {job: outcome for job, outcome in self._outcomes.items() if outcome is not None}
        failures = [outcome for outcome in finished.values() if isinstance(outcome, _Failure)]
        self.param.update(
            result=self.assemble(
                {job: one for job, one in finished.items() if not isinstance(one, _Failure)}
            ),
            problem=str(failures[0]) if failures else "",
            progress=len(finished) / len(self._outcomes) if self._outcomes else 1.0,
        )


class _Failure(str):
    """Why a job of a batch gave no result."""


class DebouncedModel(JobModel[Result]):
    """Starts its job only once the request has stood for a moment, so that it slows no drag."""

    def start(self, request: Job | None) -> None:
        super().start(None)
        if request is not None:
            self.session.loop.call(partial(self._start_if_current, request), DEBOUNCE_SECONDS)

    def _start_if_current(self, request: Job) -> None:
        if request is self._request:
            super().start(request)
