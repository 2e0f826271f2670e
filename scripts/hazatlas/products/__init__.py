"""Functions of hazard curves: peak over threshold, spectra, Eurocode 8 and risk."""
