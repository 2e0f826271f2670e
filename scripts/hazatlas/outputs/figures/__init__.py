"""Figures of maps, spectra and soil, in one style."""
