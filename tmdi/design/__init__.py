"""Objectives, and the search for the devices that minimise them."""
