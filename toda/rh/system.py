"""The collocation system of a problem on a mesh.

With Φ = F + Cu and Φ± = Φ̄ ± u/2, the jump condition is u (I + J)/2 = Φ̄ (J − I). It is imposed
at the Gauss nodes, which avoid the junctions. The symmetries bring in conj u, so the system is
real: each unknown is the pair Re u, −Im u, and each equation its real and its imaginary part.
"""

import numpy as np
from scipy.linalg import lapack

from toda.arrays import Complex, Index, Real
from toda.cancel import checkpoint
from toda.rh.cauchy import between_poles, cauchy_matrix, sources
from toda.rh.mesh import Mesh
from toda.rh.query import Query
from toda.rh.shapes import Pole

_PARTS = np.array([1, -1j])  # the real and the imaginary part of x are Re (x times these)
_ROWS = 96  # that are multiplied at a time, in the cache


class System:
    """Unknown α is component column[α] of the density at source node[α]; poles come last.

    Where a jump is triangular only in a frame that varies, the density's other component is
    `_tied[α]` times that. `excess` is J − I at the nodes.
    """

    def __init__(self, mesh: Mesh, excess: Complex, poles: tuple[Pole, ...]) -> None:
        self.mesh, self.poles = mesh, poles
        self.centres = np.array([pole.centre for pole in poles], dtype=complex)
        self.points, self.weights = sources(mesh, self.centres)
        order = mesh.rule.order
        self.panel, column = np.nonzero(mesh.columns)
        tied = np.zeros((len(column), order), dtype=complex)
        is_tied = mesh.problem.real & (mesh.columns.sum(axis=1) == 1)[self.panel]
        if is_tied.any():
            column[is_tied], tied[is_tied] = _ties(excess[self.panel[is_tied]])
        self._is_tied = is_tied.repeat(order)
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
        self.matrix = self._assemble(excess.reshape(-1, 2, 2))
        self._factors, self._pivots, _ = lapack.dgetrf(self.matrix.T)

    def _assemble(self, excess: Complex) -> Real:
        """A real equation is Re Σ p u, so its row is the complex p read as pairs of reals."""
        node, column, size = self.node, self.column, len(self.node)
        own, forcing = _equations(excess, self._is_real[: len(excess)], self.poles)
        own, forcing = own[node, :, column], forcing[node, :, column]
        scale = np.maximum(1, np.abs(forcing).max(axis=1))[:, None]
        own[: len(self._is_tied)][self._is_tied] = 1
        self._forcing = forcing / (scale * self._units[:, None])

        images, places, shares = self._images()
        factors = -_PARTS[:, None] * self._forcing[:, None]
        factors = np.concatenate([factors, factors.conj()], axis=2)[..., : len(places)]
        matrix = np.empty((size, 2, size), dtype=complex)
        order, start = self.mesh.rule.order, 0
        # A panel at a time, which stays in the cache and serves both its columns, then the poles.
        blocks = [(columns, order) for columns in self.mesh.columns.sum(axis=1).tolist()]
        if self.poles:
            blocks.append((1, len(self.poles)))
        for columns, count in blocks:
            checkpoint()
            rows = slice(start, start + columns * count)
            means = images[node[start] : node[start] + count].take(places, axis=1)
            if shares is not None:
                means *= shares
            out = matrix[rows].reshape(columns, count, 2, size)
            np.matmul(factors[rows].reshape(columns, count, 2, -1), means, out=out)
            start = rows.stop
        matrix[..., size - len(self.poles) :] *= self._units[size - len(self.poles) :]

        unknown = np.full((len(self.points), 2), -1)
        unknown[node, column] = np.arange(size)
        rows, which = np.nonzero(unknown[node] >= 0)
        matrix[rows, :, unknown[node[rows], which]] += (own / scale)[rows, which, None] * _PARTS
        return matrix.view(float).reshape(2 * size, 2 * size)

    def _images(self) -> tuple[Complex, Index, Complex | None]:
        """How the unknowns make Φ̄ at source i: with c = images[i, places] · shares, its component
        j is c[j] u + conj(c[j + 2] u). A problem with no symmetry has only the first term.
        """
        mesh, k, count = self.mesh, self.points, len(self.points)
        index, none = np.arange(count), np.full(count, -1)
        targets, own = [k], [index]
        is_other = np.arange(2)[:, None] != self.column
        if mesh.problem.symmetric:
            targets += [-k, -k.conj(), k.conj()]
            own += [none, np.where(index < mesh.nodes.size, -1, index)]
            own += [np.where(self._is_real, index, -1)]
            image, shares = np.concatenate([is_other, is_other + 2]), None
        else:
            if mesh.problem.real:
                targets, own = [k, k.conj()], [index, none]
            image = np.arange(len(targets)).repeat(2)[:, None]
            shares = np.tile(np.where(is_other, self._tied, 1), (len(targets), 1))
        images = cauchy_matrix(
            mesh, self.centres, np.array(targets).T.ravel(), np.array(own).T.ravel()
        ).reshape(count, len(targets), count)
        if mesh.problem.symmetric and self.poles:
            images[mesh.nodes.size :, ::2, mesh.nodes.size :] = between_poles(self.poles)[:, None]
        return images.reshape(count, -1), image * count + self.node, shares

    def right_hand_sides(self, backgrounds: Complex) -> Real:
        """From F at the sources, of shape (sources, 2, solutions)."""
        values = backgrounds[self.node]
        return _pairs(self._forcing[:, :1] * values[:, 0] + self._forcing[:, 1:] * values[:, 1])

    def functionals(self, weights: Complex) -> Real:
        """The vectors that give Re ∫ u · w dk, from w at the sources."""
        values = weights[self.node, self.column]
        if self._is_tied.any():
            values += weights[self.node, 1 - self.column] * self._tied[:, None]
        return _pairs(values * (self.weights[self.node] * self._units)[:, None])

    def solve(self, vectors: Real, adjoint: bool = False) -> Real:
        return lapack.dgetrs(self._factors, self._pivots, vectors, trans=int(not adjoint))[0]

    def products(self, vectors: Real, moduli: Real) -> tuple[Real, Real]:
        """A · vectors and |A| · moduli, in one pass over the matrix."""
        signed, summed = np.empty((2, *vectors.shape))
        for start in range(0, len(self.matrix), _ROWS):
            rows = slice(start, start + _ROWS)
            signed[rows] = self.matrix[rows] @ vectors
            summed[rows] = np.abs(self.matrix[rows]) @ moduli
        return signed, summed

    def density(self, query: Query, which: int) -> Complex:
        """u for one of the query's solutions."""
        sides = self.right_hand_sides(query.backgrounds(self.points))[:, which]
        unknowns = self.solve(sides)
        return self.densities(unknowns + self.solve(sides - self.matrix @ unknowns))

    def densities(self, unknowns: Real) -> Complex:
        """The stated part of u at the sources, of shape (sources, 2), for one solution."""
        density = np.zeros((len(self.points), 2), dtype=complex)
        values = (unknowns[::2] - 1j * unknowns[1::2]) * self._units
        density[self.node, 1 - self.column] = values * self._tied
        density[self.node, self.column] += values
        return density


