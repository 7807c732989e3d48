"""Tuning rules, parts, and their identification from tests."""
