"""The page: its layouts, its bar of tabs, the tour and notices, and the commands of its keys."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from typing import Any

from explorer.common.point import PointModel
from explorer.features.readout.view import Readout
from explorer.kit import markup
from explorer.kit.box import Box, part, slot
from explorer.kit.view import View
from explorer.scene import guide
from explorer.scene.phases import Phase
from explorer.scene.session import Session
from explorer.scene.settings import AUTOMATIC, Scene
from explorer.views import TABS

from .about import INTRO, about
from .bridge import Bridge
from .playback import Playback
from .sidebar import Sidebar
from .tab_panel import TabPanel
from .tour import tour_buttons, tour_text

_SKELETON = (
    f'<header class="top"><h1>Toda <span>explorer</span></h1>{part("tabs", tag="nav")}'
    f"{part('chooser')}{part('extras', 'row')}{slot()}</header>"
    f'{slot("side")}<div class="banners">{part("notice", "banner notice alarm")}'
    f"{part('intro', 'intro')}</div>{part('about', 'about scroll', 'article')}"
    f'<section class="tour" aria-label="Tour"><div aria-live="polite">{part("story", tag="p")}'
    f"</div>{part('guide', 'row')}</section>{slot('readout-slot')}"
    f'<main class="main">{"".join(slot(f"fill for-{tab}") for tab in TABS)}</main>'
    f"{part('closed', tag='style')}"
    '<p class="lost" role="alert"><b>The connection is lost.</b> What is shown may be out of date.'
    "<span> This scene will come back when the server does.</span></p>"
)


class Page(View):
    """A page that is `alone` in its browser tab fills it, and has its keys, address and history.

    It takes the presenter's layout when asked to, and while a view is enlarged.
    """

    def __init__(self, session: Session, alone: bool = True) -> None:
        super().__init__(session)
        self._playback = playback = Playback(PointModel.of(session))
        commands: dict[str, Callable[[int], Any]] = {
            "site": playback.step_site,
            "time": playback.step_time,
            "stage": playback.step_stage,
            "start": lambda _: playback.start_tour(),
            "tour": playback.step_tour,
            "part": playback.step_part,
            "play": lambda _: playback.toggle(),
            "space": lambda _: self._play(),
            "pause": lambda _: playback.param.update(playing=False),
            "escape": lambda _: self._escape(),
            "reset": lambda _: session.change(**AUTOMATIC),
            "dismiss": lambda _: session.param.update(notice=""),
        }
        self._panels = {tab: TabPanel(session, tab) for tab in TABS}
        self._sidebar = Sidebar(session, playback)
        self.box = Box(
            "page alone" if alone else "page embedded",
            _SKELETON,
            [
                Bridge(session, commands, alone),
                self._sidebar.box,
                Readout(session).box,
                *(panel.box for panel in self._panels.values()),
            ],
        )
        self.box.actions["view"] = lambda keys: session.change(spotlight=keys, enlarged=None)
        Phase.ARRANGE.watch(session, self._draw, "scene", "spectrum", "notice")
        self._draw()

    @property
    def stale(self) -> bool:
        """The page never fades as a whole: each of its views does so by itself."""
        return False

    def _play(self) -> None:
        """Play the tab's own motion if it has one, and else the point's."""
        toolbar = self._panels[self.session.scene.tab].toolbar
        if toolbar and "play" in toolbar.actions and not self._playback.playing:
            toolbar.actions["play"](None)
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
        panel = self._panels[scene.tab]
        panel.show()
        presenting, place = scene.presenter or scene.enlarged in panel.cards, guide.place_of(scene)
        self._sidebar.lay_out(strip=presenting, tab_plays=panel.toolbar is not None)
        # The page's CSS classes, each with its condition
        flags = {
            "presenting": presenting,
            "spotlit": panel.chosen,
            "touring": place,
            "reading": scene.about,
        }
        dismiss = markup.button("Dismiss", hint="Hide this message.", command="dismiss")
        self.classify(" ".join([scene.theme, *(name for name, on in flags.items() if on)]))
        self.box.write(
            tabs="".join(
                markup.button(
                    tab.title(), tab == scene.tab, hint=TABS[tab].purpose, set=f"tab={tab}"
                )
                for tab in TABS
            ),
            closed=f".main > :not(.for-{scene.tab}) {{ display: none }}",
            chooser=_chooser(panel) if panel.chosen else "",
            extras=_extras(scene),
            notice=f"<p>{escape(notice)}</p>{dismiss}" if notice else "",
            intro=INTRO if scene.tab == "explore" and not (presenting or place) else "",
            about=about(self.geometry) if scene.about else "",
            story=tour_text(*place) if place else "",
            guide=tour_buttons(*place) if place else "",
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


def _chooser(panel: TabPanel) -> str:
    """A menu of the tab's views: each alone, those that are shown, and all."""
    names = {key: card.title for key, card in panel.cards.items()}
    labels: dict[tuple[str, ...], str] = {(key,): name for key, name in names.items()}
    labels[panel.chosen] = ", ".join(names[key] for key in panel.chosen)
    labels[tuple(names)] = "All views"
    options = ""
    for keys, label in labels.items():
        selected = " selected" if keys == panel.chosen else ""
        options += f'<option value="{",".join(keys)}"{selected}>{label}</option>'
    return f'<select data-action="view" aria-label="View" title="What to show.">{options}</select>'
