"""Wind, as forces on the floors with a mean and a cross-spectrum.

A `WindLoads` describes the wind: by a code (`codes`), or by measurements (`measured`). Acting on a
building, it gives `FloorForces`, which every solver takes as it takes a ground motion. Spectra in
this folder are two-sided and per rad/s, but for the codes' own formulas, which say so.
"""
