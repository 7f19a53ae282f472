"""Contour truncation: drop the panels and poles whose jump is the identity to a threshold."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from toda.arrays import Complex, Mask, Real
from toda.rh.cauchy import between_poles
from toda.rh.mesh import Mesh
from toda.rh.query import Query
from toda.rh.shapes import Pole

_PROBES = np.array([-0.9999, -0.3127, 0.3571, 0.9999])
_FEW_NODES = 300  # which cost less than another call for jumps


@dataclass(frozen=True)
class Cut:
    """The panels dropped so far with the largest |J − I| seen on each, which poles are kept, and
    ∫ |J − I| |dk| over what is dropped.
    """

    panels: Mesh
    sizes: Real
    kept_poles: Mask
    mass: float

    @property
    def poles(self) -> tuple[Pole, ...]:
        """Those kept."""
        return tuple(compress(self.panels.problem.poles, self.kept_poles))


def truncate(mesh: Mesh, query: Query, threshold: float) -> tuple[Mesh, Cut, Complex | None]:
    """A first, cheap pass, from four probes on each panel.

    If the short panels are few, the same call samples their nodes, and returns J − I there.
    """
    short = ~mesh.is_long
    short &= short.sum() * mesh.rule.order <= _FEW_NODES
    probed, at_nodes = mesh.excess((_PROBES, slice(None)), (mesh.rule.nodes, short))
    poles = mesh.problem.poles
    gains = query.gain(np.array([pole.centre for pole in poles], dtype=complex))
    residues = np.array([abs(pole.residue) for pole in poles])
    columns = np.array([pole.column for pole in poles])
    # Beside a pole of the other column Φ is large, and a small residue counts for more.
    field = 1 + (np.abs(between_poles(poles)) * (columns != columns[:, None])) @ residues
    strength = gains * residues * field * field
    kept = strength >= threshold
    mass = 2 * np.pi * float(strength[~kept].sum())
    cut = Cut(mesh.take(np.zeros(len(mesh), bool)), np.zeros(0), kept, mass)
    keep, cut = drop(mesh, probed, query.gain(mesh.at(_PROBES)), threshold, cut)
    return mesh.take(keep), cut, at_nodes[keep[short]] if short.any() else None


def drop(mesh: Mesh, excess: Complex, gain: Real, threshold: float, cut: Cut) -> tuple[Mask, Cut]:
    """Which panels to keep, from J − I and its `gain` at some points of each, and the record of
    the cut with the others added.
    """
    sizes = np.abs(excess).max(axis=(2, 3))
    weighted = (sizes * gain).max(axis=1)
    small = weighted < threshold
    if small.any():
        cut = Cut(
            cut.panels.join(mesh.take(small)),
            np.concatenate([cut.sizes, sizes[small].max(axis=1)]),
            cut.kept_poles,
            cut.mass + float(weighted[small] @ mesh.lengths[small]),
        )
    return ~small, cut
