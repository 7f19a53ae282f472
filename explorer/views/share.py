"""The share tab: the link, the scene file, downloads and the script."""

from __future__ import annotations

from collections.abc import Callable
from html import escape

from ..models import exports, links
from ..models.contours import Picture, draw
from ..models.point import Inspection, PointModel
from ..models.profile import ProfileModel
from ..models.scene import CHOICES, CONSTANTS
from ..models.session import Session
from . import markup
from .box import part
from .card import Card
from .palette import PALETTES
from .widgets import Form

_KEYS = (
    ("<kbd>←</kbd> <kbd>→</kbd>", "n; ten steps with Shift"),
    ("<kbd>↓</kbd> <kbd>↑</kbd>", "t"),
    ("<kbd>[</kbd> <kbd>]</kbd>", "the stage of the deformation"),
    ("<kbd>Space</kbd>", "play and pause"),
    ("<kbd>PgUp</kbd> <kbd>PgDn</kbd>", "the tour"),
    ("<kbd>Esc</kbd>", "shrink an enlarged view"),
)


def _offer(control: str, about: str) -> str:
    return f'<div class="offer">{control}<p class="muted">{about}</p></div>'


class ShareView(Card):
    def __init__(self, point: PointModel, profile: ProfileModel, tab: str) -> None:
        session, self._profile = point.session, profile
        self._picture: Inspection[Picture] = Inspection(
            point, tab, draw, lambda scene: (scene.stage, scene.follow, scene.view, 1.25)
        )
        self._form = Form(session)
        csv = self._download("Profile as CSV", "toda-profile.csv", self._profile_text)
        svg = self._download("Contours as SVG", "toda-contours.svg", self._drawing_text)
        save = self._download("Save scene", "toda-scene.json", lambda: links.to_file(session.scene))
        body = (
            '<div class="stack grow scroll">'
            + _offer(
                markup.button("Copy link", classes="primary", copies="link"),
                part("link", tag="span"),
            )
            + _offer(
                save, "A file with every setting and the data, dragged or uploaded data included."
            )
            + _offer(
                self._form.upload("Open scene", session.open_scene_file), "Open a saved scene."
            )
            + _offer(part("get-csv"), part("csv", tag="span"))
            + _offer(part("get-svg"), "The current stage and zoom, as a vector drawing.")
            + '<p class="caption">Keys</p>'
            + "".join(_offer(f"<span>{keys}</span>", about) for keys, about in _KEYS)
            + "</div>"
        )
        super().__init__(session, tab, "share", "Take it home", [], body)
        self._form.attach(self.box)
        self._buttons = csv, svg
        self.follow(self._draw, profile, self._picture, "source")

    def _download(self, label: str, filename: str, text: Callable[[], str]) -> str:
        return self._form.action(label, lambda: self.box.download(filename, text().encode()))

    def _profile_text(self) -> str:
        return self._profile.result.profile().to_csv() if self._profile.result else ""

    def _drawing_text(self) -> str:
        return (
            exports.drawing(self._picture.result, PALETTES["light"]) if self._picture.result else ""
        )

    def _draw(self) -> None:
        known = self._profile.result
        solved = known is not None and self._profile.progress >= 1 and len(known.rows) > 0
        ready = self._buttons[0] * solved, self._buttons[1] * (self._picture.result is not None)
        self.box.write(None, **{"get-csv": ready[0], "get-svg": ready[1]})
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
        self.box.write(csv=csv, link=link, progress=self.bar(self._profile.progress))


class ScriptView(Card):
    def __init__(self, session: Session, tab: str) -> None:
        super().__init__(
            session,
            tab,
            "script",
            "A script that repeats this result",
            [],
            part("script", "grow scroll", "pre"),
        )
        self.box.write(tools=markup.button("Copy script", copies="script"))
        self.follow(self._draw, "source", "amplitude", "n", "t", "tol", *CHOICES, *CONSTANTS)

    def _draw(self) -> None:
        self.box.write(script=escape(exports.script(self.session.scene)))
