"""A 1 km map of Italy on its Vs30 grid, with a model that is continuous in Vs30, has no terraces.

Terraces would show as steps in the error against Vs30, so cells from all of its range are also
summed exactly. The figure shows the map's amplification over rock, and that error.

Usage: HAZATLAS_DATA=... python tests/validation/ground_map.py FIGURE.png
"""

import os
import sys
import time
from dataclasses import replace
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import rasterio
from scipy.ndimage import map_coordinates

from hazatlas.core.interpolation import levels_at_rates
from hazatlas.core.measures import PGA, Imt
from hazatlas.core.sites import Sites
from hazatlas.datasets.italy import italy_model
from hazatlas.gmm.registry import get_gmm
from hazatlas.hazard.engine import build_tables, compute_curves, hazard_curves
from hazatlas.hazard.levels import choose_levels
from hazatlas.model.hazard_model import Branch
from hazatlas.pipeline.store.curve_tiles import site_blocks

IMTS, RATES, NO_DATA = (PGA, Imt(1.0)), 1 / np.array([475, 2475]), 603
LON, LAT = np.meshgrid(np.arange(6.6, 18.6, 0.01), np.arange(47.1, 36.6, -0.01))
EXACT_CELLS, AT_ONCE, MOST_ERROR = 600, 60, 0.003


def vs30_on_the_map():
    with rasterio.open(Path(os.environ["HAZATLAS_DATA"], "italy/vs30.grd")) as grid:
        values, (column, row) = grid.read(1), ~grid.transform * (LON, LAT)
    values = np.where(values == NO_DATA, np.nan, values)
    return map_coordinates(values, [row - 0.5, column - 0.5], order=1, cval=np.nan)


def levels_of(curves):
    """[site, imt, rate]"""
    return np.stack([levels_at_rates(*curves.of(imt), RATES) for imt in IMTS], axis=1)


def mapped(model, sites, levels):
    start, tables = time.process_time(), build_tables(model, IMTS, levels, sites)
    found = np.concatenate([levels_of(hazard_curves(tables, each)) for each in site_blocks(sites)])
    grounds = np.unique(sites.vs30).size
    print(f"{len(sites):,} cells on {grounds:,} grounds: {time.process_time() - start:.1f} CPU s")
    return found


def main():
    model, branch = italy_model(), Branch(get_gmm("AkkarEtAlRjb2014"), 1.0)
    model = replace(model, branches=dict.fromkeys(model.branches, (branch,)))
    vs30, levels = vs30_on_the_map(), choose_levels(model, IMTS)
    land = np.isfinite(vs30)
    rock = Sites.on(model.ground, LON[land], LAT[land])
    sites = rock.with_ground(vs30=vs30[land].astype(float))
    on_soil, on_rock = mapped(model, sites, levels), mapped(model, rock, levels)
    shaken = np.flatnonzero(on_soil[:, 0, 0] > 0.02)
    ranks = np.linspace(0, shaken.size - 1, EXACT_CELLS).astype(int)
    some = shaken[np.argsort(sites.vs30[shaken])[ranks]]
    parts = (sites.take(part) for part in some.reshape(-1, AT_ONCE))
    exact = np.concatenate([levels_of(compute_curves(model, each, IMTS, levels)) for each in parts])
    errors = (on_soil[some] / exact - 1).reshape(some.size, -1)

    figure, (left, right) = plt.subplots(1, 2, figsize=(16, 8), layout="constrained")
    image = np.full(land.shape, np.nan)
    image[land] = on_soil[:, 1, 0] / on_rock[:, 1, 0]
    figure.colorbar(left.imshow(image, aspect=1.35), label="SA(1.0) at 475 years, over rock")
    right.semilogx(sites.vs30[some], 100 * errors, ".")
    right.set(xlabel="Vs30 (m/s)", ylabel="Error in level (%)")
    figure.savefig(sys.argv[1], dpi=100)
    print(f"The largest error is {np.abs(errors).max():.3%}")
    return int(not np.abs(errors).max() <= MOST_ERROR)


if __name__ == "__main__":
    sys.exit(main())
