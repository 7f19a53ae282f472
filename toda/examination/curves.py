"""The contour of a stage as curves to draw: the stated part and its images."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from toda.arrays import Complex, Real
from toda.parallel.blas import one_thread
from toda.rh import Arc, Pole, Problem, Segment, Solution
from toda.rh.mesh import Mesh

_Trace = Callable[[Real], tuple[Complex, Complex]]
_Images = Callable[[Any], tuple["Image", ...]]

_LARGE, _HUGE = 1e2, 1e8  # a jump that is blamed for a poor answer, and one that is marked anyway
_ENDS = np.geomspace(1e-5, 0.02, 6)
_ROUND = np.linspace(0, 1, 33)
_STEP = 0.05  # between the points of an outline, in k
_OUTSIDE = {"P": "M", "U": "L"}


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """An oriented piece of contour with one jump. Its + side is on its left.

    Get them from `Stage.curves`.

    Attributes
    ----------
    label : str
        The kind of jump: J, P, M, L, U, D, circle or pole, and for a step also band or gap.
    z : ndarray of complex
        Points along it, close enough together to draw.
    kept : bool
        False if truncation dropped it.
    reason : str
        A sentence on why it was kept or dropped.
    size : float
        The largest distance of its jump from I that was found.
    flag : {"grows", "unresolved", None}
        What is wrong with it, if anything.
    nodes : ndarray of complex
        Its collocation points. Only a kept curve of the last stage has any.
    coefficients : ndarray
        The moduli of the solution's Legendre coefficients on it, with a row for each panel.

    Examples
    --------
    >>> import toda
    >>> curve = toda.examine(toda.preset("no-solitons"), n=5, t=14).stages[0].curves[0]
    >>> z, jumps = curve.sample([0.25, 0.5])
    >>> print(abs(z).round(12), jumps.shape)  # the first contour is the unit circle
    [1. 1.] (2, 2, 2)
    """

    label: str
    z: Complex
    kept: bool
    reason: str
    size: float
    flag: str | None
    nodes: Complex
    coefficients: Real
    _trace: _Trace = field(compare=False)

    def sample(self, fractions: ArrayLike) -> tuple[Complex, Complex]:
        """z and the jump, of shape (len, 2, 2), at these fractions of the way along."""
        with np.errstate(all="ignore"), one_thread():
            return self._trace(
                np.clip(np.asarray(fractions, dtype=float).ravel(), 1e-12, 1 - 1e-12)
            )

    def _turned(self) -> "Curve":
        """Under z → −z, which keeps the orientation and the jumps."""
        return replace(self, z=-self.z, nodes=-self.nodes, _trace=partial(_turn, self._trace))

    def __repr__(self) -> str:
        state = "kept" if self.kept else "cut"
        return f"Curve({self.label}, {state}, size={self.size:.1e}, nodes={len(self.nodes)})"


def _turn(trace: _Trace, fractions: Real) -> tuple[Complex, Complex]:
    z, jumps = trace(fractions)
    return -z, jumps


@dataclass(frozen=True)
class Image:
    """One of the symmetries, and whether it turns a curve around."""

    conjugate: bool = False
    outside: bool = False
    backwards: bool = False

    def z(self, k: Complex) -> Complex:
        z = -np.exp(1j * k)
        z = np.reciprocal(z) if self.outside else z
        return z.conj() if self.conjugate else z

    def trace(self, stated: _Trace, fractions: Real) -> tuple[Complex, Complex]:
        k, jumps = stated(1 - fractions if self.backwards else fractions)
        if self.conjugate:
            jumps = jumps.conj()
        if self.outside:
            jumps = jumps[:, ::-1, ::-1]
        if self.conjugate != self.backwards:
            jumps = jumps[:, ::-1, ::-1].transpose(0, 2, 1) * [[1, -1], [-1, 1]]
        return self.z(k), jumps


_REAL = (Image(), Image(True, False, True))
_LENS = (*_REAL, Image(False, True, True), Image(True, True, False))
_ARC = (*_REAL, Image(False, True, False), Image(True, True, True))
_POLE = (Image(), Image(False, True, False))


@dataclass(frozen=True)
class _Stretch:
    """A run of a piece that is kept or cut as a whole, with its panels if it was solved."""

    piece: int
    lower: float
    upper: float
    kept: bool = True
    panels: list[int] = field(default_factory=list)


class Solved(NamedTuple):
    """A problem as it was truncated and solved. It is `poor` if it missed `tol`."""

    solution: Solution
    threshold: float
    tol: float
    poor: bool


def z_images(part: Any) -> tuple[Image, ...]:
    """The images in the z-plane of a piece of contour, or of a pole."""
    if isinstance(part, Pole):
        return _POLE
    return _ARC if isinstance(part.shape, Arc) else _REAL if part.piece.is_real else _LENS


def curves(
    stage: Any, images: _Images, stationary: float = 0.0, solved: Solved | None = None
) -> tuple[Curve, ...]:
    """The curves of anything with a `problem` and its labelled `parts`."""
    with np.errstate(all="ignore"):
        pieces = _piece_curves(stage, images, stationary, solved)
        return (*pieces, *_pole_curves(stage.problem, images, solved))


def _piece_curves(
    stage: Any, images: _Images, stationary: float, solved: Solved | None
) -> Iterator[Curve]:
    stretches = [_Stretch(index, 0.0, 1.0) for index in range(len(stage.parts))]
    if solved is not None:
        stretches = list(_stretches(solved.solution.mesh, len(stage.parts)))
    poor = solved is not None and solved.poor
    sizes = _probed(stage, stretches) if solved is None or poor else _seen(solved, stretches)

    for stretch, size in zip(stretches, sizes.tolist(), strict=True):
        part = stage.parts[stretch.piece]
        nodes, coefficients, unresolved = np.zeros(0, dtype=complex), np.zeros((0, 0)), False
        if solved is not None and stretch.kept:
            solution = solved.solution
            nodes = solution.mesh.nodes[stretch.panels].ravel()
            coefficients = solution.estimate.coefficients[stretch.panels]
            if poor:
                by_panel = solution.estimate.by_panel.max(axis=1)
                unresolved = float(by_panel[stretch.panels].sum()) > max(
                    solved.tol / len(stretches), float(by_panel.sum()) / 1000
                )
        flag = (
            "grows" if size > (_LARGE if poor else _HUGE) else "unresolved" if unresolved else None
        )
        line = _outline(part.shape, stretch, stationary)
        k, stated = np.concatenate([line, nodes]), partial(_piece_trace, stage.problem, stretch)
        reason = _reason(solved, stretch.kept, size, "|J − I|")
        for image in images(part):
            z, order = image.z(k), slice(None, None, -1 if image.backwards else 1)
            yield Curve(
                _OUTSIDE.get(part.label, part.label) if image.outside else part.label,
                z[: len(line)][order],
                stretch.kept,
                reason,
                size,
                flag,
                z[len(line) :][order],
                coefficients[order],
                partial(image.trace, stated),
            )


def _probed(stage: Any, stretches: list[_Stretch]) -> Real:
    """The largest |J − I| on each stretch."""
    inner = _fractions(24)[1:-1]
    k = [stage.parts[s.piece].shape.at(s.lower + (s.upper - s.lower) * inner) for s in stretches]
    excess = stage.problem.excess(
        np.concatenate(k), np.repeat([s.piece for s in stretches], len(inner))
    )
    sizes = np.nan_to_num(np.abs(excess), nan=0.0)
    return np.asarray(sizes.reshape(len(stretches), -1).max(axis=1))


def _seen(solved: Solved, stretches: list[_Stretch]) -> Real:
    """The same from the solver's own samples, which have resolved the jump unless it did poorly."""
    solution = solved.solution
    panels = solution.mesh.join(solution.cut.panels)
    kept = np.abs(solution.excess).max(axis=(1, 2, 3), initial=0)
    piece, lower, upper = np.array([(s.piece, s.lower, s.upper) for s in stretches]).T[..., None]
    middles = (panels.lower + panels.upper) / 2
    within = (panels.piece == piece) & (lower <= middles) & (middles <= upper)
    return np.asarray((within * np.concatenate([kept, solution.cut.sizes])).max(axis=1))


