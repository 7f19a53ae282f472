"""The long-time formulae that steepest descent leads to. Internal, but for what `toda` exports.

Each is stated for n ≥ 0 and t > 0, in the variable k of the deformations; the symmetries give the
rest.
"""

from toda.asymptotics.approximation import Asymptotic, asymptotic

__all__ = ["Asymptotic", "asymptotic"]
