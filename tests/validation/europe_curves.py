"""Our 475- and 2,475-year levels against OpenQuake's, on ESHM13's fault-and-background branch.

Usage: HAZATLAS_REFERENCE=... python tests/validation/europe_curves.py
"""

import csv
import os
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np

from hazatlas.core.interpolation import levels_at_rates
from hazatlas.hazard.engine import compute_curves
from hazatlas.readers.openquake.job import read_job

RETURN_PERIODS = np.array([475.0, 2475.0])
TOLERANCE = 0.03


def level_errors(folder, chosen=slice(None), imts=None):
    """The job's sites, its IMTs, and our level over OpenQuake's, less 1: [site, imt, period]."""
    job = read_job(folder / "job.ini")
    sites, imts = job.sites.take(chosen), list(imts or job.levels)
    reference = defaultdict(list)
    with (folder / "fsbg_curves.csv").open() as stream:
        for row in csv.DictReader(stream):
            key = float(row["lon"]), float(row["lat"]), row["imt"]
            reference[key].append((float(row["level"]), float(row["rate"])))
    # On the levels that the workflow would choose, so that those are checked as well.
    curves = compute_curves(job.model, sites, imts)
    errors = np.empty((len(sites), len(imts), RETURN_PERIODS.size))
    for column, imt in enumerate(imts):
        ours = levels_at_rates(*curves.of(imt), 1 / RETURN_PERIODS)
        for site, (lon, lat) in enumerate(zip(sites.lon, sites.lat, strict=True)):
            levels, rates = np.array(reference[round(lon, 4), round(lat, 4), str(imt)]).T.copy()
            theirs = levels_at_rates(levels, rates[None], 1 / RETURN_PERIODS)[0]
            errors[site, column] = ours[site] / theirs - 1
    return sites, imts, errors


def main():
    sites, imts, errors = level_errors(Path(os.environ["HAZATLAS_REFERENCE"]) / "europe")
    print("| Site |", " | ".join(map(str, imts)), "|\n" + "|---" * (len(imts) + 1) + "|")
    for lon, lat, row in zip(sites.lon, sites.lat, 100 * errors, strict=True):
        print(f"| {lon}, {lat} |", " | ".join(f"{a:+.1f} / {b:+.1f}" for a, b in row), "|")
    print(f"Largest difference {np.abs(errors).max():.2%}, mean {errors.mean():+.2%}")
    return 0 if np.abs(errors).max() < TOLERANCE else 1


if __name__ == "__main__":
    sys.exit(main())
