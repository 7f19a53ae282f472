"""The story of each stage of the deformation."""

from __future__ import annotations

from html import escape

import toda
from explorer.features.formula.model import Formula, formula_of
from explorer.features.formula.view import ending
from explorer.features.point.model import Inspection, PointModel, Solved
from explorer.kit import markup
from explorer.kit.box import part, tex
from explorer.kit.card import Card
from explorer.kit.glossary import tooltip
from explorer.plots import deformation
from explorer.scene.session import Session


class StoryView(Card):
    """What changed at this stage and why, with its jump matrices. The last ends in a formula."""

    def __init__(self, session: Session, tab: str) -> None:
        point = PointModel.of(session)
        self._point = point
        self._formula: Inspection[tuple[Solved, Formula]] = Inspection(point, tab, formula_of)
        body = (
            f'<div class="story grow scroll">{part("text", "prose", "p")}{part("ending", "ending")}'
            f"{part('formulas', 'matrices formulas')}</div>"
        )
        super().__init__(session, tab, "stages", part("title", tag="span"), body)
        self.follow(self._draw, point, self._formula, "stage", "theme")

    def _draw(self) -> None:
        if (solved := self._point.result) is None:
            self.box.write(title="", empty=self.waiting(self._point))
            return
        stage = solved.examination.stages[solved.stage_index(self.session.scene.stage)]
        self.box.write(
            empty="",
            title=escape(stage.title),
            text=escape(stage.text),
            ending=self._ending(solved) if stage.key == "truncation" else "",
            formulas=self._matrices(stage),
        )

    def _ending(self, solved: Solved) -> str:
        if (found := self._formula.result) is None or found[0] is not solved:
            return f"<div>{markup.alarm(self._formula.problem)}</div>"
        return ending(found[1], solved.point, solved.place[0])

    def _matrices(self, stage: toda.Stage) -> str:
        """Each jump beside its name, and then once what their formulas share."""
        items, shared = [], dict[str, str]()
        for label, formula in stage.formulas.items():
            matrix, *clauses = formula.removeprefix(f"{label} = ").split(r",\quad ")
            shared |= {where: f"<div>{tex(where)}</div>" for where in clauses}
            items.append(
                f'<div class="matrix-of" data-link="{deformation.jump_key(label)}"{tooltip(label)}>'
                f'<b style="color:{self.colours[label]}">{label}</b>{tex(matrix)}</div>'
            )
        return "".join([*items, *shared.values()])
