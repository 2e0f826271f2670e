"""The trends that the SHARE project's review of Eurocode 8 states, checked on a run's maps.

python tests/validation/europe_trends.py results/europe [results/europe-long-period]
"""

import sys
from pathlib import Path

import numpy as np
from scipy.stats import spearmanr

from hazatlas.outputs.geotiff import read_geotiff

LOW_HAZARD, HIGH_HAZARD = 0.05, 0.2  # 475-year PGA in g
MEDITERRANEAN = (-10.0, 34.0, 37.0, 46.0)  # west, south, east, north
PAPER_K = (3.0, 3.5)


def read(results, name):
    return read_geotiff(Path(results) / "maps" / f"{name}.tif")[1].ravel()


def by_hazard(label, values, pga):
    """A map's median where hazard is low and high, and its rank correlation with hazard."""
    known = np.isfinite(values) & np.isfinite(pga)
    cells = [label]
    for group in (pga < LOW_HAZARD, pga >= HIGH_HAZARD):
        missing = 1 - known[group].mean()
        cells.append(f"{np.median(values[group & known]):.3g} ({missing:.0%} no data)")
    cells.append(f"{spearmanr(values[known], pga[known]).statistic:+.2f}")
    print("|", " | ".join(cells), "|")


def mediterranean_k(results, pga):
    grid, k = read_geotiff(Path(results) / "maps" / "k_PGA.tif")
    lon, lat = grid.centres(np.arange(k.size))
    west, south, east, north = MEDITERRANEAN
    inside = (lon > west) & (lon < east) & (lat > south) & (lat < north)
    k = k.ravel()[inside & (pga >= HIGH_HAZARD) & np.isfinite(k.ravel())]
    low, median, high = np.percentile(k, [5, 50, 95])
    print(
        f"k of {k.size:,} high-hazard Mediterranean cells: median {median:.2f}, "
        f"5th to 95th percentile {low:.2f} to {high:.2f}; "
        f"{np.mean((k >= PAPER_K[0]) & (k <= PAPER_K[1])):.0%} lie in the paper's 3 to 3.5."
    )


def main(results, long_period=None):
    pga = read(results, "ec8_ag_475yr")
    print(f"{np.isfinite(pga).sum():,} cells have a 475-year PGA.")
    print(f"| Median of | PGA < {LOW_HAZARD} g | PGA >= {HIGH_HAZARD} g | Rank correlation |")
    for name in ("F0", "TB", "TC", "TD"):
        by_hazard(name, read(results, f"ec8_{name}_475yr"), pga)
    by_hazard("k", read(results, "k_PGA"), pga)
    if long_period:
        own_pga = read(long_period, "uhs_475yr")  # its first band
        by_hazard(
            "TD from the 10 s displacement", read(long_period, "ec8_TD_displacement_475yr"), own_pga
        )
        by_hazard("10 s displacement (cm)", read(long_period, "sd_SA10.0_475yr"), own_pga)
    mediterranean_k(results, pga)


if __name__ == "__main__":
    main(*sys.argv[1:])
