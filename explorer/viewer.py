"""The explorer as a component, whole or in parts, for notebooks and for other Panel apps."""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial, wraps
from typing import Any, TypeVar

import param
from panel.viewable import Viewable, Viewer

import toda

from . import results
from .jobs import Loop, Runner
from .kit.view import View
from .page.frame import Page
from .page.live import LivePage
from .page.pane import Pane
from .scene.phases import Phase
from .scene.session import Session
from .scene.settings import AUTOMATIC, SETTINGS, Scene, Settings, Source
from .serving import process
from .serving.screen import Screen
from .views import VIEWS

Result = TypeVar("Result")

_PANE_HEIGHT = 400  # pixels

# The parameters that each result depends on. `AUTOMATIC` has the overrides of the solver.
_DATA = ("data", "amplitude")
_POINT = (*_DATA, "n", "t", "tol", *AUTOMATIC)
_PROFILE = (*_DATA, "t", "tol", "window")


class _DataParameter(param.ClassSelector):
    """An `InitialData`, which may be given as the name of a preset."""

    def __set__(self, owner: Any, value: Any) -> None:
        super().__set__(owner, toda.preset(value) if isinstance(value, str) else value)


class Explorer(Settings, Viewer):
    """A scene of the explorer, with a parameter for each setting: `app.t = 100` moves it.

    Show the object itself for the whole page, or build a dashboard from its `pane`s and from its
    results: `scattering`, `point`, `examination` and `profile`. What is done on the page or in a
    pane sets the parameters in turn, so they can be read, watched and bound to.

    Parameters
    ----------
    data : toda.InitialData or str
        The initial data, or the name of a preset. What is shown is this data times `amplitude`.
    **settings
        The first value of any other parameter, such as `n`, `t` or `tol`. Unless `theme` is given,
        it is that of the host.

    Examples
    --------
    >>> import panel as pn
    >>> from explorer import Explorer
    >>> app = Explorer("two-solitons", n=-11, t=30)
    >>> print(f"{app.point().a:.6f}")
    0.487344
    >>> site = pn.widgets.IntSlider.from_param(app.param.n)
    >>> dashboard = pn.Column(site, pn.Row(app.pane("contours"), app.pane("profile")))
    """

    data: toda.InitialData = _DataParameter(  # type: ignore[assignment]
        class_=toda.InitialData,
        default=Scene.source.build(1),
        instantiate=False,
        doc="The initial data, at amplitude 1. It may be set to the name of a preset.",
    )
    height = param.Integer(760, bounds=(300, None), constant=True, doc="Of the page, in pixels.")

    def __init__(self, data: toda.InitialData | str = "two-solitons", **settings: Any) -> None:
        super().__init__(data=data, **settings)
        self.data.scaled(self.amplitude)  # raises if they do not go together
        self._source, self._sourced = _source_of(self.data), self.data
        self._sessions: list[Session] = []  # one for each page or pane that a browser shows
        self._lock = threading.RLock()  # of them all
        self._theme_is_chosen = "theme" in settings
        self._last_results: dict[object, tuple[list[Any], Any]] = {}  # each with its inputs
        self.param.watch(self._show, [*SETTINGS, "data"])
        for name in ("scattering", "point", "examination", "profile"):
            setattr(self, name, self._bindable(name))

    def __panel__(self) -> Viewable:
        open_page = partial(self._open, partial(Page, alone=False))
        return Screen(open_page, sizing_mode="stretch_width", height=self.height, margin=0)

    def pane(self, key: str, **layout: Any) -> Viewable:
        """One live view of this scene, with its gestures and downloads, as a Panel component.

        It computes only while it is visible, and shares its results with the other panes.

        Parameters
        ----------
        key : str
            "readout", or any key that `spotlight` takes, such as "contours", "map" or "profile".
        **layout
            Panel's own parameters, such as `width`, `height`, `sizing_mode` and `margin`. By
            default a pane fills the width and is 400 pixels high; the readout is as high as its
            text.

        Returns
        -------
        panel.viewable.Viewable

        Raises
        ------
        toda.TodaError
            If there is no such view. The message lists the keys.
        """
        if not isinstance(key, str) or key not in VIEWS:
            raise toda.TodaError(f"there is no view {key!r}; the keys are {', '.join(VIEWS)}")
        usual: dict[str, Any] = {"margin": 5, "name": key.title()}
        if "width" not in layout:
            usual["sizing_mode"] = "stretch_width"
        fills_height = layout.get("sizing_mode") in ("stretch_height", "stretch_both")
        if key != "readout" and not fills_height:
            usual["height"] = _PANE_HEIGHT
        return Screen(partial(self._open, partial(Pane, key=key)), **usual | layout)

    @param.depends(*_DATA)
    def scattering(self) -> toda.Scattering:
        """The scattering data of `data` times `amplitude`, as from `toda.scatter`."""
        return self._result(results.scattering, _DATA)

    @param.depends(*_POINT)
    def point(self) -> toda.Point:
        """The solution at (`n`, `t`) with any overrides, as the readout shows it."""
        return self._result(results.point, _POINT)

    @param.depends(*_POINT)
    def examination(self) -> toda.Examination:
        """The solve at (`n`, `t`), as from `toda.examine`, with contours in the data's plane."""
        return self._result(results.examination, _POINT)

    @param.depends(*_PROFILE)
    def profile(self) -> toda.Profile:
        """The sites of `window` at time `t` that the profile view shows, as a `toda.Profile`."""
        return self._result(results.profile, _PROFILE)

    def _bindable(self, name: str) -> Callable[[], Any]:
        """A method, as a function that depends on this object's own `Parameter`s.

        `pn.bind` refuses a method whose dependencies are given by name, as a class must give them.
        """
        method = getattr(self, name)
        parameters = [self.param[one.name] for one in self.param.method_dependencies(name)]

        @wraps(method)
        def function(*values: Any) -> Any:  # param passes the parameters' values
            return method()

        return param.depends(*parameters)(function)

    def _result(self, compute: Callable[[Runner, Scene], Result], names: tuple[str, ...]) -> Result:
        """Compute a result, unless the parameters `names` are as they were for the last one."""
        with self._lock:
            inputs, scene = [getattr(self, name) for name in names], self._scene()
        last = self._last_results.get(compute)
        if last is None or last[0] != inputs:
            last = self._last_results[compute] = inputs, compute(process.runner(), scene)
        result: Result = last[1]
        return result

    def _scene(self) -> Scene:
        return Scene(self._current_source(), **{name: getattr(self, name) for name in SETTINGS})

    def _current_source(self) -> Source:
        """Where `data` came from. A page may have given it as formulas, which are worth keeping."""
        if self.data != self._sourced:
            self._source, self._sourced = _source_of(self.data), self.data
        return self._source

    def _open(
        self,
        build: Callable[[Session], View],
        loop: Loop,
        send: Callable[[str], None],
        host_theme: str,
    ) -> LivePage:
        """Open a page or a pane, on a session that is kept in step with the parameters."""
        with self._lock:
            if not self._theme_is_chosen and host_theme == "dark":
                self.theme = "dark"
            page = LivePage(process.runner(), loop, self._scene(), build, send, self._lock)
            session = page.session
            self._sessions.append(session)
            session.on_close(partial(self._sessions.remove, session))
            Phase.PUBLISH.watch(session, partial(self._adopt, session), "scene", "problems")
        return page

    def _show(self, *events: Any) -> None:
        """Change every page that differs from the parameters, at once, so none is ever behind.

        A change that came from a page is no change to that page, and so ends here.
        """
        names = {event.name for event in events}
        with self._lock:
            if "theme" in names:
                self._theme_is_chosen = True
            if names.intersection(_DATA):
                self._show_data(events)
            for session in self._sessions:
                values = {name: getattr(self, name) for name in names.difference(_DATA)}
                if any(getattr(session.scene, name) != new for name, new in values.items()):
                    session.change(**values)
                session.loop.call(lambda: None)  # after which it tells its browser

    def _show_data(self, events: tuple[Any, ...]) -> None:
        try:
            self.data.scaled(self.amplitude)
        except toda.TodaError:
            self.param.update({event.name: event.old for event in events})
            raise
        wanted = self._current_source(), self.amplitude
        for session in self._sessions:
            if wanted != _data_of(session) or session.loading:
                session.set_data(*wanted)

    def _adopt(self, session: Session, *events: Any) -> None:
        """Take what has changed on a page. Its data counts once no other is on its way."""
        scene = session.scene
        before = next((event.old for event in events if event.name == "scene"), scene)
        values = dict(scene.settings.items() - before.settings.items())
        values.pop("amplitude", None)
        if not session.loading and _data_of(session) != (self._source, self.amplitude):
            self._source, values["amplitude"] = scene.source, scene.amplitude
            with suppress(toda.TodaError):  # at amplitude 1 a soliton may be too weak to switch off
                values["data"] = self._sourced = scene.source.read().data
        self.param.update(**values)


def _data_of(session: Session) -> tuple[Source, float]:
    return session.scene.source, session.scene.amplitude


def _source_of(data: toda.InitialData) -> Source:
    preset = next((name for name in toda.PRESETS if toda.preset(name) == data), "")
    return Source(preset) if preset else Source(table=data, name="your data")
