"""Limits, and how likely the responses are to pass them."""
