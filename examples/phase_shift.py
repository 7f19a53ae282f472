"""
What does a collision do to two solitons?
=========================================

Two solitons come out of a collision with the shapes and speeds that they had before. The only trace
is a *phase shift*: each is displaced from where it would have been alone. Here a tall soliton
overtakes a short one, and we measure both shifts.
"""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import PowerNorm

import toda

# %%
# A soliton is fixed by its pole ζ and its position. With ζ < 0 it moves right, and the nearer ζ
# is to 0, the taller and faster it is.

zeta = np.array([-0.4, -0.7])  # the tall one, then the short one
start = np.array([-25, 0])
data = toda.InitialData.from_solitons(zeta, position=start)

kappa = -np.log(np.abs(zeta))
speed = np.sinh(kappa) / kappa

# %%
# Long after the collision, find each soliton's centre as the mean site of its b, and compare it
# with where the soliton would have been alone. Theory says that the tall one jumps ahead, and the
# short one falls back, each by
#
# .. math:: \frac{1}{\kappa} \log \left| \frac{1 - \zeta_1 \zeta_2}{\zeta_1 - \zeta_2} \right|,
#
# with its own κ = −log \|ζ\|.

late = 1000
measured = []
for alone in start + speed * late:
    sites = round(alone) + np.arange(-30, 31)
    b = toda.profile(data, sites, late).b
    measured.append(np.average(sites, weights=b) - alone)

strength = np.log(abs((1 - zeta.prod()) / (zeta[0] - zeta[1])))
predicted = np.array([strength, -strength]) / kappa
print("measured shifts: ", np.round(measured, 2))
print("predicted shifts:", predicted.round(2))

# %%
# The shifts are plain to see from a frame that moves at the solitons' mean speed. The dashed lines
# are the paths that they would have taken alone.

times = np.linspace(0, 400, 101)
film = toda.evolution(data, range(-35, 450), times)
frame, places = speed.mean() * times, np.linspace(-32, 7, 200)
seen = [np.interp(places + moved, film.n, -b) for moved, b in zip(frame, film.b, strict=True)]

figure, axes = plt.subplots(figsize=(7, 4.5), layout="constrained")
image = axes.pcolormesh(places, times, seen, cmap="Blues", norm=PowerNorm(0.6))
for k in range(2):
    axes.plot(start[k] + speed[k] * times - frame, times, "--", color="tab:red", linewidth=1)
axes.set(xlabel="n, in the moving frame", ylabel="t")
figure.colorbar(image, label="−b, which is half the momentum")
plt.show()
