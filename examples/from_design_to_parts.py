"""From the ten-storey frame to a fluid inerter's dimensions, and back to its failure rate."""

from pathlib import Path

import tmdi

study = tmdi.load_study(Path(__file__).with_name("ten_storey.toml"))
given = study.structure, study.excitation, study.limits

# A helical inerter damps as it moves, and a TVMD wants a dashpot beside its inerter.
space = tmdi.DeviceSpace(tmdi.TVMD, [(1, 0)], inertance_ratio=1.0)
design = tmdi.optimise(*given, space).best
sizing = tmdi.size_part(
    *given,
    design.devices[0],
    tmdi.HelicalInerter,
    duration=15.0,
    length=2.0,
    piston_radius=tmdi.Range(0.1, 1.5),
)

part = sizing.part
print(f"piston radius {part.piston_radius:.3f} m, channel radius {part.channel_radius:.3f} m")
print(f"fluid {part.mass / 1e3:.1f} t, median peak stroke {1e3 * sizing.motion.stroke:.0f} mm")
for name, result in (("designed", design), ("built", sizing.built)):
    print(f"failure probability as {name}: {result.failure_probability(15.0):.4f}")
