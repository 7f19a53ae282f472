"""The steps that the tests and the benchmark share."""

from functools import cache
from pathlib import Path

import numpy as np

import toda

FOLDER = Path(__file__).parent / "reference"
NAMES = sorted(path.name for path in FOLDER.iterdir() if path.is_dir())
KINDS = "touching", "nearly touching", "apart", "overlapping", "sharing an edge"


def rows(name, file):
    path = FOLDER / name / file
    return np.loadtxt(path, delimiter=",", skiprows=1).tolist() if path.exists() else []


def between(a, b, first=0):
    """The step whose backgrounds are the first and the last of these values."""
    return toda.InitialData.from_arrays(a, b, first, left=(a[0], b[0]), right=(a[-1], b[-1]))


@cache
def reference(name):
    n, a, b = np.transpose(rows(name, "initial.csv"))
    return between(a, b, int(n[0]))


def random_step(rng, kind):
    """Up to four rough sites or a tanh, at the origin or far from it."""
    left, right = rng.uniform(0.3, 1, 2)
    apart = {
        "touching": 2 * (left + right),
        "nearly touching": 2 * (left + right) + rng.choice([-1, 1]) * 10 ** rng.uniform(-10, -2),
        "apart": 2 * (left + right) + rng.uniform(0.1, 1.5),
        "overlapping": rng.uniform(0, 2) * (left + right),
        "sharing an edge": 2 * (left - right),
    }[kind]
    ends = rng.uniform(-1, 1) + np.array([-0.5, 0.5]) * rng.choice([-1, 1]) * apart
    count, centre = rng.integers(6), rng.choice([0, 700, -(10**10)])
    if count == 5:
        shares = (1 + np.tanh(np.arange(-25, 26))) / 2
        return between(
            left + shares * (right - left), ends[0] + shares * np.diff(ends), centre - 25
        )
    a, b = rng.uniform(0.3, 1, count), rng.uniform(ends.min() - 0.7, ends.max() + 0.7, count)
    return between(np.r_[left, a, right], np.r_[ends[0], b, ends[1]], centre - 2)


IN_THE_GAP = between([0.5, 0.5, 0.375, 0.5], [-1.5, 0.25, 1.5, 1.5], -1)
OUTSIDE = between([0.5, 0.5, 0.5], [-1.5, -3.5, 1.5], -1)
IN_A_VACUUM = between([0.5, 0.25, 0.25, 0.5], [2, -0.25, 0.375, -2], -1)


def with_soliton(a, b, n, kappa, site, height):
    """a and b with a soliton added. `height` is the background's a there, with its sign."""
    here, after = (1 / np.cosh(np.clip(kappa * (n - site + j), -300, 300)) for j in (0, 1))
    square = np.sinh(kappa) ** 2
    return a * np.sqrt(1 + square * after**2), b + height * square * here * after


def random_far_step(rng, kind, widest=120):
    """A tanh of width 8 or more, or a narrow step with a soliton or a bump up to 100 sites away."""
    left, right = (0.5, 0.5) if rng.random() < 0.5 else rng.uniform(0.35, 0.7, 2)
    rise = rng.choice([-1, 1]) * rng.uniform(0.1, rng.choice([1.2, 3]))
    if kind == "wide":
        width = 8 * (widest / 8) ** rng.random()
    else:
        width = rng.choice([0.01, 1, rng.uniform(1, 5)])
    n = np.arange(-round(20 * width) - 400, round(20 * width) + 400)
    shares = (1 + np.tanh((n + 0.5) / width)) / 2
    a, b = left + shares * (right - left), rise * (shares - 0.5)
    site = rng.choice([-1, 1]) * rng.uniform(5, 100)
    if kind == "soliton":
        height = rng.choice([-1, 1]) * (left if site < 0 else right)
        a, b = with_soliton(a, b, n, rng.uniform(0.2, 1.5), site, height)
    elif kind == "bump":
        b += rng.uniform(-0.7, 0.7) * np.exp(-(((n - site) / rng.uniform(0.7, 5)) ** 2))
    return between(a, b, int(n[0]))


FAR_KINDS = "wide", "soliton", "bump"
SOLITON_AND_FAN = toda.InitialData.from_formulas(
    a="sqrt(1 + sinh(0.5)^2 sech(0.5(n+61))^2)/2",
    b="-sinh(0.5)^2 sech(0.5(n+60)) sech(0.5(n+61))/2 - 0.3 step(n)",
)


@cache
def smooth_shock(width):
    return toda.InitialData.from_formulas(p=f"-tanh(n/{width})")
