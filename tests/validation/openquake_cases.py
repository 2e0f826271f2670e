"""Run OpenQuake's 122 classical and logic-tree test jobs, and its 15 classical demos.

    python tests/validation/openquake_cases.py [classical/case_03 demos ...] [--store CACHE]

Each job is refused, or compared twice with the stored runs of openquake_references.py: as it is
shipped, with its own kind of mean, and refined. The refined run decides, where there is one.
Prints a Markdown table, and fails if a test job is over 3% off, if under 95 match, or if a
demo is refused. --store first replaces the stored runs with those in that script's cache.
"""

import argparse
import json
import logging
import lzma
import re
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
from openquake_oracle import (
    LOWEST_RATE,
    SAME_RATE,
    STORED,
    level_errors,
    mean_rates,
    openquake_python,
    reference_of,
    stored_runs,
    worst,
)

from hazatlas.core.errors import InputError
from hazatlas.model.sources import AreaSource, PointSources
from hazatlas.pipeline.job_exports import path_statistics
from hazatlas.readers.openquake.job import read_job
from hazatlas.readers.openquake.region_grid import grid_over

TOLERANCE, LEAST_MATCHES, MOST_SITES = 0.03, 95, 24
SETTLED = 0.01  # the last halving of the meshes moved no level by more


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


def difference(job, run, rates_of, same=SAME_RATE):
    """The worst error and the number of points. Where all rates are tiny, lower ones count."""
    reference = reference_of(run)
    highest = max(np.nan_to_num(rates, nan=1.0).max() for _, rates in reference.curves.values())
    lowest = np.clip(highest / 30, 1e-12, LOWEST_RATE)
    error, points = worst(level_errors(job, reference, rates_of, lowest, same))
    return (error, points) if highest or points else (0.0, 0)  # both programs give only zeros


def on_its_points(job, km):
    """The job with each zone cut into OpenQuake's points, which tells its error from ours."""

    def cut(zone):
        lon, lat = grid_over(zone.rings[0], km, margin=0)
        kept = {key: getattr(zone, key) for key in ("id", "name", "region", "magnitudes", "shape")}
        rates = np.tile(zone.rates / lon.size, (lon.size, 1))
        return PointSources(**kept, rates=rates, lon=lon, lat=lat)

    sources = tuple(
        cut(each) if isinstance(each, AreaSource) else each for each in job.model.sources
    )
    return replace(job, model=replace(job.model, sources=sources))


def compare(job, runs):
    """The counts that a job adds to, and the cells of its row."""
    if not runs:
        some = job.sites.take(slice(None, None, 1 + len(job.sites) // MOST_SITES))
        assert np.isfinite(mean_rates(replace(job, sites=some))).all()
        return ["run with nothing to compare"], []
    shipped, points = difference(job, runs["shipped"], own_mean)
    counts, error, cells = (
        ["match as shipped"] * int(abs(shipped) <= TOLERANCE),
        shipped,
        ["", "", ""],
    )
    if run := runs.get("refined"):
        error, points = difference(job, run, mean_rates)
        moved = run.get("moved", np.nan) if run["meshes"] else 0.0
        meshes = ", ".join(f"{km:g}" for km in run["meshes"].values())
        cells = [shown(error), meshes, shown(moved) if meshes else ""]
        counts += ["match a settled run"] * int(abs(error) <= TOLERANCE and moved < SETTLED)
    counts.append("match" if abs(error) <= TOLERANCE else "miss")
    if run and not abs(error) <= TOLERANCE:
        # Two further views of a miss. Neither makes it a match.
        if km := run["meshes"].get("area_source_discretization"):
            job = on_its_points(job, km)
            error, _ = difference(job, run, mean_rates)
        cells.append(shown(error) if km else "")
        if abs(error) <= TOLERANCE:
            counts.append("miss, but match on its points")
        else:
            error, _ = difference(job, run, mean_rates, same=TOLERANCE)
            counts += ["miss only where rates agree to 3%"] * int(abs(error) <= TOLERANCE)
            cells.append(shown(error))
    return counts, [str(points), shown(shipped), *cells]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help="names, or how they start")
    parser.add_argument("--store", type=Path, metavar="CACHE")
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    if arguments.store:
        store(arguments.store)
    runs, counts = stored_runs(), {"tests": Counter(), "demos": Counter()}
    print("| Job | Points | As shipped | Refined | Its meshes, km | Its last move ", end="")
    print("| On its points | And with rates within 3% taken as equal |")
    print("|---" * 8 + "|")
    for name, path in job_files().items():
        if not name.startswith(tuple(arguments.cases or [""])):
            continue
        count = counts["demos" if name.startswith("demos") else "tests"]
        try:
            found, cells = compare(read_job(path), runs.get(name))
        except InputError as error:
            reason = str(error).replace(f"{path.parent}/", "").replace("\n", " ")
            found, cells = ["refused"], [f"Refused: {reason[:200]}"]
        count.update(found)
        print(f"| {' | '.join([name, *cells])} |", flush=True)
    for kind, count in counts.items():
        print(f"\nOf the {kind}: {', '.join(f'{n} {what}' for what, n in sorted(count.items()))}")
    too_few = not arguments.cases and counts["tests"]["match"] < LEAST_MATCHES
    return bool(too_few or counts["demos"]["refused"] or counts["tests"]["miss"])


if __name__ == "__main__":
    sys.exit(main())
