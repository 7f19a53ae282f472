"""
Why is this contour bad, and how is it mended?
==============================================

The solver opens *lenses* around the unit circle, on which the jump matrix J decays to the identity
instead of oscillating. In exact arithmetic any path for a lens gives the same answer. In floating
point it does not. Here we draw a lens badly, find the fault, and move one corner to mend it.
"""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LogNorm

import toda

data, n, t = toda.preset("two-solitons"), -110, 300

# %%
# A lens is given by its corners, each as (along, depth). ``along`` runs from 0 at the stationary
# point to 1 at the real axis, and the depth is −log \|z\|. This lens dives straight in from the
# stationary point. The result is not silently wrong: it says that it has missed the tolerance.

bad = toda.examine(data, n, t, shape=toda.Shape(mp=[(0, 0.6), (1, 0.27)])).in_data_plane()
print(bad.point.warning)

# %%
# More nodes would not help, since the condition number is huge: something large is being
# cancelled. The curves of the last stage say where it is.

print(f"condition number: {bad.diagnostics().condition:.0e}")
worst = max(bad.stages[-1].curves, key=lambda curve: curve.size)
print(f"the jump {worst.label} {worst.flag}: |J - I| reaches {worst.size:.0e}")

# %%
# That jump contains exp(±θ), where θ grows with t. It decays only where Re θ has the right sign,
# and the lens has strayed across the line Re θ = 0. Moving its first corner along takes it back.

good = toda.examine(data, n, t, shape=toda.Shape(mp=[(0.2, 0.6), (1, 0.27)])).in_data_plane()
for name, point in {"bad": bad.point, "mended": good.point}.items():
    print(f"{name:>6}: a = {point.a:.12f}, estimate {point.error:.0e}, {point.nodes} nodes")

# %%
# Re θ is positive in the grey parts. Each contour is coloured by the size of its jump.

x, y = np.meshgrid(np.linspace(-1.1, 1.5, 300), np.linspace(0.01, 1.9, 220))
figure, plots = plt.subplots(1, 2, sharey=True, figsize=(8.5, 3.4), layout="constrained")
for axes, examination, title in zip(plots, (bad, good), ("Bad", "Mended"), strict=True):
    axes.contourf(x, y, examination.exponent(x + 1j * y), [0, np.inf], colors="0.88")
    for curve in examination.stages[-1].curves:
        z, jumps = curve.sample(np.linspace(0, 1, 100))
        size = np.abs(jumps - np.eye(2)).max(axis=(1, 2)).clip(min=1e-16)
        dots = axes.scatter(z.real, z.imag, 4, size, cmap="coolwarm", norm=LogNorm(1e-7, 1e7))
    axes.set(xlim=(-1.1, 1.5), ylim=(0, 1.9), aspect="equal", xlabel="Re z", title=title)
plots[0].set_ylabel("Im z")
figure.colorbar(dots, ax=plots, label="|J − I|", extend="min", shrink=0.85)
plt.show()
