"""Points, short runs and evolutions by each method, against the whole lattice stepped at once.

With --exhaustive it makes 10,000 calls.
"""

import itertools
import warnings

import numpy as np

import toda
from toda.inverse.choice import QUICK, STEPPING
from toda.inverse.locality import disturbed
from toda.inverse.methods.marchenko import Marchenko
from toda.inverse.methods.method import Request

MARCHENKO = [Marchenko(extended, across) for extended in (False, True) for across in (False, True)]
CHEAP = [STEPPING, MARCHENKO[0], STEPPING, MARCHENKO[2]]
METHODS = [STEPPING, "auto", QUICK, *MARCHENKO, *CHEAP * 7]
SAMPLE = [(1472, 1), (2, 10), (3, 10)]  # seeds, each with its number of calls
LATE = 16  # one seed in so many is wide and strong, and is followed for long


def draw(rng, late):
    """A box, bumps or rough data, with |b| up to 3, and a last time of either sign."""
    n, half, shape = np.arange(-90, 91), rng.uniform(50 if late else 2, 70), rng.integers(3)
    if shape == 0:
        form = np.array([np.abs(n) < half] * 2)
    elif shape == 1:
        places, widths = rng.uniform(-half, half, (3, 1)), rng.uniform(1, 2 + half / 3, (3, 1))
        form = (rng.uniform(-1, 1, (2, 3)) @ np.exp(-(((n - places) / widths) ** 2))).clip(-1, 1)
    else:
        form = rng.uniform(-1, 1, (2, len(n))) * (np.abs(n) < half)
    strength = min(rng.uniform(0.7 if late else 0.1, 1.2), 1)
    a = np.exp(strength * rng.uniform(-0.7, 0.7) * form[0]) / 2
    b = strength * rng.choice([-3, -1.5, 1.5, 3]) * form[1]
    t = rng.choice([-1, 1]) * (rng.uniform(200, 280) if late else 40 ** rng.uniform(0, 1))
    return toda.InitialData.from_arrays(a, b, -90), t


def call(method, data, sites, times):
    """(a, b, error) at each time, or None if this method is not for them, or would be slow."""
    requests = [Request(data, sites, t) for t in times]
    if method == STEPPING:
        return [answer[:3] for answer in STEPPING.solve_in_turn(requests)]
    if method == "auto":
        with warnings.catch_warnings(action="ignore", category=toda.AccuracyWarning):
            if len(sites) == len(times) == 1:
                found = toda.solve(data, sites[0], times[0], 1e-7)
            else:
                found = toda.evolution(data, sites, times, 1e-7)
        return np.reshape([found.a, found.b, found.error], (3, len(times), -1)).swapaxes(0, 1)
    if method != QUICK and any(method.seconds(request) > 0.04 for request in requests):
        return None
    return [method.solve(request)[:3] for request in requests[: 1 if method == QUICK else None]]


def compare(seed, count):
    """For each call: its method, its least estimate, and its largest error over the estimate."""
    rng = np.random.default_rng(seed)
    data, last = draw(rng, late=not seed % LATE)
    times, whole = [0.8 * last, 0.9 * last, last], np.array(disturbed(data, last))
    truth = np.array(call(STEPPING, data, whole, times))
    loud = np.flatnonzero(np.abs(truth[-1, 1]) > 1e-3)
    for k in range(count):
        method, form = METHODS[k % len(METHODS)], rng.integers(4)
        start = rng.choice(loud) if (k + 1) % 4 else rng.integers(len(whole))
        where = slice(start, start + (1 if form < 2 else rng.integers(1, 12)))
        when = slice(0 if form == 3 else 2, 3)
        if (found := call(method, data, whole[where], times[when])) is not None:
            found = np.array(found)
            right = truth[when, :, where][: len(found)]
            error = np.abs(found - right)[:, :2].max(axis=1) - right[:, 2]
            yield method, found[:, 2].min(), (error / np.maximum(found[:, 2], 1e-14)).max()


def test_every_method_agrees_with_the_whole_lattice(exhaustive):
    calls, accurate = 0, set()
    many = ((seed, 210 if seed % LATE else 35) for seed in itertools.count())
    for seed, count in many if exhaustive else SAMPLE:
        for method, estimate, ratio in compare(seed, count):
            assert ratio <= 10, (seed, method)
            calls += 1
            accurate |= {method} if estimate < 1e-7 else set()
        if calls >= 10_000:
            break
    assert accurate >= {STEPPING, "auto", QUICK, Marchenko()}
