"""Run OpenQuake's 122 classical and logic-tree test jobs, and its 15 classical demos.

    python tests/validation/openquake_cases.py [classical/case_03 demos ...] [--store CACHE]

Each job is refused, or compared twice with the stored runs of openquake_references.py: as it is
shipped, with its own kind of mean, and refined. The refined run decides. Prints a Markdown table,
and fails if a job is over 3% off, if under 95 test jobs match, or if a demo is refused.
--store first replaces the stored runs with those in that script's cache.
"""

import argparse
import json
import logging
import lzma
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
from openquake_oracle import (
    STORED,
    level_errors,
    mean_rates,
    openquake_python,
    reference_of,
    stored_runs,
    worst,
)

from hazatlas.core.errors import InputError
from hazatlas.pipeline.job_exports import path_statistics
from hazatlas.readers.openquake.job import read_job

TOLERANCE, LEAST_MATCHES, MOST_SITES = 0.03, 95, 12


def job_files():
    code = "import sys, openquake.qa_tests_data as q; print(q.__path__[0]); print(sys.prefix)"
    lines = subprocess.check_output([openquake_python(), "-c", code], text=True).splitlines()
    tests, demos = Path(lines[0]), Path(lines[1], "demos/hazard")
    paths = sorted([*tests.glob("classical/*/job.ini"), *tests.glob("logictree/*/job.ini")])
    return {path.parent.relative_to(tests).as_posix(): path for path in paths} | {
        f"demos/{path.parent.name}": path
        for path in sorted(demos.glob("*/job.ini"))
        if re.search(r"calculation_mode *= *classical", path.read_text())
    }


def store(cache):
    """Keep each job's run as shipped and its finest one, at some sites and to five digits."""
    runs = stored_runs() if STORED.exists() else {}
    for path in sorted(cache.glob("*.*.json")):  # the halvings ascend
        name, stage = path.stem.replace("-", "/", 1).split(".")
        if "failed" in (run := json.loads(path.read_text())):
            continue
        count = len(run["lon"])
        some = np.unique(np.linspace(0, count - 1, min(count, MOST_SITES)).round().astype(int))
        run = {"site_count": count, **run, "cpu_seconds": round(run["cpu_seconds"])}
        for key in ("lon", "lat"):
            run[key] = np.round(run[key], 5)[some].tolist()
        for curve in run["curves"].values():
            rows = np.array(curve["rates"])[some]
            curve["rates"] = [[float(f"{rate:.4e}") for rate in row] for row in rows]
        runs.setdefault(name, {})["shipped" if stage == "shipped" else "refined"] = run
    STORED.write_bytes(lzma.compress(json.dumps(runs, sort_keys=True).encode()))


def own_mean(job):
    """The rates that the exported mean implies."""
    mean, _ = path_statistics(job)
    if mean is None:
        return mean_rates(job)
    return -np.log1p(-np.minimum(mean, 1 - 1e-15)) / job.investigation_time


def shown(error):
    if np.isnan(error):
        return "none"
    return "far" if error in (-1, np.inf) else f"{error:+.1%}"


def compare(job, runs):
    """The worst errors as shipped and refined, and the table's other cells."""
    shipped = refined = np.nan
    if "shipped" in runs:
        shipped, _ = worst(level_errors(job, reference_of(runs["shipped"]), own_mean))
    if not (run := runs.get("refined")):
        return shipped, refined, "| |"
    refined, points = worst(level_errors(job, reference_of(run)))
    meshes = ", ".join(f"{km:g}" for km in run["meshes"].values())
    return shipped, refined, f"{points} | {meshes} | {shown(run.get('moved', np.nan))}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help="names, or how they start")
    parser.add_argument("--store", type=Path, metavar="CACHE")
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    if arguments.store:
        store(arguments.store)
    runs, counts = stored_runs(), {"tests": Counter(), "demos": Counter()}
    print("| Job | As shipped | Refined | Points | Its meshes, km | Its last move |")
    print("|---|---|---|---|---|---|")
    for name, path in job_files().items():
        if not name.startswith(tuple(arguments.cases or [""])):
            continue
        count = counts["demos" if name.startswith("demos") else "tests"]
        try:
            job = read_job(path)
            shipped, refined, rest = compare(job, runs.get(name, {}))
            if name not in runs:
                assert np.isfinite(mean_rates(job)).all()
        except InputError as error:
            count["refused"] += 1
            reason = str(error).replace(f"{path.parent}/", "").replace("\n", " ")
            print(f"| {name} | Refused: {reason[:200]} |", flush=True)
            continue
        count["match as shipped"] += abs(shipped) <= TOLERANCE
        verdict = "match" if abs(refined) <= TOLERANCE else "wrong"
        count["have no refined run" if np.isnan(refined) else verdict] += 1
        print(f"| {name} | {shown(shipped)} | {shown(refined)} | {rest} |", flush=True)
    for kind, count in counts.items():
        print(f"\nOf the {kind}: {', '.join(f'{n} {what}' for what, n in sorted(count.items()))}")
    too_few = not arguments.cases and counts["tests"]["match"] < LEAST_MATCHES
    return bool(too_few or counts["demos"]["refused"] or sum(c["wrong"] for c in counts.values()))


if __name__ == "__main__":
    sys.exit(main())
