"""Riemann–Hilbert problems on deformed contours, for data that comes to rest."""

from dataclasses import dataclass

from toda.arrays import Index
from toda.deformations import Choices
from toda.inverse.locality import is_early, is_wide
from toda.inverse.methods.contours import blocks
from toda.inverse.methods.contours.site import Site
from toda.inverse.methods.contours.strategy import Effort
from toda.inverse.methods.method import Answer, Request, even_runs
from toda.inverse.results import RIEMANN_HILBERT
from toda.scattering import scatter_decaying

# Seconds for one solve: compact data, wide data, and every deformation in turn
_QUICK, _QUICK_WIDE, _THOROUGH = 0.02, 0.12, 3.0
_TABLES = 1.5e-4  # seconds for each site of wide data, once


@dataclass(frozen=True)
class Contours:
    effort: Effort
    name = RIEMANN_HILBERT

    def serves(self, request: Request) -> bool:
        return True

    def seconds(self, request: Request) -> float:
        data, wide = request.data, is_wide(request.data)
        each = _QUICK_WIDE if wide else _QUICK
        if self.effort is Effort.THOROUGH or is_early(data, request.t):
            each = _THOROUGH
        # The first site is a lone one, which counts for half a block.
        solves = 0.5 + float(blocks.solves(request.sites, request.t)[-1])
        tables = _TABLES * len(data.a) / request.times if wide else 0.0
        return each * solves + tables

    def runs(self, request: Request) -> list[Index]:
        return even_runs(request.sites, blocks.solves(request.sites, request.t))

    def solve(self, request: Request) -> Answer:
        data, sites, t, tol = request.data, request.sites, request.t, request.tol
        if not request.is_point:
            return blocks.solve_sites(scatter_decaying(data), sites, t, tol, self.effort)
        site = Site.of(data, int(sites[0]), t, tol, Choices())
        return site.answer(site.attempt(self.effort))
