"""Drive tmdi from SALib: which inputs govern the failure probability of the ten-storey frame?"""

import numpy as np
from SALib.analyze.sobol import analyze
from SALib.sample.sobol import sample

import tmdi

stiffnesses = [782.22e6] * 4 + [626.1e6] * 3 + [469.57e6] * 3
frame = tmdi.ShearFrame(masses=9e5, stiffnesses=stiffnesses, damping=0.03)
quake = tmdi.CloughPenzien(omega_g=9.425, zeta_g=0.4, omega_f=1.571, zeta_f=0.8, rms=0.8826)
limits = tmdi.Limits(drift=0.05, acceleration=9.81, stroke=1.0)
device = tmdi.TMDI(
    floor=8, inerter_floor=6, mass=9e3, inertance=16.2e6, stiffness=102.4e6, damping=81.5e6
)

NOMINAL = {"rms": quake.rms, "omega_g": quake.omega_g, "damping": 0.03, "device.damping": 81.5e6}
SPREADS = {"rms": 0.15, "omega_g": 0.2, "damping": 0.5, "device.damping": 0.2}
bounds = [
    [value * (1 - SPREADS[name]), value * (1 + SPREADS[name])] for name, value in NOMINAL.items()
]
problem = {"num_vars": len(NOMINAL), "names": list(NOMINAL), "bounds": bounds}

samples = sample(problem, 512, calc_second_order=False, seed=1)
batch = tmdi.assess_batch(
    frame, quake, limits, device, dict(zip(NOMINAL, samples.T, strict=True)), jobs=1
)
indices = analyze(problem, np.log(batch.failure_probability(15.0)), calc_second_order=False, seed=1)

totals = dict(zip(NOMINAL, indices["ST"], strict=True))
for name, total in totals.items():
    print(f"{name:16} {total:.2f}")
