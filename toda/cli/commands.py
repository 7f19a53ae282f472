"""What each command computes."""

import logging
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import closing, contextmanager
from itertools import accumulate

import numpy as np
from tqdm import tqdm

import toda
from toda import checks
from toda.cli.arguments import CONSTANTS, OVERRIDES
from toda.cli.console import say
from toda.cli.output import Report
from toda.export import Columns
from toda.initial import files
from toda.initial.refusal import MAX_FILE_BYTES
from toda.inverse import profiles, stepping
from toda.parallel import pool

_MAX_CIRCLE = 100_000
_MAX_WORKERS = 256
_CONNECT_SECONDS = 5


def initial_data(args: Namespace) -> toda.InitialData:
    formulas = {field: text for field in "abqp" if (text := getattr(args, field)) is not None}
    if (args.preset is not None) + (args.file is not None) + bool(formulas) != 1:
        raise toda.TodaError(
            "give the initial data in one way: --preset, --file, or --a and --b (or --q and --p)"
        )
    if args.preset is not None:
        return toda.preset(args.preset).scaled(args.amplitude)
    if formulas:
        reading = toda.InitialData.read(formulas)
    elif args.file == "-":
        reading = toda.InitialData.read(sys.stdin.buffer.read(MAX_FILE_BYTES + 1), "standard input")
    else:
        reading = toda.InitialData.read(files.load(args.file), args.file)
    for warning in reading.warnings:
        say(f"warning: {warning}")
    return reading.data.scaled(args.amplitude)


def scatter(data: toda.InitialData, args: Namespace) -> Report:
    s = toda.scatter(data)
    states = {"zeta": s.zeta, "eigenvalue": s.eigenvalues, "gamma": s.gamma, "speed": s.speeds}
    tables = {"bound_states": states}
    if args.circle is not None:
        checks.between(args.circle, "--circle", 1, _MAX_CIRCLE)
        angle = np.pi * (np.arange(args.circle) + 0.5) / args.circle
        z = np.exp(1j * angle)
        r, t = s.reflection(z), s.transmission(z)
        parts = {"R_re": r.real, "R_im": r.imag, "T_re": t.real, "T_im": t.imag}
        tables["coefficients"] = {"angle": angle, **parts}
    return Report({"kind": "scatter"}, tables)


def solve(data: toda.InitialData, args: Namespace) -> Report:
    constants = {name: x for name in CONSTANTS if (x := getattr(args, name)) is not None}
    with warnings.catch_warnings(action="ignore", category=toda.AccuracyWarning):
        point = toda.solve(
            data,
            args.n,
            args.t,
            args.tol,
            region=args.region,
            constants=toda.RegionConstants(**constants) if constants else None,
            **{name: getattr(args, name) for name in OVERRIDES},
        )
    fields = {"kind": "solve", "tol": point.tol, "warning": point.warning}
    return Report(fields, {"points": _columns(point, args)}, point.warning)


def profile(data: toda.InitialData, args: Namespace) -> Report:
    t, tol = checks.time(args.t), checks.tolerance(args.tol)
    ranges = args.n or [stepping.disturbed(data, t)]
    for total in accumulate(len(sites[: profiles.MAX_SITES + 1]) for sites in ranges):
        profiles.check_count(total)
    n = np.concatenate([checks.sites(sites) for sites in ranges])
    finished: list[toda.Profile] = []
    try:
        with (
            _executor(args) as executor,
            closing(profiles.profile_chunks(data, n, t, tol, executor=executor)) as chunks,
            tqdm(total=n.size, unit=" sites", delay=0.5, leave=False, disable=None) as bar,
        ):
            for chunk in chunks:
                finished.append(chunk)
                bar.update(len(chunk))
    except KeyboardInterrupt:
        if not finished:
            raise
    result = profiles.gather(finished, n, t, tol)
    warning, complete = profiles.shortfall(result), len(result) == n.size
    return Report(
        {"kind": "profile", "tol": tol, "warning": warning, "complete": complete},
        {"points": _columns(result, args)},
        warning,
        None if complete else f"interrupted after {len(result):,} of {n.size:,} sites",
    )


def _columns(result: toda.Point | toda.Profile | toda.Evolution, args: Namespace) -> Columns:
    columns = dict(result._columns())
    if args.mechanical:
        with np.errstate(all="ignore"):  # a failed solve may leave a <= 0
            columns |= {x: np.ravel(getattr(result, x)) for x in ("displacement", "momentum")}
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
        with (
            ThreadPoolExecutor(1) if args.workers == 1 else pool.processes(args.workers) as workers
        ):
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
