"""OpenQuake's CPU time for an extra site against ours for a cell of the whole italy-1km run."""

import csv
import os
import shutil
import sys
import tempfile
from pathlib import Path

from measure import folder_bytes, run_hazatlas, run_openquake

FEW_SITES, MANY_SITES = 30, 100
# Compiles every kernel, which happens once an install.
WARM_UP = "name: warm\ngrid: {bounds: [13, 42, 14, 43], spacing: 0.25}"


def openquake_seconds_per_site(scratch):
    if "HAZATLAS_REFERENCE" not in os.environ:
        sys.exit("Set HAZATLAS_REFERENCE to the folder that holds italy/openquake/job.ini.")
    source = Path(os.environ["HAZATLAS_REFERENCE"], "italy", "openquake")
    lines = (source / "sites.csv").read_text().splitlines(keepends=True)
    header = len(lines) - MANY_SITES
    seconds = {}
    for count in (1, FEW_SITES, MANY_SITES):  # the first run fills OpenQuake's own kernel cache
        folder = scratch / f"openquake{count}"
        folder.mkdir()
        for name in ("job.ini", "zs9.xml"):
            shutil.copyfile(source / name, folder / name)
        (folder / "sites.csv").write_text("".join(lines[: header + count]))
        seconds[count] = run_openquake(folder / "job.ini").cpu_seconds
    return (seconds[MANY_SITES] - seconds[FEW_SITES]) / (MANY_SITES - FEW_SITES)


def our_run(scratch, name):
    usage = run_hazatlas(scratch, name)
    results = scratch / "results" / name
    with (results / "summary.csv").open(encoding="utf-8-sig") as summary:
        cells = int(next(csv.DictReader(summary))["cells"])
    disk = folder_bytes(results) / 1e9
    print(
        f"{name}: {cells:,} cells, {usage.cpu_seconds:.1f} CPU s, {usage.wall_seconds:.0f} s wall, "
        f"{1e3 * usage.cpu_seconds / cells:.3f} ms a cell, "
        f"largest job {usage.peak_megabytes:.0f} MB, {disk:.2f} GB on disk",
        flush=True,
    )
    return usage.cpu_seconds / cells, usage.peak_megabytes, disk


def main():
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        (scratch / "warm.yaml").write_text(WARM_UP)
        run_hazatlas(scratch, "warm.yaml")
        coarse, _, _ = our_run(scratch, "italy")
        fine, memory, disk = our_run(scratch, "italy-1km")
        peer = openquake_seconds_per_site(scratch)
    print(f"OpenQuake: {peer:.3f} CPU s an extra site, {peer / fine:,.0f} times ours")
    return int(peer / fine < 4000 or memory > 1000 or disk > 1.5 or fine > coarse)


if __name__ == "__main__":
    sys.exit(main())
