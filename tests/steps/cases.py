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
