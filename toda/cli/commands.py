"""What each command computes."""

import logging
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np

import toda
from toda import checks, progress
from toda.arrays import Index
from toda.cli.arguments import CONSTANTS, OVERRIDES
from toda.cli.console import say
from toda.cli.output import Report
from toda.export import Columns
from toda.initial import files
from toda.initial.refusal import MAX_FILE_BYTES
from toda.inverse import locality, profiles
from toda.inverse.results import TIME_STEPPING
from toda.lattice import AT_REST
from toda.parallel.workers import Workers
from toda.perturbation.result import NO_TRACKS
from toda.perturbation.run import attempt

_MAX_CIRCLE = 100_000
_MAX_WORKERS = 256
_CONNECT_SECONDS = 5
_STEPPED = "time stepping, not inverse scattering; --method inverse-scattering never steps"


def initial_data(args: Namespace) -> toda.InitialData:
    formulas = {field: text for field in "abqp" if (text := getattr(args, field)) is not None}
    if [args.preset is not None, args.file is not None, bool(formulas)].count(True) != 1:
        raise toda.TodaError(
            "give the initial data in one way: --preset, --file, or --a and --b (or --q and --p)"
        )
    if args.columns is not None and args.file is None:
        raise toda.TodaError("--columns describes a file, so it needs --file")
    if args.preset is not None:
        return toda.preset(args.preset).scaled(args.amplitude)
    if formulas:
        reading = toda.InitialData.read(formulas)
    elif args.file == "-":
        content = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        reading = toda.InitialData.read(content, "standard input", columns=args.columns)
    else:
        reading = toda.InitialData.read(files.load(args.file), args.file, columns=args.columns)
    if reading.summary and sys.stderr.isatty():  # for a person, and not for a script's log
        say(f"note: {reading.summary}")
    for warning in reading.warnings:
        say(f"warning: {warning}")
    return reading.data.scaled(args.amplitude)


def scatter(data: toda.InitialData, args: Namespace) -> Report:
    s = toda.scatter(data)
    states = {"zeta": s.zeta, "eigenvalue": s.eigenvalues, "gamma": s.gamma, "speed": s.speeds}
    tables: dict[str, Columns] = {}
    if not data.left == data.right == AT_REST:
        lowest, highest = zip(*s.bands, strict=True)
        tables["bands"] = {"side": ["left", "right"], "lowest": lowest, "highest": highest}
    if data.is_step:
        zones = toda.zones(data)
        tables["zones"] = {x: [getattr(z, x) for z in zones] for x in ("name", "start", "end")}
    fields: dict[str, Any] = {"kind": "scatter"}
    if not data.is_step:  # a step has infinite energy
        states["soliton_energy"] = s.soliton_energies
        fields["radiation_energy"] = s.radiation_energy
    tables["bound_states"] = states
    if args.circle is not None:
        checks.between(args.circle, "--circle", 1, _MAX_CIRCLE)
        angle = np.pi * (np.arange(args.circle) + 0.5) / args.circle
        z = np.exp(1j * angle)
        r, t = s.reflection(z), s.transmission(z)
        parts = {"R_re": r.real, "R_im": r.imag, "T_re": t.real, "T_im": t.imag}
        tables["coefficients"] = {"angle": angle, **parts}
    return Report(fields, tables, figures=("radiation_energy",))


def solve(data: toda.InitialData, args: Namespace) -> Report:
    constants = {name: x for name in CONSTANTS if (x := getattr(args, name)) is not None}
    overrides = {name: getattr(args, name) for name in OVERRIDES}
    overrides["shape"] = toda.Shape.parse(args.shape or "")
    with warnings.catch_warnings(action="ignore", category=toda.AccuracyWarning):
        point = toda.solve(
            data,
            args.n,
            args.t,
            args.tol,
            method=args.method,
            region=args.region,
            constants=toda.RegionConstants(**constants) if constants else None,
            **overrides,
        )
    warning = point.warning
    if args.mechanical and not warning and point.mechanical_error > point.tol:
        warning = (
            f"a and b meet the tolerance {point.tol:g}, but the displacement or the shift does "
            f"not: its estimated error is {point.mechanical_error:.1e}."
        )
    fields = {"kind": "solve", "tol": point.tol, "warning": warning}
    note = f"this point came from {_STEPPED}" if point.method == TIME_STEPPING else None
    return Report(fields, {"points": _columns(point, args)}, warning, note=note)


def profile(data: toda.InitialData, args: Namespace) -> Report:
    t, tol = checks.time(args.t), checks.tolerance(args.tol)
    n = _sites(data, args, [t])
    pieces = _collect(partial(toda.profile_chunks, data, n, t, tol), n.size, "sites", args)
    result = _gather(pieces, n, t, args)
    return _report(_columns(result, args), profiles.shortfall(result), n.size, "sites", args)


