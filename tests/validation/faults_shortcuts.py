"""The error of each shortcut on ESHM13's faults alone, in level at equal rate.

Usage: HAZATLAS_REFERENCE=... python tests/validation/faults_shortcuts.py
"""

import os
import sys
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from hazard.faults.examples import engine_rates
from hazard.faults.oracle import oracle_rates
from hazatlas.core.geodesy import lon_lat
from hazatlas.core.interpolation import levels_at_rates
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.hazard.faults import quadrature, sums, surface
from hazatlas.hazard.faults import route as engine
from hazatlas.hazard.faults.frame import frame_of
from hazatlas.model.sources import ComplexSurface, Fault
from hazatlas.readers.openquake.job import read_job

IMTS = [Imt(period) for period in (0.0, 0.2, 1.0, 3.0)]
LEVELS = np.tile(np.geomspace(1e-4, 10, 120), (len(IMTS), 1))
RATES = 1 / np.array([475, 2475, 10_000, 100_000])
CITIES = {"Thessaloniki": (22.88, 40.6), "L'Aquila": (13.38, 42.3), "Cologne": (6.98, 50.9)}


def sites_near_faults(model):
    """300 sites, 5 to 100 km or so from hazard.faults chosen at random; 40 are by interfaces."""
    random = np.random.default_rng(1)
    chosen = [model.sources[i] for i in random.integers(len(model.sources), size=260)]
    chosen += [fault for fault in model.sources if isinstance(fault.surface, ComplexSurface)] * 8
    places = np.array([lon_lat(frame_of(fault).axes[2]) for fault in chosen])
    places += random.normal(size=places.shape) * random.choice([0.05, 0.2, 0.8], (len(places), 1))
    return Sites.on(model.ground, *places.T)


def report(name, rates, expected):
    ours, theirs = (
        np.array([levels_at_rates(LEVELS[i], each[:, i], RATES) for i in range(len(IMTS))])
        for each in (rates, expected)
    )
    # Near its plateau a curve is so flat that its level means little.
    errors = (ours / theirs - 1)[:, expected[:, 0, :1] > 2 * RATES]
    print(f"| {name} | {np.abs(errors).max():.2%} | {np.sqrt(np.mean(errors**2)):.2%} |")


def main():
    model = read_job(Path(os.environ["HAZATLAS_REFERENCE"]) / "europe/job.ini").model
    model = replace(model, sources=tuple(s for s in model.sources if isinstance(s, Fault)))
    sites = sites_near_faults(model)
    finer = {"TRACE_TOLERANCE_KM": 1e-3, "DEPTH_TOLERANCE": 1e-3}
    undone = {
        "Few positions": mock.patch.object(engine, "quadrature_for", lambda _: quadrature.gauss(6)),
        "Few corners": mock.patch.multiple(surface, **finer),
        "Lattice of distances": mock.patch.object(engine, "lattice_distance", lambda _: None),
        "Bins of median and sigma": mock.patch.object(engine, "BinnedSum", sums.ExactSum),
    }
    print("| Shortcut | Largest | RMS |\n|---|---|---|")
    rates = engine_rates(model, sites, IMTS, LEVELS)
    for name, patch in undone.items():
        with patch:
            report(name, rates, engine_rates(model, sites, IMTS, LEVELS))
    cities = Sites.on(model.ground, *np.array(list(CITIES.values())).T)
    expected = oracle_rates(model, cities, IMTS, LEVELS, spacing=0.4, samples=(4, 16))
    report("All, against the plain integral", engine_rates(model, cities, IMTS, LEVELS), expected)


if __name__ == "__main__":
    main()
