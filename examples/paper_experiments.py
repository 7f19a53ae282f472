"""
Does a later time cost more?
============================

These are the experiments of Bilman and Trogdon's paper. A small disturbance near n = 0 breaks up
into two solitons and a train of dispersive waves. Stepping it in time costs about t², since both
the steps and the disturbed sites grow in number. Inverse scattering goes straight to the time that
you ask for.
"""

import matplotlib.pyplot as plt
import numpy as np

import toda

data = toda.InitialData.from_formulas(a="1/2 + (4/5) n exp(-n^2)", b="sech(n)/10")

# %%
# The scattering data tells the future before anything is solved. Each eigenvalue is a soliton, and
# every soliton outruns the waves, whose greatest speed is 1.

scattering = toda.scatter(data)
print("eigenvalues:", scattering.eigenvalues.round(4))
print("speeds:     ", scattering.speeds.round(4))

# %%
# At t = 200 the lattice can still be stepped, which gives an independent check. Each site lies in
# a *region* of the (n, t) plane, and each region has its own deformation of the contours.

t = 200
sites = np.arange(-240, 241)
profile = toda.profile(data, sites, t, method="inverse-scattering")
difference = np.abs(profile.a - toda.time_step(data, sites, t).a).max()
print(f"greatest difference from time stepping: {difference:.0e}")

figure, axes = plt.subplots(figsize=(8, 3.5), layout="constrained")
axes.plot(sites, profile.a, color="0.8", linewidth=0.6)
for region in np.unique(profile.region):
    here = profile.region == region
    axes.plot(sites[here], profile.a[here], ".", markersize=4, label=region)
axes.set(xlabel="n", ylabel="a", title=f"The lattice at t = {t}")
figure.legend(loc="outside lower center", ncols=5, frameon=False)

# %%
# Now follow the ray n = t/2 out to t = 1e9. The size of the linear system, which is set by the
# number of collocation nodes, does not grow. The waves themselves fade like 1/√t.

times = 10 ** np.arange(2, 10)
points = [toda.solve(data, n=time // 2, t=time) for time in times]
heights = [np.abs(toda.profile(data, time // 2 + np.arange(12), time).b).max() for time in times]
print(f"greatest error estimate: {max(point.error for point in points):.0e}")

figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3), layout="constrained")
left.semilogx(times, [point.nodes for point in points], "o-")
left.set(xlabel="t", ylabel="nodes", ylim=(0, None), title="The cost of a point")
right.loglog(times, heights, "o", label="solved")
right.loglog(times, heights[-1] * np.sqrt(times[-1] / times), "k--", label="1/√t")
right.set(xlabel="t", ylabel="greatest |b|", title="The height of the waves")
right.legend()
plt.show()