def evolution(data: toda.InitialData, args: Namespace) -> Report:
    times, tol = args.t, checks.tolerance(args.tol)
    n = _sites(data, args, times)
    total = n.size * len(times)
    pieces: dict[float, list[toda.Profile]] = {t: [] for t in times}
    start = partial(toda.evolution_chunks, data, n, times, tol)
    for piece in _collect(start, total, "points", args):
        pieces[piece.t].append(piece)
    results = [_gather(pieces[t], n, t, args) for t in times]
    tables = [_columns(result, args) | {"t": np.full(len(result), result.t)} for result in results]
    columns = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    missed = [result for result in results if (result.error > tol).any()]
    warning = profiles.shortfall(max(missed, key=lambda x: x.error.max())) if missed else None
    if len(missed) > 1:
        warning = f"The tolerance is missed at {len(missed):,} of {len(times):,} times. {warning}"
    return _report(columns, warning, total, "points", args)


def perturbed(data: toda.InitialData, args: Namespace) -> Report:
    n = _sites(data, args, args.t) if args.n else None
    checks.count(0 if n is None else n.size * len(args.t), "points")
    run, stop = attempt(data, args.t, args.potential)
    interrupted = isinstance(stop, KeyboardInterrupt)
    if stop and not run.t.size:
        raise stop
    note = "these numbers came from time stepping, not inverse scattering"
    tables: dict[str, Columns] = {}
    if data.is_step:
        tables["points"] = run._columns() if n is None else run._points(n)
        note += f"; {NO_TRACKS}"
    else:
        tables["eigenvalues"] = run._columns()
        if n is not None:
            tables["points"] = run._points(n)
    fields = {"kind": "perturbed", "potential": run.potential, "method": run.method}
    return Report(
        fields | {"warning": run.warning, "complete": not stop},
        tables,
        run.warning,
        f"interrupted after {run.t.size:,} of {len(args.t):,} times" if interrupted else None,
        note,
        str(stop) if stop and not interrupted else None,
    )


def _sites(data: toda.InitialData, args: Namespace, times: Sequence[float]) -> Index:
    """The sites asked for, or else all that are disturbed at any of the times."""
    ranges = args.n
    if not ranges:
        ends = [locality.disturbed(data, t) for t in {min(times), max(times)}]
        ranges = [range(min(x.start for x in ends), max(x.stop for x in ends))]
    for total in accumulate(len(sites[: checks.MAX_SITES + 1]) for sites in ranges):
        checks.count(total)
    return np.concatenate([checks.sites(sites) for sites in ranges])


def _collect(
    start: Callable[..., Generator[toda.Profile, None, None]],
    total: int,
    unit: str,
    args: Namespace,
) -> list[toda.Profile]:
    """Run a job and show its progress. An interruption keeps the pieces that have finished."""
    finished: list[toda.Profile] = []
    try:
        with (
            _executor(args) as executor,
            closing(start(method=args.method, executor=executor)) as pieces,
            progress.task(f"{total:,} {unit}", total) as task,
        ):
            for piece in profiles.counted(pieces, task):
                finished.append(piece)
    except KeyboardInterrupt:
        if not finished:
            raise
    return finished


def _gather(pieces: list[toda.Profile], n: Index, t: float, args: Namespace) -> toda.Profile:
    """Join the pieces. With --mechanical, the error covers the columns that it adds."""
    result = profiles.gather(pieces, n, t, args.tol)
    return replace(result, error=result.mechanical_error) if args.mechanical else result


def _report(
    columns: Columns, warning: str | None, total: int, unit: str, args: Namespace
) -> Report:
    done = np.size(columns["n"])
    stepped = np.count_nonzero(np.asarray(columns["method"]) == TIME_STEPPING)
    return Report(
        {"kind": args.command, "tol": args.tol, "warning": warning, "complete": done == total},
        {"points": columns},
        warning,
        None if done == total else f"interrupted after {done:,} of {total:,} {unit}",
        f"{stepped:,} of {done:,} {unit} came from {_STEPPED}" if stepped else None,
    )


def _columns(result: toda.Point | toda.Profile, args: Namespace) -> dict[str, Any]:
    columns = dict(result._columns())
    if args.mechanical:
        # Reading them would warn of a missed tolerance, which the report says already.
        with warnings.catch_warnings(action="ignore", category=toda.AccuracyWarning):
            for name in ("displacement", "momentum", "shift"):
                columns[name] = np.ravel(getattr(result, name))
        columns["error"] = np.ravel(result.mechanical_error)
    return columns


@contextmanager
def _executor(args: Namespace) -> Iterator[Executor | None]:
    if args.scheduler is not None:
        with _dask(args.scheduler) as executor:
            yield executor
    elif args.workers is None:
        yield None
    else:
        checks.between(args.workers, "--workers", 1, _MAX_WORKERS)
        with ThreadPoolExecutor(1) if args.workers == 1 else Workers(args.workers) as workers:
            yield workers


@contextmanager
def _dask(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise toda.TodaError("--scheduler needs Dask: install the extra [distributed]") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise toda.TodaError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
