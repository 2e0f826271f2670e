"""Install the lowest versions that pyproject.toml states in a throw-away environment, and use them.

    python tests/validation/lowest_versions.py

Needs a package index, and the oldest Python that the project supports: later ones have no wheels
of these versions. A small map must agree with the one that this Python's own versions give.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import numpy as np
import rasterio

ROOT = Path(__file__).resolve().parents[2]
TOLERANCE = 1e-3  # a stored rate that rounds the other way moves a slope nearly this much
# Each library gets work: the mask, the users' files, the figures, the atlas and every export.
CONFIG = """
name: small
grid: {bounds: [13.0, 42.0, 14.5, 43.0], spacing: 0.25, mask: [Italy]}
imts: [PGA]
return_periods: [475]
products: [pot, figures, atlas]
figures: {dpi: 50}
export: {crs: "EPSG:32633", geopackage: true, netcdf: true, workbook: true}
"""
# The options that the manual's page on clusters relies on.
SLURM_OPTIONS = ("--slurm-no-account", "--slurm-status-command")


def lowest_versions():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    if unstated := [each for each in project["dependencies"] if ">=" not in each]:
        sys.exit(f"pyproject.toml states no lowest version of {', '.join(unstated)}.")
    return [each.replace(">=", "==") for each in project["dependencies"]]


def run(python, *arguments, folder, status=0):
    """What a command of this Python's environment prints."""
    path = os.pathsep.join([str(Path(python).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path}
    if python != sys.executable:
        environment.pop("PYTHONPATH", None)  # the installed copy is the one to test
    done = subprocess.run(
        [python, "-m", *arguments],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    output = done.stdout + done.stderr
    if done.returncode != status or "Traceback" in output:
        sys.exit(f"{' '.join(arguments)} ended with status {done.returncode}:\n{output}")
    return output


def small_maps(python, folder, config):
    folder.mkdir()
    (folder / "small.yaml").write_text(config)
    run(python, "hazatlas", "check", "small.yaml", folder=folder)
    run(python, "hazatlas", "run", "small.yaml", "--cores", "2", folder=folder)
    maps = {}
    for path in sorted(folder.glob("results/small/maps/*.tif")):
        with rasterio.open(path) as raster:
            maps[path.name] = raster.read()
    return maps


def install(folder):
    python = str(folder / "venv" / "bin" / "python")
    run(sys.executable, "venv", "venv", folder=folder)
    run(python, "pip", "install", "--no-compile", str(ROOT), *lowest_versions(), folder=folder)
    return python


def check(python, folder):
    run(python, "hazatlas", "run", "--help", folder=folder)
    assert "Missing" in run(python, "hazatlas", "curves", folder=folder, status=2)
    options = run(python, "snakemake", "--help", folder=folder)
    assert all(option in options for option in SLURM_OPTIONS), "The SLURM plugin lacks an option."

    lowest = small_maps(python, folder / "lowest", CONFIG)
    maps_only = CONFIG.partition("products")[0] + "products: [pot]"
    own = small_maps(sys.executable, folder / "own", maps_only)
    assert own and own.keys() == lowest.keys()
    for name, values in own.items():
        assert np.isfinite(values).any(), name
        np.testing.assert_allclose(lowest[name], values, TOLERANCE, err_msg=name)
    print(f"With {', '.join(lowest_versions())}, {len(own)} maps agree within {TOLERANCE:g}.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        check(install(Path(scratch)), Path(scratch))
