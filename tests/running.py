"""Running the installed commands in a folder, and reading their results."""

import csv
import subprocess
import sys
from pathlib import Path

import numpy as np
import rasterio

from hazatlas.core.paths import ROOT

HAZATLAS = [sys.executable, "-m", "hazatlas"]
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]


def call(command, folder, check=True, **options):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, **options)
    assert not check or done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr
    return done


def rows(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def pixels(path):
    with rasterio.open(path) as raster:
        return raster.read()


def all_maps(results):
    return {path.name: pixels(path) for path in sorted(Path(results, "maps").glob("*.tif"))}


def assert_same_maps(first, second, tolerance=0.0):
    assert first and first.keys() == second.keys()
    for name in first:
        np.testing.assert_allclose(first[name], second[name], tolerance, err_msg=name)
