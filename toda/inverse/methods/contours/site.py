"""One point on contours, with the choices that a caller may make."""

from dataclasses import dataclass

from toda.deformations import Choices
from toda.deformations.regions import Region, region_at
from toda.errors import TodaError
from toda.inverse.frame import Frame
from toda.inverse.locality import is_wide
from toda.inverse.methods.contours.attempt import Attempt, answer_of
from toda.inverse.methods.contours.recovery import Sites
from toda.inverse.methods.contours.strategy import Effort, best_attempt
from toda.inverse.methods.method import CAUSES, Answer, Note
from toda.lattice import Lattice
from toda.parallel.blas import one_thread
from toda.scattering import scatter_decaying

_WIDTH = "the data is so wide that R has more oscillations and resonances than nodes can resolve"


@dataclass(frozen=True)
class Site:
    """The point (n, t) of the frame in which it is solved, so neither is negative."""

    frame: Frame
    n: int
    t: float
    tol: float
    choices: Choices
    region: Region
    automatic: bool
    wide: bool

    @classmethod
    def of(cls, data: Lattice, n: int, t: float, tol: float, choices: Choices) -> "Site":
        if choices.x is not None:
            raise TodaError("x is the turning point of a step, but this data has one background")
        with one_thread():
            scattering = scatter_decaying(data)
        n -= scattering.centre
        natural = region_at(n, t, choices.constants)
        region = natural if choices.region is None else Region(choices.region)
        usual = natural if choices.constants is None else region_at(n, t)
        automatic = region == usual and not choices.shapes_contour
        frame = Frame(scattering, n < 0, t < 0)
        return cls(frame, abs(n), abs(t), tol, choices, region, automatic, is_wide(data))

    def attempt(self, effort: Effort = Effort.ALL) -> Attempt:
        effort = effort if self.automatic else Effort.AS_CHOSEN
        with one_thread():
            return best_attempt(
                self.frame, self.n, self.t, self.region, Sites(), self.tol, self.choices, effort
            )

    def answer(self, attempt: Attempt) -> Answer:
        cause = CAUSES[attempt.cause]
        # Whichever part of the estimate then shows it, the cause is the data and not the contours.
        unresolved = attempt.solution.ran_out or attempt.deformation.plan.density.error > self.tol
        if self.automatic and unresolved and attempt.cause != "solitons" and self.wide:
            cause = _WIDTH
        note = Note(cause, attempt.solution.nodes, attempt.pieces, attempt.region)
        return answer_of(attempt.rows)._replace(note=note)
