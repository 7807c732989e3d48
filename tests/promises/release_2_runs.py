"""The runs whose checkpoints release 2 wrote into `data/release_2/checkpoints`, a folder each.

None has an uncertainty. Its samples are part of a task's key, and their last bits differ from one
processor to another, so such work resumes only on the kind of machine that saved it.
"""

from dataclasses import replace

import tmdi
from tests.promises.earlier_runs import FRAME, LIMITS, QUAKE, SPACE, TMD

YIELDING = replace(FRAME, yield_drifts=0.006, hardening=0.05)
TOPPLING = replace(YIELDING, hardening=0.0, p_delta=True)
CAPPED = tmdi.Damper(floor=1, inerter_floor=0, damping=3e6, brace=3e8, force_cap=3e5)
TIGHT = tmdi.Limits(drift=0.012)
ROUGH = tmdi.Method(cov=0.2)
TUNED = tmdi.DeviceSpace("tmd", [2], mass_ratio=0.02, damping_ratio=0.1)


def job(function, *given, **options):
    return lambda jobs: function(*given, duration=3.0, jobs=jobs, **options)


STILL_RIGHT = {
    "design": job(tmdi.optimise, FRAME, QUAKE, LIMITS, SPACE),
    "forces": job(tmdi.trade_off, FRAME, QUAKE, LIMITS, TUNED, "force", [2e5]),
    "risk": job(tmdi.risk, FRAME, QUAKE, LIMITS, earthquakes=200),
    "yielding_design": job(tmdi.optimise, YIELDING, QUAKE, TIGHT, TUNED, method=ROUGH),
    "yielding_demands": job(tmdi.peak_demands, YIELDING, QUAKE, TMD, count=3),
}

CORRECTED = {
    "collapse": job(tmdi.peak_demands, TOPPLING, QUAKE, count=3),
    "capped": job(tmdi.peak_demands, FRAME, QUAKE, CAPPED, count=3),
}
