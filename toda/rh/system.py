"""The collocation system of a problem on a mesh.

With Φ = F + Cu and Φ± = Φ̄ ± u/2, the jump condition is u (I + J)/2 = Φ̄ (J − I). It is imposed
at the Gauss nodes, which avoid the junctions. The symmetries bring in conj u, so the system is
real.
"""

import numpy as np
from scipy.linalg import lapack

from toda.arrays import Complex, Index, Real
from toda.rh.cauchy import between_poles, cauchy_matrix, sources
from toda.rh.mesh import Mesh
from toda.rh.query import Query
from toda.rh.shapes import Pole


class System:
    """Unknown α is component column[α] of the density at source node[α]; poles come last.

    Where a jump is triangular only in a frame that varies, the density's other component is
    `_tied[α]` times that.
    """

    def __init__(self, mesh: Mesh, jumps: Complex, poles: tuple[Pole, ...]) -> None:
        self.mesh, self.poles = mesh, poles
        self.centres = np.array([pole.centre for pole in poles], dtype=complex)
        self.points, self.weights = sources(mesh, self.centres)
        order = mesh.rule.order
        self.panel, column = np.nonzero(mesh.columns)
        tied = np.zeros((len(column), order), dtype=complex)
        self._is_tied = mesh.problem.real & (mesh.columns.sum(axis=1) == 1)[self.panel]
        if self._is_tied.any():
            column[self._is_tied], tied[self._is_tied] = _ties(jumps[self.panel[self._is_tied]])
        self._tied = np.append(tied, np.zeros(len(poles)))
        self.node = np.concatenate(
            [
                (self.panel[:, None] * order + np.arange(order)).ravel(),
                mesh.nodes.size + np.arange(len(poles)),
            ]
        )
        pole_columns = np.array([pole.column for pole in poles], dtype=np.int64)
        self.column = np.concatenate([np.repeat(column, order), pole_columns])
        self._is_real = np.concatenate([np.repeat(mesh.is_real, order), np.zeros(len(poles), bool)])
        # A pole's unknown is in units of the root of its residue, which keeps close pairs well
        # scaled.
        self._units = np.ones(len(self.node))
        self._units[len(self.node) - len(poles) :] = np.sqrt(
            [min(abs(p.residue), 1) + 1e-200 for p in poles]
        )
        self.matrix = self._assemble(jumps.reshape(-1, 2, 2))
        self._factors, self._pivots, _ = lapack.dgetrf(self.matrix.T)

    def _assemble(self, jumps: Complex) -> Real:
        node, column, size = self.node, self.column, len(self.node)
        own, forcing = _equations(jumps, self._is_real[: len(jumps)], self.poles)
        scale = np.maximum(1, np.abs(forcing[node, :, column]).max(axis=1))[:, None]
        own = own[node, :, column] / scale
        tied = np.flatnonzero(np.repeat(self._is_tied, self.mesh.rule.order))
        own[tied] = 1 / scale[tied]
        self._forcing = forcing[node, :, column] / (scale * self._units[:, None])
        same, other = (
            (-self._forcing).take(column, axis=1),
            (-self._forcing).take(1 - column, axis=1),
        )
        for factors in (same, other):
            factors[:, size - len(self.poles) :] *= self._units[size - len(self.poles) :]

        k, index = self.points, np.arange(len(self.points))
        if self.mesh.problem.symmetric:
            none = np.full(len(k), -1)
            on_edge = np.where(index >= len(jumps), index, -1)
            images = cauchy_matrix(
                self.mesh,
                self.centres,
                np.concatenate([k, -k.conj(), -k, k.conj()]),
                np.concatenate([index, on_edge, none, np.where(self._is_real, index, -1)]),
            ).reshape(4, len(k), len(k))
            images[:2, len(jumps) :, len(jumps) :] = between_poles(self.poles)
            if size != len(k):
                images = images.reshape(4, -1).take(node[:, None] * len(k) + node, axis=1)
            np.conjugate(images[1::2], out=images[1::2])
            images[:2] *= same
            images[2:] *= other
            images[:2] += images[2:]
            linear, conjugate = images[:2]
        else:
            linear = cauchy_matrix(self.mesh, self.centres, k, index)[node][:, node]
            linear *= same + other * self._tied
            conjugate = np.zeros_like(linear)
            if self.mesh.problem.real:
                conjugate = cauchy_matrix(self.mesh, self.centres, k.conj()).conj()[node][:, node]
                conjugate *= same + other * self._tied.conj()
        rows, columns = np.nonzero(node[:, None] == node)
        linear[rows, columns] += own[rows, column[columns]]

        matrix = np.empty((2, size, 2, size))
        np.add(linear.real, conjugate.real, out=matrix[0, :, 0])
        np.subtract(conjugate.imag, linear.imag, out=matrix[0, :, 1])
        np.add(linear.imag, conjugate.imag, out=matrix[1, :, 0])
        np.subtract(linear.real, conjugate.real, out=matrix[1, :, 1])
        return matrix.reshape(2 * size, 2 * size)

    def right_hand_sides(self, backgrounds: Complex) -> Real:
        """From F at the sources, of shape (sources, 2, solutions)."""
        values = backgrounds[self.node]
        forced = self._forcing[:, :1] * values[:, 0] + self._forcing[:, 1:] * values[:, 1]
        return np.concatenate([forced.real, forced.imag])

    def functionals(self, weights: Complex) -> Real:
        """The vectors that give Re ∫ u · w dk, from w at the sources."""
        values = weights[self.node, self.column]
        if self._is_tied.any():
            values += weights[self.node, 1 - self.column] * self._tied[:, None]
        values *= (self.weights[self.node] * self._units)[:, None]
        return np.concatenate([values.real, -values.imag])

    def solve(self, vectors: Real, adjoint: bool = False) -> Real:
        return lapack.dgetrs(self._factors, self._pivots, vectors, trans=int(not adjoint))[0]

    def density(self, query: Query, which: int) -> Complex:
        """u for one of the query's solutions."""
        sides = self.right_hand_sides(query.backgrounds(self.points))[:, which]
        unknowns = self.solve(sides)
        return self.densities(unknowns + self.solve(sides - self.matrix @ unknowns))

    def densities(self, unknowns: Real) -> Complex:
        """The stated part of u at the sources, of shape (sources, 2), for one solution."""
        size = len(self.node)
        density = np.zeros((len(self.points), 2), dtype=complex)
        values = (unknowns[:size] + 1j * unknowns[size:]) * self._units
        density[self.node, 1 - self.column] = values * self._tied
        density[self.node, self.column] += values
        return density


