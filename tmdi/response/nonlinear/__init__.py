"""Time stepping of systems with nonlinear parts.

The linear part is stepped exactly. Each nonlinear part adds a force: its own, less that of the
spring or dashpot that stands for it in the linear part. That force is held at its mean over a
step, so its work is exactly force times travel, and no part can feed energy in, however stiff.
"""
