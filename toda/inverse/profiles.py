"""The solution at many sites, and at many times."""

import warnings
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing
from typing import Any

import numpy as np

from toda import checks, progress
from toda.arrays import Index, Real
from toda.deformations.regions import Region
from toda.direct import scatter
from toda.errors import AccuracyWarning, TodaError
from toda.inverse import rounds
from toda.inverse.motion import Motion
from toda.inverse.results import METHODS, WAVE_FIT, Evolution, Profile
from toda.inverse.search import Search
from toda.lattice import Lattice, require_data

_COLUMNS = {
    "a": float,
    "b": float,
    "error": float,
    "region": np.array(list(Region), dtype=str).dtype,
    "method": np.array(METHODS).dtype,
}


def profile(
    data: Lattice,
    sites: Iterable[int],
    t: float,
    tol: float = 1e-10,
    *,
    method: str = "auto",
    executor: Executor | None = None,
) -> Profile:
    """Find a and b at many sites and one time.

    Neighbouring sites share their work, so a run of them costs far less than as many calls of
    `solve`.

    Parameters
    ----------
    data : InitialData
        The lattice at t = 0.
    sites : iterable of int
        Any row or column of whole numbers, such as a range, in any order. At most 5,000,000.
    t : float
        The time.
    tol : float
        The absolute error allowed in a and b.
    method : {"auto", "inverse-scattering", "wave-fit"}
        The first two are as for `solve`, and the result names the method of each site. At large t
        they fit a wave to a few solved runs wherever that is cheaper. "wave-fit" does only that,
        for a quick look at a huge window: the sites that it leaves have an infinite error.
    executor : concurrent.futures.Executor, optional
        Where the work is done. By default a short job runs in this process, and a long one starts
        a process for each core. For a Dask cluster, pass ``client.get_executor()``. Work that an
        executor loses is done again here.

    Returns
    -------
    Profile
        In the order of `sites`.

    Raises
    ------
    TodaError
        As `solve` does.

    Warns
    -----
    AccuracyWarning
        Once, if any site's estimated error is above `tol`.

    Examples
    --------
    >>> import toda
    >>> soliton = toda.InitialData.from_solitons(zeta=[-0.5], position=[0])
    >>> profile = toda.profile(soliton, range(200), t=100)
    >>> print(profile.n[profile.b.argmin()], profile.error.max() < 1e-10)
    108 True
    """
    n, t, tol = checks.sites(sites), checks.time(t), checks.tolerance(tol)
    chunks = profile_chunks(data, n, t, tol, method=method, executor=executor)
    with closing(chunks), progress.task("profile", n.size) as task:
        result = gather(counted(chunks, task), n, t, tol)
    if warning := shortfall(result):
        warnings.warn(warning, AccuracyWarning, stacklevel=2)
    return result


def profile_chunks(
    data: Lattice,
    sites: Iterable[int],
    t: float,
    tol: float = 1e-10,
    *,
    method: str = "auto",
    executor: Executor | None = None,
) -> Generator[Profile, None, None]:
    """Do the work of `profile`, and yield it in pieces as they finish.

    It does not warn: compare each piece's `error` with its `tol`.

    Parameters
    ----------
    data, sites, t, tol, method, executor
        As for `profile`.

    Yields
    ------
    Profile
        Some of the sites, in rising order. Each distinct site comes once. Calling ``close()`` on
        the generator cancels the rest.

    Examples
    --------
    >>> import toda
    >>> chunks = toda.profile_chunks(toda.preset("impurity"), range(-20, 20), t=10)
    >>> sum(len(chunk) for chunk in chunks)
    40
    """
    return evolution_chunks(data, sites, [t], tol, method=method, executor=executor)


def evolution(
    data: Lattice,
    sites: Iterable[int],
    times: Iterable[float],
    tol: float = 1e-10,
    *,
    method: str = "auto",
    executor: Executor | None = None,
) -> Evolution:
    """Find a and b at many sites and many times.

    Parameters
    ----------
    data, sites
        As for `profile`.
    times : iterable of float
        In any order. There may be 100,000 of them, and 5,000,000 points in all.
    tol, method, executor
        As for `profile`.

    Returns
    -------
    Evolution
        With a row for each time and a column for each site, in the orders given.

    Raises
    ------
    TodaError
        As `solve` does.

    Warns
    -----
    AccuracyWarning
        Once, if any point's estimated error is above `tol`.

    Examples
    --------
    >>> import toda
    >>> soliton = toda.InitialData.from_solitons(zeta=[-0.5], position=[0])
    >>> film = toda.evolution(soliton, range(50), times=[0, 10, 20])
    >>> print(film.b.shape, film.n[film.b.argmin(axis=1)])
    (3, 50) [ 0 11 22]
    """
    n, t, tol = checks.sites(sites), checks.times(times), checks.tolerance(tol)
    chunks = evolution_chunks(data, n, t, tol, method=method, executor=executor)
    with closing(chunks), progress.task("evolution", n.size * t.size) as task:
        grids, _ = _grids(counted(chunks, task), n, t)
    result = Evolution(n, t, tol=tol, **_fields(grids))
    if warning := shortfall(result):
        warnings.warn(warning, AccuracyWarning, stacklevel=2)
    return result


