"""Does a device that was tuned for the elastic frame still help once the frame yields?

Run it from anywhere. It takes a few minutes, prints a table, and writes `still_helps.png` there.
"""

import warnings
from dataclasses import replace
from pathlib import Path

from matplotlib.figure import Figure

import tmdi

G = 9.80665
LEVELS = [0.06, 0.075, 0.09, 0.11, 0.13, 0.15]  # RMS ground accelerations, in g

study = tmdi.load_study(Path(__file__).with_name("ten_storey.toml"))
elastic = study.structure
yielding = replace(elastic, yield_drifts=0.03, hardening=0.05)
limits = tmdi.Limits(drift=0.05)

tmd = tmdi.TMD.from_ratios(
    elastic, floor=10, mass_ratio=0.05, frequency_ratio=0.93, damping_ratio=0.21
)
inerter = tmdi.TMDI.from_ratios(
    elastic,
    floor=8,
    inerter_floor=6,
    mass_ratio=0.001,
    inertance_ratio=1.8,
    frequency_ratio=0.6,
    damping_ratio=1.0,
)


def best_damper(floors):
    space = tmdi.DeviceSpace(tmdi.Damper, topologies=[floors])
    return tmdi.optimise(elastic, study.excitation, limits, space).best.devices[0]


DEVICES = {
    "Bare": None,
    "TMD, roof": tmd,
    "TMDI, 8-6": inerter,
    "Damper, 8-6": best_damper((8, 6)),
    "Damper, 2-0": best_damper((2, 0)),
}


def failure_probability(frame, device, level):
    quake = replace(study.excitation, rms=level * G)
    check = tmdi.verify(frame, quake, limits, device, duration=study.duration, cov=0.04)
    return check.simulation.probability


def main(levels):
    # That warning is about the formula, and only simulated probabilities are used here.
    warnings.filterwarnings("ignore", message="the limit on .* standard deviations")
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    frames = {"Taken as elastic": elastic, "Storeys yield at 3 cm": yielding}
    for ax, (title, frame) in zip(panels, frames.items(), strict=True):
        print(f"\n{title}\n{'RMS (g)':12}", *(f"{level:9}" for level in levels))
        for (name, device), marker in zip(DEVICES.items(), "os^dv", strict=True):
            chances = [failure_probability(frame, device, level) for level in levels]
            print(f"{name:12}", *(f"{chance:9.2g}" for chance in chances))
            ax.semilogy(levels, chances, marker=marker, label=name)
        ax.set(title=title, xlabel="RMS ground acceleration (g)", ylim=(1e-5, 1.5))
        ax.grid(alpha=0.3)
    panels[0].set_ylabel("probability that a drift passes 5 cm")
    panels[1].legend()
    figure.savefig("still_helps.png", dpi=110)


if __name__ == "__main__":
    main(LEVELS)
