"""Many sites at many times, in rounds: each gives the next method the points still unsettled.

A round is cut into tasks that may run anywhere. The cuts do not depend on the executor.
"""

from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from functools import partial

import numpy as np

from toda.arrays import Index, Real
from toda.deformations.regions import REGIONS, region_map
from toda.inverse.methods import taylor
from toda.inverse.methods.contours import blocks
from toda.inverse.results import RIEMANN_HILBERT, Profile
from toda.inverse.search import NAMES, STEPPING, Method, Search
from toda.lattice import Lattice
from toda.parallel import pool
from toda.scattering.spectrum import centre

_SOLVES_PER_CHUNK = 12  # a few tenths of a second

_Task = tuple[Method, list[tuple[float, Index]]]


def pieces(
    data: Lattice,
    sites: Index,
    times: Sequence[float],
    tol: float,
    may_step: bool,
    executor: Executor | None,
) -> Generator[Profile, None, None]:
    """Every pair of the distinct, rising sites and the distinct times, once."""
    searches = {t: Search(data, sites, t, tol, may_step, len(times)) for t in times}
    regions, names, origin = np.array(REGIONS, dtype=str), np.array(NAMES), centre(data)

    def piece(t: float, n: Index, rows: Real) -> Iterator[Profile]:
        if len(n):
            region, method = regions[region_map(n - origin, t)], names[rows[3].astype(int)]
            yield Profile(n, t, rows[0], rows[1], rows[2], region, tol, method)

    waiting: dict[float, Index] = {}  # for time stepping, which one run serves best
    while searches:
        tasks: list[_Task] = []
        for t in [t for t in searches if t not in waiting]:
            if (step := next(searches[t], None)) is None:
                yield from piece(t, *searches.pop(t).unsettled())
            elif step[0] == STEPPING:
                waiting[t] = step[1]
            else:
                runs = chunks(step[1], t) if step[0].name == RIEMANN_HILBERT else [step[1]]
                tasks += [(step[0], [(t, run)]) for run in runs]
        if not tasks:
            ordered = sorted(waiting.items(), key=lambda request: abs(request[0]))
            ways = ([r for r in ordered if (r[0] < 0) == backwards] for backwards in (False, True))
            tasks, waiting = [(STEPPING, requests) for requests in ways if requests], {}
        with closing(pool.run(partial(_work, data, tol), tasks, executor)) as results:
            for (method, requests), answers in results:
                for (t, n), rows in zip(requests, answers, strict=True):
                    yield from piece(t, *searches[t].record(method, n, rows))


def chunks(sites: Index, t: float) -> list[Index]:
    """Cut rising sites into runs whose contours cost about the same."""
    solves = blocks.solves(sites, t)
    count = max(1, round(solves[-1] / _SOLVES_PER_CHUNK))
    runs = np.split(sites, np.searchsorted(solves, solves[-1] * np.arange(1, count) / count))
    return [run for run in runs if len(run)]


def _work(data: Lattice, tol: float, task: _Task) -> tuple[_Task, list[Real]]:
    method, requests = task
    if method == STEPPING:
        return task, [np.pad(rows, ((0, 1), (0, 0))) for rows in taylor.solve_sites(data, requests)]
    return task, [method.solve(data, n, t, tol) for t, n in requests]
