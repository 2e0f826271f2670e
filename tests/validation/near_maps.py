"""How far two runs' maps are apart, by quantity: near_maps.py RESULTS RESULTS.

Levels must agree within 0.1%, and shapes such as slopes, k and fits within 1%. Two fits of a cell
tie if their misfits agree within 0.1% of PGA, and then their parameters are only counted. So is
S-alpha where a spectrum's two highest ordinates changed places, since it lies around the peak.
"""

import re
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
import rasterio

LEVELS = re.compile(r"threshold|pot_mean|pot_p[\d.]+|uhs|ec8_ag|pgv|asi|vsi|sd|ec8_Sbeta.*")
FITTED = re.compile(r"ec8_(F0|TB|TC|TD|flags|ratio_type\d)")
AROUND_PEAK = re.compile(r"ec8_(Salpha|2024|seismicity).*")
TIE = 1e-3


def read(path):
    with rasterio.open(path) as raster:
        return raster.read().astype(float), raster.tags()


def main(first, second):
    found = defaultdict(lambda: np.zeros(5))
    paths = sorted((first / "maps").glob("*.tif"))
    for path in paths:
        (old, tags), (new, _) = read(path), read(second / "maps" / path.name)
        quantity = tags["quantity"]
        with np.errstate(all="ignore"):
            change = np.nan_to_num(np.abs(new / old - 1), posinf=1.0)
        change[np.isnan(old) != np.isnan(new)] = np.inf
        misses = change > (1e-3 if LEVELS.fullmatch(quantity) else 1e-2)
        ties = np.zeros_like(misses)
        if FITTED.fullmatch(quantity):
            name = re.sub(r"^.*_(?=[\d.]+yr)", "ec8_misfit_", path.name)
            misfits = [read(each / "maps" / name)[0] for each in (first, second)]
            ties = misses & (np.abs(misfits[1] - misfits[0]) <= TIE)
        elif AROUND_PEAK.fullmatch(quantity):
            name = re.sub(r"^.*_(?=[\d.]+yr)", "uhs_", path.name.replace("seismicity", "475yr"))
            peaks = [read(each / "maps" / name)[0][1:].argmax(axis=0) for each in (first, second)]
            ties = misses & (peaks[0] != peaks[1])
        row = found[quantity]
        row[:3] += np.isfinite(old).sum(), (misses & ~ties).sum(), ties.sum()
        row[3] += np.isinf(change[~ties]).sum()
        row[4] = max(row[4], change[~ties & np.isfinite(change)].max(initial=0))
    print(f"{'':24}{'values':>12}{'misses':>8}{'ties':>8}{'no-data':>8}{'worst':>10}")
    for quantity, (count, misses, ties, unlike, worst) in found.items():
        print(f"{quantity:24}{count:12,.0f}{misses:8.0f}{ties:8.0f}{unlike:8.0f}{worst:10.3%}")
    return int(not paths or any(row[1] for row in found.values()))


if __name__ == "__main__":
    sys.exit(main(*map(Path, sys.argv[1:])))
