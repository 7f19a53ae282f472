"""The profiles of the solution against n."""

from __future__ import annotations

from html import escape

import numpy as np

import toda
from explorer.figures.chart import Figure, Layer
from explorer.figures.palette import REGION_NAMES
from explorer.kit import markup
from explorer.kit.box import part, slot
from explorer.kit.card import FigureCard
from explorer.scene.session import Session

from .figure import profile_figure, soliton_names, soliton_strips
from .formula import ApproximationModel
from .known import REGIONS, Known
from .masses import ChainModel
from .masses_figure import funnel, masses_notes, masses_svg, stretch_shown
from .model import OVERLAY_TIME, OverlayModel, PeaksModel, ProfileModel, distance, window_between
from .preview import Preview, PreviewModel


class ProfileView(FigureCard):
    """a and b against n, with what they can be compared with, and the masses above them."""

    shows = ("t", "tol")

    def __init__(self, session: Session, tab: str) -> None:
        model = ProfileModel.of(session, tab)
        self._model, self._overlay, self._pixels = model, OverlayModel(session, (tab,)), 550
        self._formula, self._chain = (
            ApproximationModel(session, (tab,)),
            ChainModel(session, (tab,)),
        )
        self._peaks, self._preview = PeaksModel(session, (tab,)), PreviewModel(session, (tab,))
        self._unmarked: Figure | None = None
        self._note, self._width = "", self._pixels
        super().__init__(
            session,
            tab,
            "profile",
            "Solution",
            part("chain", "chain") + slot("fill"),
            zoom="width",
            on_zoom=self._zoomed,
            on_click=self._clicked,
            on_resize=self._resized,
        )
        toggles = ("overlay", "asymptotic", "mechanical", "chain", "spacious")
        models = model, self._overlay, self._formula, self._preview
        self.follow(self._draw, *models, "window", *toggles)
        self.follow(self._draw_marks, self._peaks, self._chain, "n", "theme", "chain")

    @property
    def _naming(self) -> bool:
        """Whether there is the room to name the solitons, over their peaks in a."""
        scene, spectrum = self.session.scene, self.session.spectrum
        return bool(scene.spacious and not scene.mechanical and spectrum and len(spectrum.zeta))

    def _preview_of(self, known: Known) -> Preview | None:
        """What is known in closed form, for as long as sites are still on their way."""
        preview = self._preview.result
        filling = self._model.progress < 1
        return preview if filling and preview is not None and preview.is_of(known) else None

    def numbers(self, figure: Figure) -> toda.Profile | None:
        return self._model.result.profile() if self._model.result else None

    def _zoomed(self, _: str, x0: float, x1: float, y0: float, y1: float) -> None:
        window = window_between(x0, x1)
        self.plot.hold(window)
        self.session.change(window=window)

    def _clicked(self, _: str, x: float, y: float) -> None:
        if (known := self._model.result) is not None:
            self.session.change(n=known.site_at(x, self._pixels, self.session.scene.mechanical))

    def _resized(self, _: str, width: int, height: int) -> None:
        self._width = width = min(max(width, 20), 8000)
        if abs(width - self._pixels) > 40:
            self._pixels = width
            self._draw()
        elif self.session.scene.chain:
            self._draw_marks()

    def _draw_marks(self) -> None:
        """Draw what moves by itself: the cursor, the solitons' marks and the chain."""
        scene, known = self.session.scene, self._model.result
        if self._unmarked is None or known is None:
            return
        marks, notes, masses = [Layer("rule", [scene.n], size=1.2, top=True)], [self._note], ""
        figure = self._unmarked
        if (peaks := self._peaks.result) is not None:
            marks += soliton_strips(peaks.zeta, peaks.sites, known.window)
            if self._naming and peaks[:2] == known.instant[:2]:
                names = soliton_names(peaks.zeta, peaks.sites, known, figure.charts[0])
                figure = figure.named(names, (self._pixels, 150), top=True)
        if scene.chain and self._chain.result is not None:
            masses = masses_svg(self._chain.result, self.colours)
            masses += funnel(self._chain.result, scene.window or known.window, self._width)
            marks.append(stretch_shown(self._chain.result))
            notes += masses_notes(self._chain.result)
        elif scene.chain and self._chain.problem:
            masses = markup.alarm(self._chain.problem)
        self.present(figure.marked(*marks), note=" · ".join(notes), chain=masses)

    def _draw(self) -> None:
        scene, model = self.session.scene, self._model
        self.box.write(
            tools=markup.fit("window", scene.window)
            + markup.toggle("Δq, p", "mechanical", scene.mechanical)
            + markup.button(
                "Masses", scene.chain, set="chain=0" if scene.chain else "chain=1&path=t"
            )
            + markup.toggle("Formula", "asymptotic", scene.asymptotic)
            + markup.toggle("Time stepping", "overlay", scene.overlay),
            progress=markup.progress_bar(
                min(model.progress, self._overlay.progress, self._formula.progress)
            ),
        )
        if (known := model.result) is None:
            self.present(None, empty=self.waiting(model))
            return
        stepped = self._overlay.result.beside(known) if self._overlay.result else None
        formula = self._formula.result.beside(known) if self._formula.result else None
        bounds = self._formula.result.bounds(known) if self._formula.result else ()
        window = scene.window or known.window
        self.plot.show_ranges(window, window)
        quantities = ("stretch", "momentum") if scene.mechanical else ("a", "b")
        preview = self._preview_of(known)
        self._unmarked = profile_figure(
            known, quantities, self._pixels, stepped, formula or (), self._naming, bounds, preview
        )
        notes = [*self._remarks(known, stepped), *self._on_formula(known, formula)]
        self._note = " · ".join([escape(self._unmarked.note), *notes])
        self._draw_marks()

    def _remarks(self, known: Known, stepped: Known | None) -> list[str]:
        notes = ["zoom for more"] if known.sampled else []
        if self._model.problem:
            notes.append(markup.alarm(self._model.problem))
        mechanical = self.session.scene.mechanical
        if len(doubtful := known.doubtful(mechanical)):
            # The readout explains a miss of a or b, but knows nothing of the stretch.
            advice = "click one for why" if len(known.doubtful()) else "try a smaller tolerance"
            notes.append(
                markup.alarm(
                    f"× {len(doubtful):,} above tolerance, up to "
                    f"{markup.size(known.errors(mechanical).max())}; {advice}"
                )
            )
        if stepped is not None and (gap := distance(known, stepped)) is not None:
            notes.append(f"time stepping differs by {markup.size(gap)}")
        elif self.session.scene.overlay and abs(known.instant.t) > OVERLAY_TIME:
            notes.append(f"no time stepping past |t| = {OVERLAY_TIME:g}: its cost grows like t²")
        elif self._overlay.problem:
            notes.append(markup.alarm(self._overlay.problem))
        return notes

    def _on_formula(self, known: Known, stretches: list[Known] | None) -> list[str]:
        """How far the solution is from the formula, and in which regions that was measured."""
        model = self._formula
        if model.problem:
            return [markup.alarm(model.problem)]
        if stretches is None or model.result is None:
            return []
        notes = []
        if (overshoot := model.result.overshoot(known)) is not None:
            leave = f"leave their envelope by up to {markup.size(overshoot)}"
            notes.append(f"the waves {leave if overshoot else 'stay within their envelope'}")
        if gaps := [gap for one in stretches if (gap := distance(known, one)) is not None]:
            compared = np.isin(
                known.rows["n"], np.concatenate([one.rows["n"] for one in stretches])
            )
            names = [REGION_NAMES[REGIONS[k]] for k in np.unique(known.rows["region"][compared])]
            where = "" if compared.all() else f" where it gives values ({', '.join(names)})"
            notes.append(f"the formula differs by up to {markup.size(max(gaps))}{where}")
        if model.result.reasons:
            notes.append(markup.no_formula(model.result.reasons))
        return notes
