"""What an extra site costs when each has its own ground, on ESHM13's fault-and-background branch.

10,000 sites around Thessaloniki get a random Vs30 and random basin depths. Their time is compared
with that of the same sites on one ground, and their levels with those of some run alone.
"""

import os
import sys
import time
from pathlib import Path

import numpy as np

from hazatlas.core.interpolation import levels_at_rates
from hazatlas.core.sites import Sites
from hazatlas.hazard.engine import build_tables, compute_curves, hazard_curves
from hazatlas.hazard.levels import choose_levels
from hazatlas.pipeline.store.curve_tiles import site_blocks
from hazatlas.readers.openquake.job import read_job

CENTRE, WIDTH_DEGREES, SIDE = np.array([[22.88], [40.6]]), 3.0, 100
YEARS = np.array([50.0, 475.0, 2475.0, 10_000.0])
RUN_ALONE = 60
MOST_RATIO, MOST_ERROR = 8.0, 0.01


def timed(label, model, imts, levels, sites):
    """The rates, and the CPU seconds of an extra site."""
    start = time.process_time()
    tables = build_tables(model, imts, levels, sites)
    built = time.process_time()
    hazard_curves(tables, sites.take(slice(0, 20)))  # loads the kernels
    loaded = time.process_time()
    rates = np.concatenate([hazard_curves(tables, block).rates for block in site_blocks(sites)])
    each = (time.process_time() - loaded) / len(sites)
    kept = [t for part in tables.parts for own in part.zones.kept.values() for t in own.values()]
    size = sum(table.values.nbytes for table in kept) / 1e6
    print(f"{label}: tables {built - start:.1f} s and {size:.0f} MB, a site {1e3 * each:.2f} ms")
    for anchors in (part.anchors for part in tables.parts[1:]):
        print(f"  {anchors.branches[0].gmm.name}: {len(anchors.grounds)} anchors")
    return rates, each


def main():
    job = read_job(Path(os.environ["HAZATLAS_REFERENCE"], "europe/job.ini"))
    model, imts = job.model, list(job.levels)
    levels, random = choose_levels(model, imts), np.random.default_rng(0)
    places = CENTRE + WIDTH_DEGREES * (np.indices((SIDE, SIDE)).reshape(2, -1) / (SIDE - 1) - 0.5)
    uniform = Sites.on(model.ground, *places)
    varied = uniform.with_ground(
        vs30=np.exp(random.uniform(np.log(150), np.log(1500), SIDE**2)),
        z1pt0=random.uniform(5, 900, SIDE**2),
        z2pt5=random.uniform(0.2, 6, SIDE**2),
    )
    _, on_one = timed("One ground", model, imts, levels, uniform)
    rates, on_own = timed("Own grounds", model, imts, levels, varied)
    some = random.choice(SIDE**2, RUN_ALONE, replace=False)
    alone = compute_curves(model, varied.take(some), imts, levels)  # so few are summed exactly
    ours, exact = (
        np.array([levels_at_rates(own, each[:, imt], 1 / YEARS) for imt, own in enumerate(levels)])
        for each in (rates[some], alone.rates)
    )
    errors = np.abs(ours / exact - 1)
    print(f"An extra site costs {on_own / on_one:.1f} times as much on its own ground")
    print(f"Levels differ by at most {errors.max():.2%}, and by {errors.mean():.3%} on average")
    return int(not (on_own / on_one <= MOST_RATIO and errors.max() <= MOST_ERROR))


if __name__ == "__main__":
    sys.exit(main())
