"""The ranges outside which an input is refused, as rounding or overflow would decide the answer.

They are far wider than any real case. `docs/files.md` lists them, and the limits on sizes.
"""

LEVELS = (1e-30, 1e30)
"""For a strength of shaking, a mass, a stiffness, a length or a ratio, in SI."""
TIMES = (1e-6, 1e9)
FREQUENCIES = (1e-6, 1e6)
DAMPING_RATIOS = (1e-6, 1e3)

LONGEST_TRANSIENT = 3600
MOST_STEPS = 2_000_000
MOST_VALUES = 30_000_000
"""How many numbers one array of responses over time may hold."""
