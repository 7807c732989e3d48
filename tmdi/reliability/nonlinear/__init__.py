"""The failure probability of a nonlinear system, which only simulation can give."""
