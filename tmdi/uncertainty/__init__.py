"""Scatter in the parameters, samples of it, and batches of assessments."""
