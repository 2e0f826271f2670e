"""The job.ini of three national models, unedited, against OpenQuake at 475 and 2,475 years.

    HAZATLAS_DATA=... python tests/validation/national_models.py [australia_nsha23 ...]

Each is compared with the OpenQuake exports that come with it, and with the refined run of
openquake_references.py where one is stored. That one then decides. Fails over 3%.
"""

import logging
import os
import re
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from openquake_oracle import Reference, at_sites_of, mean_rates, reference_of, stored_runs

from hazatlas.core.measures import Imt
from hazatlas.readers.openquake.job import read_job

MODELS = ("australia_nsha23", "canada_shm6_west", "india_nt2012")
RETURN_PERIODS, TOLERANCE = np.array([475, 2475]), 0.03


def exported(folder, job):
    curves = {}
    for path in folder.glob("openquake/hazard_curve-mean-*.csv"):
        imt = Imt.parse(re.search(r"imt='(.*?)'", path.read_text())[1])
        table = np.loadtxt(path, delimiter=",", skiprows=2)
        curves[imt] = job.levels[imt], -np.log1p(-table[:, 3:]) / job.investigation_time
    return Reference(table[:, 0], table[:, 1], dict(sorted(curves.items())))


def design_levels(levels, rates):
    """[site, return period], by straight lines in log-log. Both programs' curves get the same."""
    rows = -np.log(np.maximum(rates, 1e-30))
    wanted, ln_levels = np.log(RETURN_PERIODS), np.log(levels)
    return np.exp([np.interp(wanted, row, ln_levels, np.nan, np.nan) for row in rows])


def errors(job, reference):
    """[imt, site, return period], masked where neither program's curve reaches the rate."""
    levels = {imt: curve[0] for imt, curve in reference.curves.items()}
    ours = mean_rates(replace(at_sites_of(job, reference), levels=levels))
    found = np.array(
        [
            [design_levels(levels, rates) for rates in (ours[:, index], theirs)]
            for index, (levels, theirs) in enumerate(reference.curves.values())
        ]
    )
    return np.ma.masked_where(np.isnan(found).all(axis=1), found[:, 0] / found[:, 1] - 1)


def main():
    logging.disable(logging.WARNING)
    failed = False
    for name in sys.argv[1:] or MODELS:
        folder = Path(os.environ["HAZATLAS_DATA"], "models", name)
        job = read_job(folder / "job.ini")
        references = {"as shipped": exported(folder, job)}
        if run := stored_runs().get(f"national/{name}", {}).get("refined"):
            references[f"on meshes of {list(run['meshes'].values())} km"] = reference_of(run)
        for title, reference in references.items():
            found = errors(job, reference)
            print(f"{name}, {title}: {found.min():+.1%} to {found.max():+.1%}")
            print(f"  by measure, site and return period: {(100 * found).round(1).tolist()}")
        failed |= not np.abs(found).max() <= TOLERANCE
    return failed


if __name__ == "__main__":
    sys.exit(main())
