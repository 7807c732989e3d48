"""The best light device for the ten-storey frame, and when a TMD wins.

Run it from anywhere. It writes `design_study.png` there.
"""

from pathlib import Path

from matplotlib.figure import Figure

import tmdi

study = tmdi.load_study(Path(__file__).with_name("ten_storey.toml"))
masses = [0.001, 0.005, 0.01, 0.02, 0.03, 0.04, 0.05]
space = tmdi.DeviceSpace(tmdi.TMDI, [(10, 9), (9, 7), (8, 6)], mass_ratio=masses)
result = tmdi.optimise(study.structure, study.excitation, study.limits, space)
light = next(design for design in result.designs if design.fixed["mass_ratio"] == masses[0])

figure = Figure(figsize=(12, 3.4), layout="constrained")
left, middle, right = figure.subplots(1, 3)
tmdi.plot_building(study.structure, light.devices, ax=left)
tmdi.plot_profile(light, "drift", study.duration, result.bare, ax=middle)
tmdi.plot_sweep(result, ax=right)
figure.savefig("design_study.png", dpi=110)
