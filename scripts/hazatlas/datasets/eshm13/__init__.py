"""The 2013 European Seismic Hazard Model (ESHM13), from its published files."""
