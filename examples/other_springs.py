"""
How special is Toda's spring?
=============================

Under Toda's own force the eigenvalues never move, which is what makes inverse scattering work. The
Fermi–Pasta–Ulam–Tsingou (FPUT) chain keeps only the first two terms of Toda's potential. It has
to be solved by time stepping, but we can still scatter its state at each time, and watch.
"""

import matplotlib.pyplot as plt
import numpy as np

import toda

fput = "r^2/2 - r^3/6"  # V(r), where r is the stretch of a spring

# %%
# A Toda soliton is not quite a solitary wave of the FPUT chain. It sheds a little radiation, and
# its eigenvalue drifts.

soliton = toda.InitialData.from_solitons(zeta=[-0.67], position=[0])
run = toda.perturbed(soliton, np.linspace(0, 60, 31), fput)
drift = run.eigenvalues[:, 0] - run.eigenvalues[0, 0]
print(f"the eigenvalue moves by {drift[-1]:.2e}, with an error of {run.error.max():.0e}")

# %%
# A weak shock is nearly the same in the two chains. Toda's is a little faster.

step = toda.InitialData.from_formulas(p="-0.2 sign(n)")
t, sites = 100, np.arange(50, 121)
a, _ = toda.perturbed(step, [t], fput).states[0].at(sites)
own = toda.profile(step, sites, t, method="inverse-scattering")

figure, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3.4), layout="constrained")
left.plot(run.t, drift)
left.set(xlabel="t", ylabel="λ(t) − λ(0)", title="An eigenvalue in the FPUT chain")
right.plot(sites, own.a, label="Toda, by inverse scattering")
right.plot(sites, a, "--", label="FPUT, by time stepping")
right.set(xlabel="n", ylabel="a", title=f"A shock at t = {t}")
right.legend(loc="lower left")
plt.show()
