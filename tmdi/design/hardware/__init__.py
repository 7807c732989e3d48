"""Real parts: their dimensions, and the devices that they make."""
