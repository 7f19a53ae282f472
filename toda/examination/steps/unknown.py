"""The solution of a step's problem itself, at any λ and any stage: its row for the site n."""

import numpy as np

from toda.arrays import Complex
from toda.inverse.methods.steps.attempt import Attempt
from toda.rh.cauchy import transform
from toda.steps.deformation import Deformation
from toda.steps.frames import inverse
from toda.steps.stages import Opened

_BATCH = 512  # points at a time, so that the Cauchy matrix stays in the cache


def row(attempt: Attempt, stage: Opened | Deformation, k: Complex) -> Complex:
    """Up to a constant. On the real line it is the limit from above."""
    upper, back = np.unique(k.real + 1j * np.abs(k.imag).clip(1e-15), return_inverse=True)
    batches = np.array_split(upper, 1 + len(upper) // _BATCH)
    values = np.concatenate([_upper(attempt, stage, batch) for batch in batches])[back]
    return np.where(k.imag[:, None] < 0, values.conj(), values)


def _upper(attempt: Attempt, stage: Opened | Deformation, k: Complex) -> Complex:
    solved, mesh = attempt.deformation, attempt.solution.mesh
    frame, start, site, _ = solved.scaling
    z = np.tile(frame[1] + 0j, (len(k), 1))
    if len(mesh):
        z += transform(mesh, np.zeros(0, dtype=complex), frame[1] @ attempt.density, k)
    if not isinstance(stage, Opened):
        return z

    # Undo the model and the lenses that were solved with, and put in those of this stage.
    had = solved.fields(k, [(path.lens, path.holds(k)) for path in solved.paths])
    wanted = stage.fields(k, [(path.lens, path.holds(k)) for path in stage.paths])
    change = np.exp(np.outer(wanted.exponent - had.exponent, [1, -1]))
    to_outer = _into_lenses(had.entries, k, undo=True) * change[:, None]
    relensing = to_outer @ _into_lenses(wanted.entries, k)
    values = (z[:, None] @ inverse(frame) @ had.model @ relensing)[:, 0]
    within = np.abs(k) < solved.radius
    values[within] = (z[:, None] @ inverse(start) @ wanted.pair(site))[within, 0]
    return values.astype(complex)


def _into_lenses(entries: Complex, k: Complex, undo: bool = False) -> Complex:
    """The matrix that takes the outer pair to the pair inside the lenses, or its inverse.

    A point has both entries only in the loop of a flipped pole, inside the lens of its side of x.
    """
    upper, lower = np.tile(np.eye(2, dtype=entries.dtype), (2, len(k), 1, 1))
    upper[:, 0, 1], lower[:, 1, 0] = entries if undo else -entries
    is_lower_first = (k.real > 0) != undo
    return np.where(is_lower_first[:, None, None], lower @ upper, upper @ lower)
