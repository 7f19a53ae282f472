"""
Where does the energy of a kick go?
===================================

Strike one mass of a lattice at rest. Part of the energy leaves as a soliton, which keeps it
together for ever. The rest is *radiation*: waves that spread and fade. The scattering data gives
the two shares at once, with no need to wait and see.
"""

import matplotlib.pyplot as plt
import numpy as np

import toda

kick = 2.0
data = toda.InitialData.from_formulas(p=f"{kick} delta(n)")
scattering = toda.scatter(data)
print(f"given by the kick: {kick**2 / 2:.9f}")
print(f"in the soliton:    {scattering.soliton_energies.sum():.9f}")
print(f"in the radiation:  {scattering.radiation_energy:.9f}")

# %%
# To check this, wait and see after all. A site holds the kinetic energy p²/2 of its mass and the
# energy exp(−r) + r − 1 of its spring, where r is the stretch. Summed from the left, the energy
# rises slowly through the radiation, and then jumps at the soliton.

t = 100
profile = toda.profile(data, range(-130, 151), t)
r = profile.stretch
summed = np.cumsum(profile.momentum**2 / 2 + np.exp(-r) + r - 1)

figure, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3.4), layout="constrained")
left.plot(profile.n, summed)
left.axhline(scattering.radiation_energy, color="k", linestyle="--", label="radiation, predicted")
left.set(xlabel="n", ylabel="energy to the left of n", title=f"A kick of {kick:g}, at t = {t}")
left.legend()

# A gentle kick makes almost pure radiation, and a hard one almost a pure soliton.
kicks = np.geomspace(0.1, 100, 30)
shares = [toda.scatter(data.scaled(p / kick)).soliton_energies.sum() / (p**2 / 2) for p in kicks]
right.semilogx(kicks, shares)
right.set(xlabel="momentum of the kick", ylabel="share of the energy", title="The soliton's share")
plt.show()
