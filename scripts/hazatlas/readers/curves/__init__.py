"""Hazard curves that were computed elsewhere."""
