"""Riemann–Hilbert problems on deformed contours, for data whose two backgrounds differ."""

from dataclasses import dataclass

from toda.arrays import Index
from toda.deformations import Choices
from toda.inverse.locality import is_early, is_wide
from toda.inverse.methods.method import Answer, Request, even_runs
from toda.inverse.methods.steps import blocks
from toda.inverse.methods.steps.site import StepSite
from toda.inverse.results import RIEMANN_HILBERT
from toda.steps.spectrum import spectrum

_SOLVE, _EARLY_SOLVE, _SWEEP = 0.035, 3.0, 1.5e-4  # seconds; the last for each site of the data
_PARTED = 3  # sites travelled, over the sites of the data, until a wide step's lenses are short
_SHRINKING = 100  # about the time until truncation has left only the neighbourhood of x


@dataclass(frozen=True)
class StepContours:
    name = RIEMANN_HILBERT

    def serves(self, request: Request) -> bool:
        return spectrum(request.data, request.t < 0).refusal is None

    def seconds(self, request: Request) -> float:
        data, t = request.data, request.t
        travelled = abs(t) * (data.left.a + data.right.a)
        is_long = is_early(data, t) or is_wide(data) and travelled < _PARTED * len(data.a)
        each = (_EARLY_SOLVE if is_long else _SOLVE) + _SWEEP * len(data.a)
        each *= 1 + _SHRINKING / (_SHRINKING / 5 + travelled)  # six times as long at t = 0
        return each * (1 + float(blocks.solves(request)[-1]))

    def runs(self, request: Request) -> list[Index]:
        return even_runs(request.sites, blocks.solves(request))

    def solve(self, request: Request) -> Answer:
        if not request.is_point:
            return blocks.solve_sites(request)
        site = StepSite.of(request.data, int(request.sites[0]), request.t, request.tol, Choices())
        return site.answer(site.attempt())
