"""Inverse scattering for steps: data whose two backgrounds differ. Internal.

Everything is in the plane of λ. At (n, t), the waves below one point x have come from the left and
the others from the right. That fixes a local spectrum (`bands`), its g-function and a model
lattice. `deformation` states what is left of the problem, and `recovery` reads a and b from it.
"""
