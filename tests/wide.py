"""Data spread over many sites, for the tests and the benchmark."""

from functools import cache

import numpy as np

import toda

FORMULAS = {
    "collision": {"b": "0.6 sech(n - 40) - 0.6 sech(n + 40)"},
    "far collision": {"b": "0.4 sech(n - 300) - 0.4 sech(n + 300)"},
    "twins": {"b": "2 delta(n - 30) + 2 delta(n + 30)"},
    "two dips": {"a": "1/2 - 0.3 exp(-(n - 30)^2) - 0.3 exp(-(n + 30)^2)"},
    "wide dip": {"a": "1/2 - 0.2 exp(-(n/30)^2)"},
    "very wide dip": {"a": "1/2 - sech(n/150)/10"},
    "wide hump": {"a": "1/2 + 0.2 exp(-(n/30)^2)"},
    "wide pulse": {"b": "0.3 exp(-(n/40)^2)"},
    "packet": {"b": "0.4 cos(2n) exp(-(n/20)^2)"},
}
NAMES = [*FORMULAS, "disorder"]


@cache
def wide(name):
    if name == "disorder":
        log, b = 0.1 * np.random.default_rng(0).standard_normal((2, 201))
        return toda.InitialData.from_arrays(np.exp(log) / 2, b, -100)
    return toda.InitialData.from_formulas(**FORMULAS[name])
