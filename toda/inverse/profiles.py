"""The solution at many sites: requests are cut into chunks, which may run anywhere."""

import math
import warnings
from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from itertools import islice

import numpy as np

from toda import checks
from toda.arrays import Index
from toda.deformations.regions import Region
from toda.errors import AccuracyWarning, TodaError
from toda.initial import InitialData
from toda.inverse.blocks import solve_sites
from toda.inverse.results import Profile
from toda.parallel import pool
from toda.scattering import scatter

MAX_SITES = 5_000_000

_SOLVES_PER_CHUNK = 12  # a few tenths of a second
_REGION_TEXT = np.array(list(Region), dtype=str).dtype


def profile(
    data: InitialData,
    sites: Iterable[int],
    t: float,
    tol: float = 1e-10,
    *,
    executor: Executor | None = None,
) -> Profile:
    """a and b at `sites`, in the order given, by inverse scattering.

    Neighbouring sites share solves, so a run of them costs far less than as many calls of `solve`.
    A long job uses all cores, or `executor` if one is given. Any estimate above `tol` comes with
    one `AccuracyWarning`.
    """
    n, t, tol = checked_sites(sites), checks.time(t), checks.tolerance(tol)
    with closing(profile_chunks(data, n, t, tol, executor=executor)) as chunks:
        result = gather(chunks, n, t, tol)
    if warning := shortfall(result):
        warnings.warn(warning, AccuracyWarning, stacklevel=2)
    return result


def profile_chunks(
    data: InitialData,
    sites: Iterable[int],
    t: float,
    tol: float = 1e-10,
    *,
    executor: Executor | None = None,
) -> Generator[Profile, None, None]:
    """The same work as `profile`, yielded in pieces as they finish, without warnings.

    Each distinct site comes once, and rises within its piece. `close()` cancels the rest.
    """
    n, t, tol = checked_sites(sites), checks.time(t), checks.tolerance(tol)
    if executor is not None and not isinstance(executor, Executor):
        raise TodaError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}; "
            "for Dask, pass client.get_executor()"
        )
    scatter(data)  # refuses bad data now, and here
    return pool.run(partial(solve_sites, data, t=t, tol=tol), _chunks(_distinct(n), t), executor)


def checked_sites(sites: Iterable[int]) -> Index:
    """The sites as an array. Too many are refused before they are listed."""
    if isinstance(sites, range):
        sites = sites[: MAX_SITES + 1]
    elif isinstance(sites, Iterable) and not isinstance(sites, np.ndarray | Sequence):
        sites = list(islice(sites, MAX_SITES + 1))
    if isinstance(sites, np.ndarray):
        check_count(sites.size)
    elif isinstance(sites, Sequence):
        check_count(len(sites))
    return checks.sites(sites)


def check_count(count: int) -> None:
    if count > MAX_SITES:
        raise TodaError(
            f"the request is for more than {MAX_SITES:,} sites, which is the limit; "
            "take a narrower range or a longer step"
        )


def gather(chunks: Iterable[Profile], n: Index, t: float, tol: float) -> Profile:
    """Join chunks in the order of the sites n. Sites that no chunk holds are left out."""
    distinct = _distinct(n)
    a, b, error = np.empty((3, distinct.size))
    region, found = np.empty(distinct.size, _REGION_TEXT), np.zeros(distinct.size, dtype=bool)
    for chunk in chunks:
        k = np.searchsorted(distinct, chunk.n)
        a[k], b[k], error[k], region[k], found[k] = (
            chunk.a,
            chunk.b,
            chunk.error,
            chunk.region,
            True,
        )
    if distinct is n and found.all():
        return Profile(n, t, a, b, error, region, tol)
    k = np.searchsorted(distinct, n)
    k = k[found[k]]
    return Profile(distinct[k], t, a[k], b[k], error[k], region[k], tol)


def shortfall(result: Profile) -> str | None:
    """A sentence on the sites that miss the tolerance, if any do."""
    count = np.count_nonzero(result.error > result.tol)
    if not count:
        return None
    worst = result.error.argmax()
    return (
        f"At t = {result.t:g}, the estimated error is above the tolerance {result.tol:g} at "
        f"{count:,} of {len(result):,} sites; it is {result.error[worst]:.1e} at "
        f"n = {result.n[worst]}. Solve that point alone to see why."
    )


def _distinct(n: Index) -> Index:
    if (np.diff(n) > 0).all():
        return n
    n = np.sort(n)
    return n[np.diff(n, prepend=n[0] - 1) > 0]


def _chunks(n: Index, t: float) -> list[Index]:
    """Cut rising sites into runs of about equal cost. The cuts do not depend on the executor."""
    if not n.size:
        return []
    block = min(max(2 * math.sqrt(abs(t)), 8), 240)  # the sites that one solve serves
    gaps = np.diff(n, prepend=n[0])
    solves = np.cumsum(np.where(gaps > min(block, 16), 0.5, gaps / block))
    count = max(1, round(solves[-1] / _SOLVES_PER_CHUNK))
    return np.split(n, np.searchsorted(solves, solves[-1] * np.arange(1, count) / count))
