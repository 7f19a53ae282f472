"""
What does a shock look like in a lattice?
=========================================

Two halves of the lattice run into each other. A gas would form two sharp fronts. The lattice has no
friction, so each front breaks up into oscillations instead: a *dispersive shock*. Data like this,
with a different background on each side, is called a *step*.
"""

import matplotlib.pyplot as plt
import numpy as np

import toda

data = toda.InitialData.from_formulas(p="-3 tanh(n)")

# %%
# The two backgrounds alone divide the (n, t) plane into *zones*, between rays of constant n/t.

zones = toda.zones(data)
for zone in zones:
    print(f"{zone.name:>10}: n/t from {zone.start:.4f} to {zone.end:.4f}")

# %%
# The solution stays within the envelope that the long-time theory predicts. None is given near
# n = 0, where this data leaves a standing soliton. The lower plot shows how far each mass has
# moved. Those that the shock has not reached have drifted inwards by 3t.

t = 80
sites = np.arange(-180, 181)
profile = toda.profile(data, sites, t, method="inverse-scattering")
envelope = toda.asymptotic(data, sites, t).envelope

figure, (top, bottom) = plt.subplots(2, sharex=True, figsize=(8, 5.5), layout="constrained")
top.fill_between(sites, envelope.a_low, envelope.a_high, alpha=0.15, label="long-time envelope")
top.plot(sites, profile.a, ".", markersize=3, label="solution")
top.set(ylabel="a", title=f"Two dispersive shocks at t = {t}")
top.legend(loc="lower center")
bottom.plot(sites, profile.shift)
bottom.set(xlabel="n", ylabel="shift of the mass")
for zone in zones[1:]:
    for axes in (top, bottom):
        axes.axvline(zone.start * t, color="0.6", linewidth=0.8)

# %%
# The wave in the middle never dies away. A million time units later, neighbouring masses there
# still swing against each other.

late = toda.profile(data, range(1000, 1006), t=1e6)
print("momenta at t = 1e6:", late.momentum.round(4))
plt.show()
