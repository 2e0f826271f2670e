"""Regenerate expected.csv in the folders of tests/readers/openquake/cases, with OpenQuake.

    python tests/validation/openquake_regression.py [bent_fault ...] [--cache FOLDER]

With --coarse, each job is also run on meshes twice as wide, to show how OpenQuake converges.
"""

import argparse
import csv
import tempfile
from pathlib import Path

import numpy as np
from openquake_oracle import FULL_MEAN, LOWEST_RATE, MESH_KEYS, level_errors, run_openquake, worst

from hazatlas.files.atomic import atomic_path
from hazatlas.readers.openquake.job import read_job
from hazatlas.readers.openquake.job_file import JobFile

CASES = Path(__file__).parents[1] / "readers/openquake/cases"


def write_expected(path, reference):
    with atomic_path(path) as partial, partial.open("w", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(["lon", "lat", "imt", "level", "rate"])
        for imt, (levels, rates) in reference.curves.items():
            for (site, index), rate in np.ndenumerate(rates):
                place = f"{reference.lon[site]:.5f}", f"{reference.lat[site]:.5f}"
                writer.writerow([*place, imt, f"{levels[index]:.6g}", f"{rate:.5e}"])


def coarser(job):
    stated = JobFile(job)
    return FULL_MEAN | {key: str(2 * stated.read(key, float)) for key in MESH_KEYS if key in stated}


def report(title, jobs, references):
    print(f"Worst difference in level from OpenQuake {title}, down to {LOWEST_RATE:g} a year:")
    for job, reference in zip(jobs, references, strict=True):
        error, points = worst(level_errors(read_job(job), reference))
        print(f"  {job.parent.name}: {error:+.1%} over {points} points", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir(), "openquake-runs"))
    parser.add_argument("--coarse", action="store_true")
    arguments = parser.parse_args()
    jobs = [CASES / name / "job.ini" for name in arguments.cases] or sorted(CASES.glob("*/job.ini"))
    results = run_openquake([(job, FULL_MEAN) for job in jobs], arguments.cache)
    for job, reference in zip(jobs, results, strict=True):
        write_expected(job.with_name("expected.csv"), reference)
    report("on the job's meshes", jobs, results)
    if arguments.coarse:
        results = run_openquake([(job, coarser(job)) for job in jobs], arguments.cache)
        report("on meshes twice as wide", jobs, results)


if __name__ == "__main__":
    main()
