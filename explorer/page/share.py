"""The Share tab: the link, the scene file, downloads and the script.

It offers the results of several features, so it is part of the page and not a feature itself.
"""

from __future__ import annotations

from html import escape

from explorer.common.contour_figure import contour_figure
from explorer.common.contours import Picture, picture_of
from explorer.common.point import Inspection, PointModel
from explorer.features.profile.model import ProfileModel
from explorer.features.profile.view import ProfileView
from explorer.kit import exports, markup
from explorer.kit.box import part
from explorer.kit.card import Card, FigureCard
from explorer.kit.downloads import Downloads
from explorer.kit.widgets import Form
from explorer.scene import links
from explorer.scene.script import script
from explorer.scene.session import Session
from explorer.scene.settings import CHOICES, CONSTANTS

_COPY = "Copy it to the clipboard."
_SAVE = "Download it as a file."
_KEYS = (
    ("<kbd>←</kbd> <kbd>→</kbd>", "n; ten steps with Shift"),
    ("<kbd>↓</kbd> <kbd>↑</kbd>", "t"),
    ("<kbd>[</kbd> <kbd>]</kbd>", "the stage of the deformation"),
    ("<kbd>Space</kbd>", "play and pause"),
    ("<kbd>PgUp</kbd> <kbd>PgDn</kbd>", "the parts of the tour"),
    ("<kbd>Esc</kbd>", "leave an enlarged view, or the presenter layout"),
)


def _offer(control: str, about: str) -> str:
    return f'<div class="offer">{control}<p class="muted">{about}</p></div>'


class ShareView(Card):
    """The ways to keep a scene: its link, its file, its profile and its contours."""

    def __init__(self, session: Session, tab: str) -> None:
        point = PointModel.of(session)
        self._profile = profile = ProfileModel.of(session, tab)
        self._picture: Inspection[Picture] = Inspection(
            point, tab, picture_of, lambda scene: (scene.stage, scene.follow, scene.view, 1.25)
        )
        form = Form(session)
        save = form.action("Save scene", self._save_scene, "Download this scene as JSON.")
        csv = form.action("Profile as CSV", lambda: self._tables.ask(self._table), _SAVE)
        svg = form.action("Contours as SVG", lambda: self._drawings.ask(self._drawing), _SAVE)
        opener = form.upload("Open scene", session.open_scene_file, "Choose a scene file.")
        body = (
            '<div class="stack grow scroll controls-of-card">'
            + _offer(
                markup.button("Copy link", classes="primary", hint=_COPY, copies="link"),
                part("link", tag="span"),
            )
            + _offer(
                save, "A file with every setting and the data, dragged or uploaded data included."
            )
            + _offer(opener, "Open a saved scene.")
            + _offer(csv, part("csv", tag="span"))
            + _offer(svg, "The current stage and zoom. Every plot has downloads on its own card.")
            + '<p class="caption">Keys</p>'
            + "".join(_offer(f"<span>{keys}</span>", about) for keys, about in _KEYS)
            + "</div>"
        )
        super().__init__(session, tab, "share", "Take it home", body)
        form.attach(self.box)
        self._tables, self._drawings = Downloads(self, [profile]), Downloads(self, [self._picture])
        self.follow(self._draw, profile, "source")

    @property
    def stale(self) -> bool:
        """It shows no result, so it never fades."""
        return False

    def _save_scene(self) -> None:
        self.box.download("toda-scene.json", links.to_file(self.session.scene).encode())

    def _table(self) -> exports.Order | None:
        known, scene = self._profile.result, self.session.scene
        if known is None:
            return None
        return exports.Order("profile", "csv", known.profile(), scene, ProfileView.shows)

    def _drawing(self) -> exports.Order | None:
        scene = self.session.scene
        if (picture := self._picture.result) is None:
            return None
        figure = contour_figure(picture, scene.nodes)
        return exports.Order("contours", "svg", figure, scene, FigureCard.shows)

    def _draw(self) -> None:
        known = self._profile.result
        if known is None or self._profile.progress < 1:
            csv = "Solving the profile…"
        else:
            which = (
                "Short runs across a window too wide to solve in full"
                if known.sampled
                else "Every site in view"
            )
            csv = (
                f"{which}: {markup.plural(len(known.rows), 'row')}, with error estimates. "
                + markup.alarm(self._profile.problem)
            )
        link = "The address holds the whole scene."
        if self.session.scene.source.table is not None:
            link = (
                "Your own table of data is too long for a link, which works only while "
                "this server remembers it. Save the scene to keep it."
            )
        self.box.write(csv=csv, link=link, progress=markup.progress_bar(self._profile.progress))


class ScriptView(Card):
    def __init__(self, session: Session, tab: str) -> None:
        super().__init__(
            session,
            tab,
            "script",
            "A script that repeats this result",
            part("script", "grow scroll", "pre"),
        )
        self.box.write(tools=markup.button("Copy script", hint=_COPY, copies="script"))
        self.follow(self._draw, "source", "amplitude", "n", "t", "tol", *CHOICES, *CONSTANTS)

    def _draw(self) -> None:
        self.box.write(script=escape(script(self.session.scene)))