def _ties(jumps: Complex) -> tuple[Index, Complex]:
    """For panels on which J − I has rank one: the column that stays the larger, and at each node
    the other column over it.
    """
    change = jumps - np.eye(2)
    sizes = (np.abs(change) ** 2).sum(axis=2) + 1e-40
    column = (sizes / sizes.sum(axis=2, keepdims=True)).min(axis=1).argmax(axis=1)
    panel = np.arange(len(jumps))
    overlap = (change[panel, ..., column].conj() * change[panel, ..., 1 - column]).sum(axis=2)
    return column, overlap / sizes[panel, :, column]


def _equations(
    jumps: Complex, is_real: np.ndarray, poles: tuple[Pole, ...]
) -> tuple[Complex, Complex]:
    """X and Y in u X = Φ̄ Y, at every source.

    On the real line of a symmetric problem u₂ = −conj u₁, and one complex equation must do. It
    is taken from u = Φ̄ · 2(J − J⁻¹)/(2 + tr J), whose two columns are equivalent however small
    J₂₂ is.
    """
    identity = np.eye(2)
    own, forcing = (jumps + identity) / 2, jumps - identity
    trace = np.trace(jumps[is_real], axis1=1, axis2=2)[:, None, None]
    own[is_real] = identity
    forcing[is_real] = (4 * jumps[is_real] - 2 * trace * identity) / (2 + trace)
    if poles:
        own = np.concatenate([own, np.broadcast_to(identity, (len(poles), 2, 2))])
        forcing = np.concatenate([forcing, [pole.matrix for pole in poles]])
    return own, forcing
