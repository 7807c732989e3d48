"""Devices: small networks of springs, dashpots, inerters and masses."""
