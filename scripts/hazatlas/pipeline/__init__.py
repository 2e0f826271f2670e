"""A run: its plan, its cost, its stored files and the driver of Snakemake."""
