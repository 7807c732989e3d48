"""Hazard, fragility and demands. A folder named `risk` would hide the function `tmdi.risk`."""