def _pole_curves(problem: Problem, images: _Images, solved: Solved | None) -> Iterator[Curve]:
    for index, pole in enumerate(problem.poles):
        kept = solved is None or bool(solved.solution.cut.kept_poles[index])
        size = abs(pole.residue) / (pole.radius or 1.0)
        k = pole.at(_ROUND if pole.radius else _ROUND[:1])
        nodes = np.array([pole.centre] if solved is not None and kept else [], dtype=complex)
        for image in images(pole):
            yield Curve(
                "pole",
                image.z(k),
                kept,
                _reason(solved, kept, abs(pole.residue), "the residue"),
                size,
                "grows" if abs(pole.residue) > _HUGE else None,
                image.z(nodes),
                np.zeros((0, 0)),
                partial(image.trace, partial(_pole_trace, pole)),
            )


def _stretches(mesh: Mesh, pieces: int) -> Iterator[_Stretch]:
    runs: list[list[_Stretch]] = [[] for _ in range(pieces)]
    columns = mesh.piece.tolist(), mesh.lower.tolist(), mesh.upper.tolist(), range(len(mesh))
    for piece, lower, upper, panel in sorted(zip(*columns, strict=True)):
        if runs[piece] and lower <= (last := runs[piece][-1]).upper + 1e-14:
            runs[piece][-1] = _Stretch(piece, last.lower, upper, panels=[*last.panels, panel])
        else:
            runs[piece].append(_Stretch(piece, lower, upper, panels=[panel]))
    for piece, kept in enumerate(runs):
        edge = 0.0
        for run in kept:
            if run.lower > edge + 1e-14:
                yield _Stretch(piece, edge, run.lower, kept=False)
            yield run
            edge = run.upper
        if edge < 1 - 1e-14:
            yield _Stretch(piece, edge, 1.0, kept=False)


