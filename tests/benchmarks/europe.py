"""CPU time for an extra site, OpenQuake's against ours, on ESHM13's fault-and-background branch.

Both run one job around Thessaloniki at 12 periods. OpenQuake keeps its default point-source
shortcut, with a 5 km fault mesh, 10 km zone points and 25 levels. We use the levels and the
resolution of every run, which tests/validation/europe_curves.py checks.
"""

import configparser
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from measure import ONE_THREAD, measure, run_openquake

PERIODS = (0.1, 0.15, 0.2, 0.25, 0.3, 0.5, 0.75, 1.0, 2.0, 3.0, 4.0)
CENTRE, WIDTH_DEGREES = np.array([22.8821, 40.6]), 1.0
# Sites a side, over the same square, so that both runs meet the same sources.
OPENQUAKE_SIDES = (4, 9)
# Our sites are as far apart as the map's cells. Once the tables are built, we time some more
# passes over them; nothing of one pass is kept for the next.
OUR_SIDE, OUR_SPACING, OUR_EXTRA_PASSES = 32, 0.1, 10
OUR_RUN = """
import sys
import time
from pathlib import Path
from hazatlas.hazard.engine import build_tables, choose_levels, hazard_curves
from hazatlas.readers.openquake.job import read_job

job = read_job(Path("job.ini"))
imts = list(job.levels)
tables = build_tables(job.model, imts, choose_levels(job.model, imts), job.sites)
hazard_curves(tables, job.sites)
start = time.process_time()
for _ in range(int(sys.argv[1])):
    hazard_curves(tables, job.sites)
Path("seconds.txt").write_text(str(time.process_time() - start))
"""


def write_job(folder, side, width):
    source = Path(os.environ["HAZATLAS_REFERENCE"], "europe").resolve()
    job = configparser.ConfigParser()
    job.read(source / "job.ini")
    calculation = job["calculation"]
    for key in ("source_model_file", "gsim_logic_tree_file"):
        path = (source / calculation[key]).resolve()
        (folder / path.name).write_bytes(path.read_bytes())
        calculation[key] = path.name
    del calculation["pointsource_distance"]
    job["erf"].update(rupture_mesh_spacing="5", area_source_discretization="10")
    levels = ", ".join(
        f'"{imt}": logscale(0.001, 4, 25)' for imt in ["PGA", *(f"SA({p})" for p in PERIODS)]
    )
    calculation["intensity_measure_types_and_levels"] = f"{{{levels}}}"
    with (folder / "job.ini").open("w") as stream:
        job.write(stream)
    offsets = np.indices((side, side)).reshape(2, -1).T / max(side - 1, 1) - 0.5
    sites = CENTRE + width * offsets
    np.savetxt(folder / "sites.csv", sites, "%.4f", ",", header="lon,lat", comments="")
    return folder / "job.ini"


def openquake_seconds_per_site(scratch):
    python = Path(os.environ.get("OPENQUAKE_PYTHON", ".peers/openquake/bin/python")).absolute()
    measure([python, "-c", "import openquake.calculators.classical"], scratch)  # compiles, once
    seconds = []
    for side in OPENQUAKE_SIDES:
        folder = scratch / f"openquake{side}"
        folder.mkdir()
        usage = run_openquake(write_job(folder, side, WIDTH_DEGREES))
        print(f"OpenQuake, {side**2} sites: {usage.cpu_seconds:.1f} CPU s", flush=True)
        seconds.append(usage.cpu_seconds)
    return (seconds[1] - seconds[0]) / (OPENQUAKE_SIDES[1] ** 2 - OPENQUAKE_SIDES[0] ** 2)


def our_seconds_per_site(scratch):
    write_job(scratch, OUR_SIDE, OUR_SPACING * (OUR_SIDE - 1))
    usage = measure([sys.executable, "-c", OUR_RUN, str(OUR_EXTRA_PASSES)], scratch, **ONE_THREAD)
    extra = float((scratch / "seconds.txt").read_text())
    print(f"hazatlas, {OUR_SIDE**2} sites: {usage.cpu_seconds - extra:.1f} CPU s", flush=True)
    return extra / (OUR_EXTRA_PASSES * OUR_SIDE**2)


def main():
    if "HAZATLAS_REFERENCE" not in os.environ:
        sys.exit("Set HAZATLAS_REFERENCE to the folder that holds europe/job.ini.")
    with tempfile.TemporaryDirectory() as name:
        ours = our_seconds_per_site(Path(name))
        peer = openquake_seconds_per_site(Path(name))
    print(f"An extra site: OpenQuake {peer:.3f} CPU s, ours {1e3 * ours:.3f} ms")
    print(f"We are {peer / ours:,.0f} times faster")
    return int(peer / ours < 200)


if __name__ == "__main__":
    sys.exit(main())
