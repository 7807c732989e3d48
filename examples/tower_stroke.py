"""What an inerter, a stop and a power-law damper do for the stroke of a tower's mass damper.

Each device has the same mass, is tuned for comfort across the wind, and then meets the earthquake.
"""

import math
import warnings
from dataclasses import replace
from pathlib import Path

import tmdi

warnings.filterwarnings("ignore", ".*preliminary")
MASS = 350e3

study = tmdi.load_study(Path(__file__).with_name("tower.toml"))
tower = study.structure
wind = study.case("comfort across the wind").excitation
quake = study.case("earthquake").excitation
homes = tmdi.Limits(comfort="residential")


def tuned(kind: str, floors: object, **sizes: float) -> tmdi.Design:
    space = tmdi.DeviceSpace(kind, [floors], mass=MASS, **sizes)
    return tmdi.optimise(tower, wind, homes, space, jobs=1).best


plain = tuned("tmd", 40)
(tmd,) = plain.devices

# A damper with the force c v^2 takes as much power from the wind as the linear one, if c is this.
stroke = plain.response("stroke")
quadratic = tmd.damping / (math.sqrt(8 / math.pi) * stroke.std * stroke.frequency)

devices = {
    "plain TMD": tmd,
    "with an inerter to floor 32": tuned("tmdi", (40, 32), inertance=2 * MASS).devices[0],
    "with a stop at 0.5 m": replace(tmd, stop={"stroke": 0.5, "stiffness": 2e7}),
    "with a quadratic damper": replace(tmd, damping=quadratic, damping_exponent=2.0),
}

print(f"{'':28}  comfort  stroke (m)  force (MN)")
for name, device in devices.items():
    in_wind = tmdi.assess(tower, wind, homes, device, jobs=1)
    demands = tmdi.peak_demands(tower, quake, device, count=300, jobs=1).to_pandas().median()
    print(
        f"{name:28}  {in_wind.demand_ratio:7.2f}  {demands['stroke']:10.2f}  "
        f"{demands['device_force'] / 1e6:10.2f}"
    )