def _outline(shape: Segment | Arc, stretch: _Stretch, stationary: float) -> Complex:
    """Points dense enough to look smooth at any zoom on an end or on the stationary point."""
    span = stretch.upper - stretch.lower
    if isinstance(shape, Arc):
        return shape.at(stretch.lower + span * _ROUND[::2])
    count = min(max(round(abs(shape.end - shape.start) * span / _STEP), 6), 64)
    k = shape.at(stretch.lower + span * _fractions(count))
    if not k.imag.any():
        near = stationary + np.concatenate([-_ENDS, _ENDS])
        k = np.sort(np.append(k.real, near[(near > k[0].real) & (near < k[-1].real)])) + 0j
    return k


@cache
def _fractions(count: int) -> Real:
    """So many that are evenly spaced, and more towards each end."""
    return np.concatenate([[0], _ENDS, np.linspace(0.04, 0.96, count), 1 - _ENDS[::-1], [1]])


def _piece_trace(problem: Problem, stretch: _Stretch, fractions: Real) -> tuple[Complex, Complex]:
    k = problem.pieces[stretch.piece].shape.at(
        stretch.lower + (stretch.upper - stretch.lower) * fractions
    )
    return k, problem.jump(k, np.full(len(k), stretch.piece))


def _pole_trace(pole: Pole, fractions: Real) -> tuple[Complex, Complex]:
    return pole.at(fractions), pole.jump(fractions)


def _reason(solved: Solved | None, kept: bool, size: float, what: str) -> str:
    if solved is None:
        return "Nothing is cut before the last stage."
    if not kept:
        return (
            f"Cut: {what} is at most {size:.1e} here, below the threshold {solved.threshold:.1e}."
        )
    if size < solved.threshold:
        return f"Kept: {what} is only {size:.1e}, but here it weighs more in a and b."
    return f"Kept: {what} reaches {size:.1e}, above the threshold {solved.threshold:.1e}."
