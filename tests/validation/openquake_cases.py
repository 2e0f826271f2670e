"""Run every classical and logic-tree job of OpenQuake's own test data.

    python tests/validation/openquake_cases.py [classical/case_03 ...] [--cache FOLDER]

Each job is refused, or compared twice: with the mean curves that come with it (or else
OpenQuake's run of it as it stands), and with a rerun that has every logic-tree path, the mean
of rates, finer meshes and 30 levels. The rerun decides. Prints a Markdown table, and fails if
any job is more than 3% off.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from openquake_oracle import (
    FULL_MEAN,
    MESH_KEYS,
    Reference,
    level_errors,
    openquake_python,
    run_openquake,
    worst,
)

from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.readers.openquake.job import read_job
from hazatlas.readers.openquake.job_file import JobFile

TOLERANCE = 0.03
# The rerun's meshes in km, in the order of MESH_KEYS. The job's own stay where finer.
DEFAULT_MESHES = (0.5, 2, 2)
MESHES = {
    "logictree/case_16": (1, 1, 1),
    **{f"logictree/case_{number}": (1, 2, 4) for number in (13, 18, 20, 21, 32, 33, 46, 84)},
    "logictree/case_19": (5, 10, 10),
    "logictree/case_31": (2, 2, 5),
    "logictree/case_56": (2, 2, 2),
    # A whole number of cells spans each square zone. Otherwise OpenQuake's points crowd inwards.
    "logictree/case_80": (2, 2, 3.7),
}
# OpenQuake cannot enumerate this tree's million paths. It averages each source on its own.
TOO_MANY_PATHS = ("logictree/case_16",)
REASONS = {
    "ground-motion model": "ground-motion model",
    "intensity measure type": "is not a supported intensity measure",
    "weights by intensity measure": "Weights that differ",
    "source type or option": r"source type|multiFaultSource|supported (in|on) <|Poisson",
    "logic-tree branch type": "uncertainty type",
    "job key or mode": r"job\.ini",
}


def cases_folder():
    code = "import importlib.util as u; print(u.find_spec('openquake.qa_tests_data').origin)"
    return Path(subprocess.check_output([openquake_python(), "-c", code], text=True).strip()).parent


def expected_curves(folder, job):
    """The case's own mean curves at the job's levels, if it has them for some measure."""
    places, curves = None, {}
    for path in sorted(folder.glob("expected/*curve*.csv"), key=lambda path: len(path.name)):
        comment, header, *rows = path.read_text().splitlines()
        stated = re.search(r"kind='mean', investigation_time=([\d.]+), imt='(PGA|SA.*?)'", comment)
        columns = header.split(",")
        if not stated or (imt := Imt.parse(stated[2])) in curves or imt not in job.levels:
            continue
        table = np.array([row.split(",")[columns.index("lon") :] for row in rows], dtype=float)
        levels = [float(column[4:]) for column in columns if column.startswith("poe-")]
        if len(levels) == job.levels[imt].size and np.allclose(levels, job.levels[imt], atol=1e-7):
            probabilities = table[:, -len(levels) :]
            probabilities[probabilities > 0.999] = np.nan
            curves[imt] = job.levels[imt], -np.log1p(-probabilities) / float(stated[1])
            places = table[:, :2].T
    return Reference(*places, curves) if curves else None


def rerun_settings(name, job):
    own = JobFile(job.files[0])
    meshes = zip(MESH_KEYS, MESHES.get(name, DEFAULT_MESHES), strict=True)
    levels = ", ".join(f'"{imt}": logscale(0.002, 4, 30)' for imt in job.levels)
    return (
        FULL_MEAN
        | ({"average_each_source": True} if name in TOO_MANY_PATHS else {})
        | {key: str(min(km, own.get(key, float, km))) for key, km in meshes}
        | {"intensity_measure_types_and_levels": f"{{{levels}}}"}
    )


def shown(error):
    if np.isnan(error):
        return "no point"
    return "far" if error in (-1, np.inf) else f"{error:+.1%}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir(), "openquake-runs"))
    arguments = parser.parse_args()
    root = cases_folder()
    paths = sorted([*root.glob("classical/*/job.ini"), *root.glob("logictree/*/job.ini")])
    names = arguments.cases or [path.parent.relative_to(root).as_posix() for path in paths]

    jobs, refusals = {}, Counter()
    for name in names:
        try:
            jobs[name] = read_job(root / name / "job.ini")
        except InputError as error:
            refusals[
                next((k for k, v in REASONS.items() if re.search(v, str(error))), "other")
            ] += 1
            print(f"Refused {str(error).replace(f'{root}/', '')}")

    expected = {name: expected_curves(root / name, job) for name, job in jobs.items()}
    lacking = [name for name in jobs if expected[name] is None]
    reruns = [(job.files[0], rerun_settings(name, job)) for name, job in jobs.items()]
    as_they_stand = [(jobs[name].files[0], {}) for name in lacking]
    results = iter(run_openquake(reruns + as_they_stand, arguments.cache))
    converged = {name: next(results) for name in jobs}
    expected |= dict(zip(lacking, results, strict=True))

    print("\n| Case | As shipped | Rerun | Points in rerun |\n|---|---|---|---|")
    as_shipped, wrong = 0, []
    for name, job in jobs.items():
        first, _ = worst(level_errors(job, expected[name]))
        second, points = worst(level_errors(job, converged[name]))
        as_shipped += abs(first) <= TOLERANCE
        if not abs(second) <= TOLERANCE:
            wrong.append(name)
        mark = "*" if name in lacking else ""
        print(f"| {name} | {shown(first)}{mark} | {shown(second)} | {points} |", flush=True)
    print("\n* The case holds no mean curve, so OpenQuake ran the job as it stands.")
    print(f"{len(jobs) - len(wrong)} match the rerun, and {as_shipped} match as shipped.")
    print(f"{refusals.total()} are refused: {dict(refusals)}.\n{len(wrong)} are wrong: {wrong}.")
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main())
