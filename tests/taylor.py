"""A reference for tests: Taylor-series time stepping in extended precision, good to about 1e-15."""

import numpy as np

ORDER = 22


def evolve(data, sites, t):
    """a and b at these sites."""
    sites = np.asarray(sites)
    ends = np.concatenate([[data.first - 1, data.first + len(data.a)], sites])
    a, b = data.at(np.arange(ends[0], ends[1] + 1))
    radius = margin = 0
    for rest_a, rest_b in (a[0], b[0]), (a[-1], b[-1]):
        radius = max(radius, reach := np.abs(b - rest_b).max() + 2 * a.max())
        kappa, time = np.arccosh(max(reach / (2 * rest_a), 1.01)), 2 * rest_a * abs(t)
        margin = max(margin, int(time * np.sinh(kappa) / kappa + 12 * time ** (1 / 3)) + 25)
    lattice = np.arange(ends.min() - margin, ends.max() + margin)
    a, b = (np.zeros((ORDER + 1, len(lattice)), dtype=np.longdouble) for _ in range(2))
    a[0], b[0] = data.at(lattice)
    a[0] **= 2  # in a², the equations have only one product
    steps = int(abs(t) * radius * 5) + 1
    step = np.longdouble(t) / steps
    slopes = np.zeros_like(b)
    for _ in range(steps):
        for m in range(ORDER):
            slopes[m, :-1] = b[m, 1:] - b[m, :-1]
            a[m + 1] = np.einsum("ij,ij->j", a[: m + 1], slopes[m::-1]) * (2 * step / (m + 1))
            b[m + 1, 1:] = (a[m, 1:] - a[m, :-1]) * (2 * step / (m + 1))
        a[0], b[0] = a[::-1].sum(axis=0), b[::-1].sum(axis=0)
    index = sites - lattice[0]
    return np.sqrt(a[0, index]).astype(float), b[0, index].astype(float)
