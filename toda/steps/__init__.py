"""Inverse scattering for steps: data whose two backgrounds differ. Internal.

Everything is in the plane of λ. At (n, t), the waves below one point x have come from the left and
the others from the right. That fixes a local spectrum (`bands`), its g-function and a model
lattice. `layout` places the contour, with the help of `lenses`, `fitting` and `poles`, and
`deformation` gives its jumps. The solve is in `toda.inverse.methods.steps`.
"""
