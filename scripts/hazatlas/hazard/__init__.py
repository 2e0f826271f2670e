"""A model and sites in, hazard curves out. Start at integral.py."""
