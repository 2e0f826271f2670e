"""Regenerate tests/reference/openquake/, in about 40 CPU seconds.

$OPENQUAKE_PYTHON tests/reference/make_openquake.py
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from openquake.hazardlib.cross_correlation import BakerJayaram2008
from openquake.hazardlib.imt import SA

HERE = Path(__file__).parent
OUT = HERE / "openquake"
DISAGGREGATION = """
iml_disagg = {"PGA": 0.15, "SA(1.0)": 0.08}
mag_bin_width = 0.2
distance_bin_width = 1
coordinate_bin_width = 100
num_epsilon_bins = 24
num_rlzs_disagg = 0
disagg_outputs = Mag_Dist_Eps
"""
PERIODS = (0.01, 0.03, 0.05, 0.1, 0.109, 0.11, 0.15, 0.199, 0.2, 0.5, 1.0, 2.0, 4.0, 10.0)


def run(job_text, folder):
    """Run the mixed job with another job file, and return the folder of its exports."""
    shutil.copytree(HERE / "mixed_job", folder)
    (folder / "job.ini").write_text(job_text)
    command = [Path(sys.executable).with_name("oq"), "run", "job.ini", "-e", "csv"]
    subprocess.run(
        [*command, "-p", f"export_dir={folder / 'out'}"],
        cwd=folder,
        env=os.environ | {"OQ_DISTRIBUTE": "no"},
        check=True,
        capture_output=True,
    )
    return folder / "out"


def disaggregation_means(exports):
    for path in sorted(exports.glob("Mag_Dist_Eps-mean-*.csv")):
        lon, lat = re.search(r"lon=(\S+), lat=(\S+),", path.read_text()).groups()
        for (imt, level), bins in pd.read_csv(path, skiprows=1).groupby(["imt", "iml"]):
            rates = -np.log1p(-bins["mean"])
            means = [np.average(bins[name], weights=rates) for name in ("mag", "dist", "eps")]
            yield lon, lat, imt, level, rates.sum(), *means


def main():
    classical = (HERE / "mixed_job" / "job.ini").read_text()
    annual = classical.replace("investigation_time = 50", "investigation_time = 1")
    annual = annual[: annual.index("intensity_measure")].replace("classical", "disaggregation")
    with tempfile.TemporaryDirectory() as scratch:
        for path in run(classical, Path(scratch, "curves")).glob("hazard_curve-mean-*.csv"):
            imt = re.sub(r"[()]", "", path.stem.split("-")[2].rpartition("_")[0])
            shutil.copy(path, OUT / f"hazard_curve-mean-{imt}.csv")
        means = disaggregation_means(run(annual + DISAGGREGATION, Path(scratch, "disaggregation")))
        columns = ["lon", "lat", "imt", "level", "rate", "magnitude", "distance", "epsilon"]
        table = pd.DataFrame(means, columns=columns)
    table.to_csv(OUT / "disaggregation.csv", index=False, float_format="%.5g")
    model = BakerJayaram2008()
    rows = [[a, *(model.get_correlation(SA(a), SA(b)) for b in PERIODS)] for a in PERIODS]
    np.savetxt(OUT / "correlations.csv", rows, "%.8g", ",", header="period, then a matrix")


if __name__ == "__main__":
    main()
