"""The CPU time that the second-generation maps and the atlas's towns add to the default run.

Usage: python tests/benchmarks/second_generation.py FOLDER

It times a whole run with compiled kernels, and then the added work again by itself: the
difference of two whole runs is lost in their noise.
"""

import sys
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from measure import run_hazatlas

from hazatlas.config.load import load_config
from hazatlas.core.sites import Sites
from hazatlas.datasets.load import load_model
from hazatlas.hazard.engine import compute_curves
from hazatlas.outputs.atlas.packing import DataFolder
from hazatlas.outputs.atlas.places import pack_towns
from hazatlas.outputs.atlas.rasters import pack_layers
from hazatlas.outputs.figures.canvas import Canvas
from hazatlas.outputs.figures.maps import save_map_figure
from hazatlas.outputs.geotiff import write_geotiff
from hazatlas.outputs.qgis_style import write_style
from hazatlas.outputs.summary import summary_rows
from hazatlas.pipeline.steps.products import ec8
from hazatlas.pipeline.tiling import make_plan
from hazatlas.products.ec8.quantities import second_generation_quantities
from hazatlas.products.spectra import uniform_hazard_spectra

seconds = {}


@contextmanager
def timed(name):
    start = time.process_time()
    yield
    seconds[name] = seconds.get(name, 0.0) + time.process_time() - start


def added_work(folder):
    config = load_config([], {"ec8": {"maps": ["second_generation"]}})
    model = load_model(config)
    plan = make_plan(config, model)
    cells, layers = np.flatnonzero(plan.mask), ec8.layers(config, model.imts)
    sites = Sites.on(model.ground, *plan.grid.centres(cells))
    curves = compute_curves(model, sites, model.imts)
    maps = ec8.compute_layers(curves, sites, config, None)
    for part in np.array_split(curves.rates, len(plan.tiles)):
        tile = replace(curves, rates=part)
        uhs = uniform_hazard_spectra(tile, config.return_periods)  # which the fit needs anyway
        with timed("values"):
            second_generation_quantities(tile, config.return_periods, uhs, 1, config.ec8)
    with timed("GeoTIFFs"):
        for layer in layers:
            values = np.atleast_2d(maps[layer.name]).astype(np.float32)
            write_geotiff(folder / f"{layer.name}.tif", plan.grid, cells, values, layer, {})
            write_style(folder / f"{layer.name}.qml", layer, values)
            summary_rows(layer, sites.lon, sites.lat, np.cos(np.radians(sites.lat)), values)
    zones = [zone.rings[0] for zone in model.sources]
    canvas = Canvas.of_cells(plan.grid, cells, zones, config.figures)
    with timed("figures"):
        for figure in ec8.map_figures(config, model.imts):
            save_map_figure(
                figure, canvas, lambda x: maps[x.name].astype("f4"), "", config.figures, folder
            )
    data = DataFolder(folder / "data")
    with timed("atlas"):
        pack_layers(layers, folder, plan.grid, cells, data)
    with timed("towns"):
        pack_towns(SimpleNamespace(grid=plan.grid, cells=cells), data)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    (folder / "added").mkdir(parents=True)
    added_work(folder / "added")
    print({name: round(each, 2) for name, each in seconds.items()}, flush=True)
    added, whole = sum(seconds.values()), run_hazatlas(folder).cpu_seconds
    print(f"{added:.1f} s of {whole:.0f} s: the run grew by {added / (whole - added):.1%}")
