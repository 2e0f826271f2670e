"""Measures, sites, curves, geodesy and errors: what every other layer is written in."""
