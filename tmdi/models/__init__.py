"""Structures, device networks, and the linear system that they make together."""
