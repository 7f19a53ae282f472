"""The page: its bar of tabs, the tour and notices, and the commands of its buttons and keys."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from typing import Any
from urllib.parse import parse_qsl

from ..models import fields, links
from ..models.playback import Playback
from ..models.point import PointModel
from ..models.profile import ProfileModel
from ..models.scene import AUTOMATIC, TABS, Scene
from ..models.session import Session
from ..models.tour import TOUR
from . import markup
from .box import Box, Bridge, part, slot
from .card import View
from .controls import Controls
from .readout import Readout
from .tabs import views_of

_SKELETON = (
    f'<header class="top"><h1>Toda <span>explorer</span></h1>{part("tabs", tag="nav")}'
    f"{part('extras', 'row')}{slot()}</header>"
    f'{slot("side")}<div class="banners">{part("notice", "banner notice alarm")}</div>'
    f"{part('tour', 'banner tour')}{slot('readout-slot')}"
    f'<main class="main">{"".join(slot(f"fill for-{tab}") for tab in TABS)}</main>'
)


class Page(View):
    """The views of a tab, and their models, are made when it is first opened."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._point, self._profile = (
            PointModel(session),
            ProfileModel(session, ("explore", "share")),
        )
        playback = Playback(self._point)
        self._commands: dict[str, Callable[[int], Any]] = {
            "site": playback.step_site,
            "time": playback.step_time,
            "stage": playback.step_stage,
            "tour": playback.step_tour,
            "play": lambda _: playback.toggle(),
            "shrink": lambda _: session.change(enlarged=None),
            "reset": lambda _: session.change(**AUTOMATIC),
            "dismiss": lambda _: session.param.update(notice=""),
        }
        self._bridge = Bridge(lambda message: session.loop.call(lambda: self._receive(message)))
        self._sheets = {tab: Box(f"sheet {tab}", "") for tab in TABS}
        self.box = Box(
            "page",
            _SKELETON,
            [
                self._bridge,
                Controls(session, playback),
                Readout(self._point),
                *self._sheets.values(),
            ],
        )
        session.param.watch(self._draw, ["scene", "notice"], precedence=3)
        self._draw()

    def _receive(self, message: dict[str, Any]) -> None:
        for name, text in parse_qsl(str(message.get("set", ""))):
            self.session.enter(name, text)
        if (command := self._commands.get(str(message.get("command")))) and message.get(
            "steps"
        ) in range(-10, 11):
            command(int(message["steps"]))

    def _draw(self, *_: Any) -> None:
        scene, notice = self.session.scene, self.session.notice
        if not (sheet := self._sheets[scene.tab]).objects:
            views = views_of(scene.tab, self._point, self._profile)
            sheet.param.update(skeleton=slot("fill") * len(views), objects=views)
        other = "light" if scene.theme == "dark" else "dark"
        self.box.write(
            f"{scene.theme} on-{scene.tab}",
            tabs="".join(
                markup.button(tab.title(), tab == scene.tab, set=f"tab={tab}") for tab in TABS
            ),
            extras=markup.button(
                "Tour", scene.tour is not None, set="tour=none" if scene.tour else "tour=1"
            )
            + markup.button(other.title(), set=f"theme={other}"),
            notice=notice
            and f"<p>{escape(notice)}</p>{markup.button('Dismiss', command='dismiss')}",
            tour=_tour(scene),
        )
        self._bridge.query = links.to_query(scene)


def _tour(scene: Scene) -> str:
    if scene.tour is None:
        return ""
    stop = TOUR[scene.tour - 1]

    def holds(name: str, text: str) -> bool:
        return text == (
            scene.source.preset if name == "preset" else fields.write(getattr(scene, name))
        )

    tries = "".join(
        markup.button(label, all(holds(*pair) for pair in parse_qsl(query)), set=query)
        for label, query in stop.tries
    )
    return (
        f'<p><b>{stop.title}.</b> {stop.text}</p><div class="row wrap tries">{tries}</div>'
        '<div class="row">'
        + markup.button(
            "‹", name="Previous scene", disabled=scene.tour == 1, command="tour", steps=-1
        )
        + f"<span>{scene.tour}/{len(TOUR)}</span>"
        + markup.button(
            "›", name="Next scene", disabled=scene.tour == len(TOUR), command="tour", steps=1
        )
        + markup.button("✕", name="End the tour", set="tour=none")
        + "</div>"
    )
