"""A reference for tests: Taylor-series time stepping in extended precision, good to about 1e-15."""

import numpy as np

ORDER = 22


def evolve(data, sites, t):
    """a and b at these sites."""
    sites = np.asarray(sites)
    radius = np.abs(data.b).max(initial=0) + 2 * data.a.max(initial=0.5)
    kappa = np.arccosh(max(radius, 1.01))
    margin = int(abs(t) * np.sinh(kappa) / kappa + 12 * abs(t) ** (1 / 3)) + 25
    ends = np.concatenate([data.n, sites])
    lattice = np.arange(ends.min() - margin, ends.max() + margin)
    a, b = (np.zeros((ORDER + 1, len(lattice)), dtype=np.longdouble) for _ in range(2))
    a[0], b[0] = data.at(lattice)
    steps = int(abs(t) * max(radius, 1) * 5) + 1
    step = np.longdouble(t) / steps
    slopes = np.zeros_like(b)
    for _ in range(steps):
        for m in range(ORDER):
            slopes[m, :-1] = np.diff(b[m])
            a[m + 1] = np.einsum("ij,ij->j", a[: m + 1], slopes[m::-1]) * step / (m + 1)
            squares = np.einsum("ij,ij->j", a[: m + 1], a[m::-1])
            b[m + 1, 1:] = 2 * np.diff(squares) * step / (m + 1)
        a[0], b[0] = a[::-1].sum(axis=0), b[::-1].sum(axis=0)
    return a[0, sites - lattice[0]].astype(float), b[0, sites - lattice[0]].astype(float)
