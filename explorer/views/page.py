"""The page: its layouts, its bar of tabs, the tour and notices, and the commands of its keys."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

from ..models import guide
from ..models.playback import Playback
from ..models.point import PointModel
from ..models.profile import ProfileModel
from ..models.scene import AUTOMATIC, TABS, Scene
from ..models.session import Session
from ..models.tour import TOUR
from . import markup
from .about import INTRO, about
from .box import Box, part, slot, style
from .bridge import Bridge
from .card import View
from .controls import Controls
from .outbox import Outbox
from .readout import Readout
from .tabs import PURPOSES, Sheet

_SKELETON = (
    f'<header class="top"><h1>Toda <span>explorer</span></h1>{part("tabs", tag="nav")}'
    f"{part('chooser')}{part('extras', 'row')}{slot()}</header>"
    f'{slot("side")}<div class="banners">{part("notice", "banner notice alarm")}'
    f"{part('intro', 'intro')}</div>{part('about', 'about scroll', 'article')}"
    f'<section class="tour" aria-label="Tour"><div aria-live="polite">{part("story", tag="p")}'
    f"</div>{part('guide', 'row')}</section>{slot('readout-slot')}"
    f'<main class="main">{"".join(slot(f"fill for-{tab}") for tab in TABS)}</main>'
    '<p class="lost" role="alert"><b>The connection is lost.</b> What is shown may be out of date.'
    "<span> This scene will come back when the server does.</span></p>"
)


class Page(View):
    """A page that is `alone` in its browser tab fills it, and has its keys, address and history.

    It takes the presenter's layout when asked to, and while a view is enlarged.
    """

    def __init__(self, session: Session, alone: bool = True) -> None:
        super().__init__(session)
        Outbox(session, lambda: self.box.family())
        point, profile = PointModel(session), ProfileModel(session, ("explore", "data", "share"))
        self._playback = playback = Playback(point)
        commands: dict[str, Callable[[int], Any]] = {
            "site": playback.step_site,
            "time": playback.step_time,
            "stage": playback.step_stage,
            "tour": playback.step_tour,
            "part": playback.step_part,
            "play": lambda _: playback.toggle(),
            "space": lambda _: self._play(),
            "pause": lambda _: playback.param.update(playing=False),
            "escape": lambda _: self._escape(),
            "reset": lambda _: session.change(**AUTOMATIC),
            "dismiss": lambda _: session.param.update(notice=""),
        }
        self._sheets = {tab: Sheet(tab, point, profile) for tab in TABS}
        self.bridge = Bridge(session, commands, alone)
        self._controls = Controls(session, playback)
        self.box = Box(
            "page alone" if alone else "page embedded",
            _SKELETON,
            [
                self.bridge,
                self._controls,
                Readout(point),
                *(sheet.box for sheet in self._sheets.values()),
            ],
            css=style(),
        )
        self.box.actions["view"] = lambda keys: session.change(spotlight=keys, enlarged=None)
        session.param.watch(self._draw, ["scene", "notice"], precedence=3)
        self._draw()

    @property
    def stale(self) -> bool:
        """Its views say that for themselves."""
        return False

    def _play(self) -> None:
        """Play the tab's own motion if it has one, and else the point's."""
        own = self._sheets[self.session.scene.tab].player
        if own and not self._playback.playing:
            own(None)
        else:
            self._playback.toggle()

    def _escape(self) -> None:
        """Leave one thing at a time, the innermost first."""
        scene = self.session.scene
        for name, off in (("about", False), ("enlarged", None), ("presenter", False)):
            if getattr(scene, name):
                self.session.change(**{name: off})
                return

    def _draw(self, *_: Any) -> None:
        scene, notice = self.session.scene, self.session.notice
        sheet = self._sheets[scene.tab]
        sheet.show(scene)
        hall, place = scene.presenter or scene.enlarged in sheet.names, guide.place_of(scene)
        self._controls.lay_out(strip=hall)
        flags = {"hall": hall, "spotlit": sheet.shown, "touring": place, "reading": scene.about}
        how = markup.button("How it works", set="about=1")
        self.classify(" ".join([scene.theme, f"on-{scene.tab}", *filter(flags.get, flags)]))
        self.box.write(
            tabs="".join(
                markup.button(tab.title(), tab == scene.tab, hint=PURPOSES[tab], set=f"tab={tab}")
                for tab in TABS
            ),
            chooser=_chooser(sheet) if sheet.shown else "",
            extras=_extras(scene),
            notice=notice
            and f"<p>{escape(notice)}</p>"
            + markup.button("Dismiss", hint="Hide this message.", command="dismiss"),
            intro=INTRO + how if scene.tab == "explore" and not (hall or place) else "",
            about=about() if scene.about else "",
            story=_story(*place) if place else "",
            guide=_guide(*place) if place else "",
        )


def _extras(scene: Scene) -> str:
    other = "light" if scene.theme == "dark" else "dark"
    return (
        markup.button(
            "Tour",
            scene.tour is not None,
            hint="From a moving lattice to the asymptotic formula. Page Down steps through it.",
            set="tour=none" if scene.tour else "tour=1",
        )
        + markup.button(
            "Present", scene.presenter, "present", set=f"presenter={int(not scene.presenter)}"
        )
        + markup.button(other.title(), set=f"theme={other}")
    )


def _chooser(sheet: Sheet) -> str:
    """A menu of the tab's views: each alone, those that are shown, and all."""
    labels: dict[tuple[str, ...], str] = {(key,): name for key, name in sheet.names.items()}
    labels[sheet.shown] = ", ".join(sheet.names[key] for key in sheet.shown)
    labels[tuple(sheet.names)] = "All views"
    options = "".join(
        f'<option value="{",".join(keys)}"{" selected" * (keys == sheet.shown)}>{label}</option>'
        for keys, label in labels.items()
    )
    return f'<select data-action="view" aria-label="View" title="What to show.">{options}</select>'


def _story(number: int, index: int) -> str:
    stop = TOUR[number - 1]
    return (stop.parts[index - 1].text or stop.text).replace(" = ", "&nbsp;=&nbsp;")


def _guide(number: int, index: int) -> str:
    """The scene's title, its parts, and the way to the other scenes."""
    stop, step = TOUR[number - 1], partial(markup.button, command="tour")
    parts = "".join(
        markup.button(one.label, k == index, hint="Page Down goes to the next.", set=f"part={k}")
        for k, one in enumerate(stop.parts, 1)
    )
    return (
        f'<h2>{stop.title}</h2><div class="row wrap parts">{parts * (len(stop.parts) > 1)}</div>'
        '<div class="row">'
        + step("‹", name="Previous scene", disabled=number == 1, steps=-1)
        + f"<span>{number}/{len(TOUR)}</span>"
        + step("›", name="Next scene", disabled=number == len(TOUR), steps=1)
        + markup.button("✕", name="End the tour", set="tour=none")
        + "</div>"
    )