def evolution_chunks(
    data: Lattice,
    sites: Iterable[int],
    times: Iterable[float],
    tol: float = 1e-10,
    *,
    method: str = "auto",
    executor: Executor | None = None,
) -> Generator[Profile, None, None]:
    """Do the work of `evolution`, and yield it in pieces as `profile_chunks` does.

    Parameters
    ----------
    data, sites, times, tol, method, executor
        As for `evolution`.

    Yields
    ------
    Profile
        Some of the sites, at one of the times.

    Examples
    --------
    >>> import toda
    >>> chunks = toda.evolution_chunks(toda.preset("impurity"), range(5), times=[1, 2])
    >>> sorted({chunk.t for chunk in chunks})
    [1.0, 2.0]
    """
    n, t, tol = checks.sites(sites), checks.times(times), checks.tolerance(tol)
    may_step, fit_only = checks.method(method, WAVE_FIT) == "auto", method == WAVE_FIT
    if n.size * t.size > checks.MAX_SITES:
        raise TodaError(
            f"{n.size:,} sites at {t.size:,} times are more than the limit of "
            f"{checks.MAX_SITES:,} points"
        )
    if executor is not None and not isinstance(executor, Executor):
        raise TodaError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}; "
            "for Dask, pass client.get_executor()"
        )
    require_data(data)
    if not may_step:
        scatter(data)  # refuses data that it cannot scatter now, and here
    n, distinct = _distinct(n), dict.fromkeys(t.tolist())
    searches = {
        t: Search(data, n, t, tol, may_step, times=len(distinct), fit_only=fit_only)
        for t in distinct
    }
    return rounds.pieces(searches, executor)


def counted(chunks: Iterable[Profile], task: progress.Task) -> Iterator[Profile]:
    for chunk in chunks:
        task.done += len(chunk)
        yield chunk


def gather(chunks: Iterable[Profile], n: Index, t: float, tol: float) -> Profile:
    """Join chunks in the order of the sites n. Sites that no chunk holds are left out."""
    grids, found = _grids(chunks, n, np.array([t]))
    keep = slice(None) if found.all() else found[0]
    rows = {name: grid[0, keep] for name, grid in grids.items()}
    return Profile(n[keep], t, tol=tol, **_fields(rows))


def _fields(columns: dict[str, np.ndarray]) -> dict[str, Any]:
    """As a result's constructor takes them."""
    motion = Motion(*(columns[name] for name in Motion._fields))
    return {name: columns[name] for name in _COLUMNS} | {"motion": motion}


def _grids(
    chunks: Iterable[Profile], n: Index, t: Real
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """Each column of the chunks in the shape (t, n), and where any chunk had a value."""
    sites, times = _distinct(n), np.unique(t)
    kinds = _COLUMNS | dict.fromkeys(Motion._fields, float) | {"found": bool}
    grids = {name: np.zeros((len(times), len(sites)), kind) for name, kind in kinds.items()}
    for chunk in chunks:
        where = np.searchsorted(times, chunk.t), np.searchsorted(sites, chunk.n)
        for name in _COLUMNS:
            grids[name][where] = getattr(chunk, name)
        for name in Motion._fields:
            grids[name][where] = chunk._get(name)
        grids["found"][where] = True
    if sites is not n or not np.array_equal(times, t):
        order = np.ix_(np.searchsorted(times, t), np.searchsorted(sites, n))
        grids = {name: grid[order] for name, grid in grids.items()}
    found = grids.pop("found")
    return grids, found


def shortfall(result: Profile | Evolution) -> str | None:
    """A sentence on the points that miss the tolerance, if any do."""
    count = np.count_nonzero(result.error > result.tol)
    if not count:
        return None
    row, worst = divmod(int(result.error.argmax()), len(result.n))
    if isinstance(result, Profile):
        start, what, when = f"At t = {result.t:g}, the", "sites", ""
    else:
        start, what, when = "The", "points", f", t = {result.t[row]:g}"
    size = f"{result.error.max():.1e}".replace("inf", "unbounded")
    return (
        f"{start} estimated error is above the tolerance {result.tol:g} at {count:,} of "
        f"{result.error.size:,} {what}; it is {size} at "
        f"n = {result.n[worst]}{when}. Solve that point alone to see why."
    )


def _distinct(n: Index) -> Index:
    if (np.diff(n) > 0).all():
        return n
    n = np.sort(n)
    return n[np.diff(n, prepend=n[0] - 1) > 0]
