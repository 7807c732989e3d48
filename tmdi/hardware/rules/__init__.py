"""Closed-form tuning rules. Each treats one mode of the building as a single storey.

`equivalent_storey` explains their `mode`, `direction` and `position`.
"""
