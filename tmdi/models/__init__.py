"""Structures and devices, and their assembly into one system with named responses."""
