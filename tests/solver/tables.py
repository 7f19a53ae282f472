"""The reference tables, and checks that the solver's tests share."""

from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parents[1] / "reference"
REFERENCES = sorted(path.name for path in FOLDER.iterdir() if path.is_dir())


def table(name, file):
    header, *lines = (FOLDER / name / file).read_text().split()
    return np.array([line.split(",") for line in lines], dtype=float).reshape(
        -1, header.count(",") + 1
    )


def solution_rows(name):
    """(t, n, a, b, uncertainty), the fronts included."""
    files = ["solution.csv", *sorted(path.name for path in (FOLDER / name).glob("front-*.csv"))]
    return [(t, int(n), a, b, u) for file in files for t, n, a, b, u in table(name, file).tolist()]


def distance(result, a, b):
    return np.maximum(np.abs(result.a - a), np.abs(result.b - b))


def assert_right(result, a, b, within, uncertainty=0.0):
    """The result is within a bound of (a, b), and its estimate is honest."""
    error = distance(result, a, b) - uncertainty
    assert np.all(error <= within), result
    assert np.all(error <= np.maximum(10 * result.error, 1e-13)), result
