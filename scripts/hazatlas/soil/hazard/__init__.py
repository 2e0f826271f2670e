"""Hazard at the surface, at Levels 0 to 3."""
