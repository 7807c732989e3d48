"""Descriptions of the ground motion."""