def _pairs(values: Complex) -> Real:
    """Each row as two: its real part, and its imaginary part."""
    return np.concatenate([values.real, values.imag], axis=1).reshape(2 * len(values), -1)


def _ties(excess: Complex) -> tuple[Index, Complex]:
    """For panels on which J − I has rank one: the column that stays the larger, and at each node
    the other column over it.
    """
    sizes = (np.abs(excess) ** 2).sum(axis=2) + 1e-290
    column = (sizes / sizes.sum(axis=2, keepdims=True)).min(axis=1).argmax(axis=1)
    panel = np.arange(len(excess))
    overlap = (excess[panel, ..., column].conj() * excess[panel, ..., 1 - column]).sum(axis=2)
    return column, overlap / sizes[panel, :, column]


def _equations(
    excess: Complex, is_real: np.ndarray, poles: tuple[Pole, ...]
) -> tuple[Complex, Complex]:
    """X and Y in u X = Φ̄ Y, at every source.

    On the real line of a symmetric problem u₂ = −conj u₁, and one complex equation must do. It
    is taken from u = Φ̄ · 2(J − J⁻¹)/(2 + tr J), whose two columns are equivalent however small
    J₂₂ is.
    """
    identity = np.eye(2)
    own, forcing = identity + excess / 2, excess.copy()
    trace = np.trace(excess[is_real], axis1=1, axis2=2)[:, None, None]
    own[is_real] = identity
    forcing[is_real] = (4 * excess[is_real] - 2 * trace * identity) / (4 + trace)
    if poles:
        own = np.concatenate([own, np.broadcast_to(identity, (len(poles), 2, 2))])
        forcing = np.concatenate([forcing, [pole.matrix for pole in poles]])
    return own, forcing
