"""Where the engine's time goes, how near it is to the matrix-product rate, and the estimate.

Usage: PYTHONPATH=tests python tests/benchmarks/engine.py [italy] [europe] [points]
Set OPENBLAS_NUM_THREADS=1.
"""

import sys
import time
from collections import Counter
from dataclasses import replace
from unittest import mock

import numpy as np

from hazard.examples import ROCK, model_of, scattered_points
from hazatlas.config.load import load_config
from hazatlas.core.sites import Sites
from hazatlas.datasets.load import load_model
from hazatlas.hazard import engine
from hazatlas.hazard.zones import product
from hazatlas.pipeline.timing import time_run

# The centre of a square of cells, its spacing in degrees, and its side.
BLOCKS = {
    "italy": {
        "Abruzzo, 0.01": (13.4, 42.3, 0.01, 64),
        "Milan, 0.01": (9.2, 45.5, 0.01, 64),
        "Abruzzo, 0.05": (13.4, 42.3, 0.05, 64),
    },
    "europe": {
        "Thessaloniki": (22.9, 40.6, 0.1, 32),
        "Abruzzo": (13.4, 42.3, 0.1, 32),
        "Cologne": (7.0, 50.9, 0.1, 32),
        "Finland": (25.5, 65.0, 0.1, 32),
    },
    "points": {"120,000 points": (20.0, 40.0, 0.1, 32)},
}


def model_named(name):
    if name != "points":
        return load_model(load_config([name]))
    europe = model_named("europe")
    branches = {"crust": europe.branches["Active Shallow Crust"]}
    return model_of(
        scattered_points(120_000, 1500), branches=branches, imts=europe.imts, ground=ROCK
    )


def cpu_seconds(function, *arguments):
    start = time.process_time()
    result = function(*arguments)
    return time.process_time() - start, result


def sgemm_flops():
    left, right = np.ones((2, 2048, 2048), dtype=np.float32)
    return 2 * 2048**3 / min(cpu_seconds(np.matmul, left, right)[0] for _ in range(3))


def time_block(tables, sites):
    """CPU seconds in all, without faults, and in the products; and the products' operations."""
    spent, multiply = Counter(), product._product

    def timed_product(terms):
        seconds, result = cpu_seconds(multiply, terms)
        spent.update(seconds=seconds, flops=2 * result.size * sum(t.rows.size for t in terms))
        return result

    engine.hazard_curves(tables, sites.take(slice(None, None, 50)))  # loads the kernels
    whole, _ = cpu_seconds(engine.hazard_curves, tables, sites)
    with mock.patch.object(product, "_product", timed_product):
        zones_alone = replace(tables, parts=(replace(tables.parts[0], faults=None),))
        zones, _ = cpu_seconds(engine.hazard_curves, zones_alone, sites)
    return whole if tables.parts[0].faults else zones, zones, spent["seconds"], spent["flops"]


def main():
    print("| Block | us | Weights, output | Product | Faults | Product / sgemm | Estimate / time |")
    print("|---" * 7 + "|")
    for name in sys.argv[1:] or BLOCKS:
        model = model_named(name)
        levels = engine.choose_levels(model, model.imts)
        for label, (lon, lat, spacing, side) in BLOCKS[name].items():
            offsets = spacing * (np.indices((side, side)).reshape(2, -1) - side / 2)
            sites = Sites.on(model.ground, lon + offsets[1], lat + offsets[0])
            tables = engine.build_tables(model, model.imts, levels, sites)
            whole, zones, products, flops = time_block(tables, sites)
            estimate = time_run(load_config(), model, model.imts, None, sites).sites_seconds
            parts = np.array([whole, zones - products, products, whole - zones]) * 1e6 / len(sites)
            print(
                f"| {name}: {label} |",
                " | ".join(f"{part:.0f}" for part in parts),
                f"| {flops / products / sgemm_flops():.0%} | {estimate / whole:.2f} |",
                flush=True,
            )
    print(f"sgemm, 2048 cubed: {sgemm_flops() / 1e9:.0f} GFLOP/s")


if __name__ == "__main__":
    main()
