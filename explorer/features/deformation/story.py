"""The card that explains the current stage. At the last stage it gives the long-time formula."""

from __future__ import annotations

import math
from html import escape

import toda
from explorer.common.contour_figure import jump_key
from explorer.common.formula import Formula, formula_of, reason
from explorer.common.point import Inspection, PointModel, Solved, has_digits
from explorer.kit import markup
from explorer.kit.box import part, tex
from explorer.kit.card import Card
from explorer.kit.glossary import tooltip
from explorer.scene.geometry import geometry_of, standard_point
from explorer.scene.session import Session

_WITHOUT_FORMULA = (toda.Region.COLLISIONLESS_SHOCK, toda.Region.TRANSITION)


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
        super().__init__(session, tab, "stages", "Stages", body)
        self.follow(self._draw, point, self._formula, "stage", "theme")

    @property
    def heading(self) -> str:
        if (solved := self._point.result) is None:
            return ""
        return solved.examination.stages[solved.stage_index(self.session.scene.stage)].title

    def _draw(self) -> None:
        self.draw_header()
        if (solved := self._point.result) is None:
            self.box.write(empty=self.waiting(self._point))
            return
        stage = solved.examination.stages[solved.stage_index(self.session.scene.stage)]
        self.box.write(
            empty="",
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
            if matrix.startswith("-"):  # or the label and the matrix would read as a difference
                matrix = f"= {matrix}"
            shared |= {where: f"<div>{tex(where)}</div>" for where in clauses}
            items.append(
                f'<div class="matrix-of" data-link="{jump_key(label)}"{tooltip(label)}>'
                f'<b style="color:{self.colours[label]}">{label}</b>{tex(matrix)}</div>'
            )
        return "".join([*items, *shared.values()])


def ending(formula: Formula, point: toda.Point, data: toda.InitialData) -> str:
    """HTML for the formula at `point`, or for why it has none."""
    about = formula.explanation
    centre, later = toda.scatter(data).centre, _later(formula, data)
    if not formula.name:
        first = reason(about).removesuffix(".")
        why = f"<p><b>{escape(first)}</b>{escape(about.text.removeprefix(first))}</p>"
        return f"<div>{why}{later}</div>"
    lines = "".join(map(tex, [*_local_problem(formula, centre), *about.latex]))
    numbers = "".join(
        tex(f"{symbol} = {_number(x, formula.t if symbol == 'v' else x)}")
        for symbol, x in about.numbers.items()
    )
    equations = f'{lines}<div class="numbers">{numbers}</div>'
    solver = [f"{x:z.8f}" if has_digits(point.error) else "—" for x in (point.a, point.b)]
    rows = [
        ("Formula", f"{formula.a:z.8f}", f"{formula.b:z.8f}"),
        ("Solver", *solver),
    ]
    verdict = "The formula is an <b>approximation</b>."
    if formula.name == "envelope":
        a0, a1, b0, b1 = (f"{x:z.8f}" for x in formula.envelope)
        rows = [("At most", a1, b1), rows[1], ("At least", a0, b0)]
        verdict = "The envelope is an <b>approximation</b>."
    elif has_digits(point.error):
        gap = formula.gap(point)
        verdict += (
            f'<br>It differs by <span id="formula-gap">{markup.size(gap)}</span>.'
            if gap > point.error
            else f"<br>They agree to the solver's {markup.size(point.error)}."
        )
    return (
        f'<div class="equations" title="{escape(about.text)}">{equations}</div>'
        f"<div>{markup.table(['', 'a', 'b'], rows, named=True)}{verdict}<br>{later}</div>"
    )


def _number(x: float, size: float) -> str:
    """x with the digits to give five decimals of a term of this `size`."""
    digits = 6 + int(math.log10(max(abs(size), 1)))
    mantissa, _, exponent = f"{x:z.{digits}g}".partition("e")
    return mantissa + (rf"\cdot 10^{{{int(exponent)}}}" if exponent else "")


def _local_problem(formula: Formula, centre: int) -> list[str]:
    """What stands in for R and θ in the jumps that are left, in LaTeX."""
    if formula.name == "dispersive":
        phase = r"\theta(z_0) + \tfrac12\theta''(z_0)(z - z_0)^2"
        r = "R_-" if formula.n < centre else "R"
        return [rf"\textsf{{Near }} z_0:\ \ {r} \approx {r}(z_0),\ \ \theta \approx {phase}"]
    if formula.name == "painleve":
        if (formula.n - centre) * formula.t > 0:
            z, minus, plus = "-e^{ik}", "-", "+"
        else:
            z, minus, plus = "e^{ik}", "+", "-"
        n = f"n {-centre:+d}" if centre else "n"
        phase = rf"2i({n} {minus} t)k {plus} itk^3/3"
        return [rf"\textsf{{For small }} k \textsf{{ in }} z = {z}:\ \ \theta \approx {phase}"]
    return []


def _later(formula: Formula, data: toda.InitialData) -> str:
    """A button that goes on to ten times the time, in the same part of the solution."""
    t, numbers, centre = formula.t, formula.explanation.numbers, toda.scatter(data).centre
    n, own = standard_point(data, formula.n, t)
    region = geometry_of(data).region(formula.n, t)
    if not 1 <= abs(t) <= toda.MAX_TIME / 10 or region in _WITHOUT_FORMULA:
        return ""
    if region == toda.Region.PAINLEVE:
        # The front widens like t^(1/3), and so does the point's distance from it.
        later = math.copysign(1, n) * (10 * abs(own) + (abs(n) - abs(own)) * 10 ** (1 / 3))
    elif abs(numbers.get("y", math.inf)) < 20:  # on a soliton, which has the speed v
        later = n + 9 * own * numbers["v"]
    else:
        later = 10 * n
    if abs(site := centre + round(later)) > toda.MAX_SITE:
        return ""
    return markup.button("Ten times later", set=f"n={site}&t={10 * t:.15g}".replace("+", ""))
