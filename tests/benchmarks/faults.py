"""The CPU time that faults take, and the fit of their cost estimate.

Usage: HAZATLAS_REFERENCE=... python tests/benchmarks/faults.py   (one BLAS thread)
"""

import os
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.optimize import nnls

from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.hazard.faults.cost import SECONDS, fault_work
from hazatlas.hazard.faults.route import add_fault_rates, build_fault_tables
from hazatlas.hazard.levels import choose_levels
from hazatlas.model.hazard_model import Truncation
from hazatlas.readers.openquake.job import read_job

IMTS = [Imt(period) for period in (0, 0.1, 0.15, 0.2, 0.25, 0.3, 0.5, 0.75, 1, 2, 3, 4)]
THESSALONIKI = (22.88, 40.6)
# The centre of a square of cells, their spacing in degrees, its side, the periods, the truncation.
BLOCKS = {
    "Thessaloniki, 0.02 degrees": (THESSALONIKI, 0.02, 32, 12, 3),
    "Thessaloniki": (THESSALONIKI, 0.1, 32, 12, 3),
    "Thessaloniki, 2 periods": (THESSALONIKI, 0.1, 32, 2, 3),
    "Abruzzo": ((13.4, 42.3), 0.1, 32, 12, 3),
    "Istanbul": ((29.0, 41.0), 0.1, 32, 12, 3),
    "Eastern Anatolia": ((40.0, 39.0), 0.1, 32, 12, 3),
    "Cologne": ((7.0, 50.9), 0.1, 32, 12, 3),
    "Crete": ((25.0, 35.2), 0.1, 32, 12, 3),
    "Cyprus, 2 periods": ((33.0, 35.0), 0.1, 32, 2, 3),
    "Thessaloniki, cut at 2 sigmas": (THESSALONIKI, 0.1, 16, 12, 2),
    "Thessaloniki, no scatter": (THESSALONIKI, 0.1, 3, 12, 0),
}


def seconds_a_site(model, sites, imts):
    levels = choose_levels(model, imts)
    tables = build_fault_tables(model, imts, levels, sites)
    rates = np.zeros((len(sites), *levels.shape), dtype=np.float32)
    times = []
    for _ in range(2):  # the first may load the kernels
        start = time.process_time()
        add_fault_rates(tables, sites, rates)
        times.append(time.process_time() - start)
    return min(times) / len(sites)


def main():
    europe = read_job(Path(os.environ["HAZATLAS_REFERENCE"]) / "europe/job.ini").model
    work = []
    print("| Block | ms a site | Estimate / time |\n|---|---|---|")
    for name, (centre, spacing, side, n_imts, cut) in BLOCKS.items():
        model = replace(europe, truncation=Truncation(cut))
        offsets = spacing * (np.indices((side, side)).reshape(2, -1) - side / 2)
        sites = Sites.on(model.ground, centre[0] + offsets[1], centre[1] + offsets[0])
        seconds = seconds_a_site(model, sites, IMTS[:n_imts])
        work.append(fault_work(model, sites.lon, sites.lat, n_imts).mean(axis=0) / seconds)
        print(f"| {name} | {1e3 * seconds:.2f} | {work[-1] @ SECONDS:.2f} |")
    best, _ = nnls(np.array(work) * SECONDS, np.ones(len(work)))
    print("Best SECONDS:", best * SECONDS, "giving", (np.array(work) @ (best * SECONDS)).round(2))


if __name__ == "__main__":
    main()
