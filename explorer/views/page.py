"""The page: its bar of tabs, the tour and notices, and the commands of its buttons and keys."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from typing import Any
from urllib.parse import parse_qsl

from ..models import fields
from ..models.playback import Playback
from ..models.point import PointModel
from ..models.profile import ProfileModel
from ..models.scene import AUTOMATIC, TABS, Scene
from ..models.session import Session
from ..models.tour import TOUR
from . import markup
from .box import Box, part, slot, style
from .bridge import Bridge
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
    '<p class="lost" role="alert"><b>The connection is lost.</b> What is shown may be out of date.'
    "<span> This scene will come back when the server does.</span></p>"
)


class Page(View):
    """The views of a tab, and their models, are made when it is first opened.

    A page that is `alone` in its browser tab fills it, and has its keys, address and history.
    """

    def __init__(self, session: Session, alone: bool = True) -> None:
        super().__init__(session)
        self._point, self._profile = (
            PointModel(session),
            ProfileModel(session, ("explore", "share")),
        )
        playback = Playback(self._point)
        commands: dict[str, Callable[[int], Any]] = {
            "site": playback.step_site,
            "time": playback.step_time,
            "stage": playback.step_stage,
            "tour": playback.step_tour,
            "play": lambda _: playback.toggle(),
            "pause": lambda _: playback.param.update(playing=False),
            "shrink": lambda _: session.change(enlarged=None),
            "reset": lambda _: session.change(**AUTOMATIC),
            "dismiss": lambda _: session.param.update(notice=""),
        }
        self._sheets = {tab: Box(f"sheet {tab}", "") for tab in TABS}
        self.box = Box(
            "page alone" if alone else "page embedded",
            _SKELETON,
            [
                Bridge(session, commands, alone),
                Controls(session, playback),
                Readout(self._point),
                *self._sheets.values(),
            ],
            css=style(),
        )
        session.param.watch(self._draw, ["scene", "notice"], precedence=3)
        self._draw()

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
