"""The error of the engine's shortcuts against the plain integral, as a table.

Usage: PYTHONPATH=tests python tests/validation/engine_shortcuts.py [part of a case's name ...]
"""

import sys
from unittest.mock import patch

import numpy as np

from hazard.examples import IMTS, cases, sites_at
from hazard.oracle import brute_force, level_errors
from hazatlas.hazard.engine import compute_curves
from hazatlas.hazard.zones import patterns

LEVELS = np.geomspace(1e-3, 4, 22)
# In km from the sources' centre: inside, on and beside edges, along and across strike, and far.
OFFSETS = [
    (0, 0),
    (12, 30),
    (60, 5),
    (70, -20),
    (3, 72),
    (66, 66),
    (-20, -110),
    (120, 40),
    (-130, 150),
]


def main():
    print("| Case | Mean | Largest | Largest in a small model |\n|---|---|---|---|")
    for name, (model, centre) in cases().items():
        if sys.argv[1:] and not any(part in name for part in sys.argv[1:]):
            continue
        sites = sites_at(OFFSETS, centre)
        exact = brute_force(model, sites, IMTS, LEVELS, largest_step=4.0)
        fine = level_errors(LEVELS, compute_curves(model, sites, IMTS, LEVELS).rates, exact)
        with patch.object(patterns, "FINENESS_BY_ZONES", ()):
            coarse = level_errors(LEVELS, compute_curves(model, sites, IMTS, LEVELS).rates, exact)
        largest = " | ".join(f"{e.flat[np.nanargmax(np.abs(e))]:+.1%}" for e in (coarse, fine))
        print(f"| {name} | {np.nanmean(coarse):+.2%} | {largest} |", flush=True)


if __name__ == "__main__":
    main()
