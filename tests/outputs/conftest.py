"""A small run with known values: power-law curves over Italy, and maps of every kind."""

import os
import shutil
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest
import shapely

from hazatlas.config.schema import Config
from hazatlas.core.curves import Curves
from hazatlas.core.grid import Grid
from hazatlas.core.measures import PGA, Imt
from hazatlas.core.sites import Sites
from hazatlas.datasets.countries import country_shapes
from hazatlas.datasets.italy import italy_model
from hazatlas.model.hazard_model import HazardModel
from hazatlas.outputs.geotiff import write_geotiff
from hazatlas.outputs.layers import Layer
from hazatlas.outputs.qgis_style import write_style
from hazatlas.outputs.run_curves import RunCurves

SPECTRUM = (PGA, Imt(0.2), Imt(1.0))
LEVELS = np.tile(np.geomspace(1e-4, 100, 61), (3, 1))
SLOPE = 3.0


def threshold(lon, lat, imt, years):
    """In g. It rises to the east and, faster, to the south, so that no two cells agree."""
    return (0.003 * lon + 0.0213 * (48 - lat)) / (1 + imt.period) * (years / 475) ** (1 / SLOPE)


def curves(lon, lat):
    at_one_year = np.stack([threshold(lon, lat, imt, 1) for imt in SPECTRUM], axis=1)
    return Curves(SPECTRUM, LEVELS, (LEVELS / at_one_year[..., None]) ** -SLOPE)


@dataclass
class Sample:
    folder: Path
    config: Config
    model: HazardModel
    layers: list[Layer]
    run: RunCurves
    threshold = staticmethod(threshold)
    slope = SLOPE

    def tif(self, name):
        return self.folder / "maps" / f"{name}.tif"


@pytest.fixture(scope="session")
def sample(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gis") / "città e mappe #1"
    grid = Grid.from_bounds((6.0, 35.0, 19.0, 47.5), 0.125)
    everywhere = np.arange(grid.rows * grid.columns)
    cells = everywhere[shapely.contains_xy(*country_shapes(["Italy"]), *grid.centres(everywhere))]
    lon, lat = grid.centres(cells)
    labels = {1: "north", 2: "far east"}
    maps = [
        *(
            (Layer("threshold", "Threshold", "g", imt, years), threshold(lon, lat, imt, years))
            for imt in (PGA, Imt(1.0))
            for years in (475, 2475)
        ),
        (Layer("slope", "Slope", "", PGA, 475, kind="shape"), np.where(lat > 40, lon / 5, np.nan)),
        (Layer("k", "k-value", "", PGA, kind="signed", note="A <i>note</i>."), lat - 42),
        (Layer("flags", "Flags", "", None, 475, (), "flags", labels), (lat > 42) + 2 * (lon > 13)),
        (
            Layer("uhs", "Spectrum", "g", None, 475, bands=tuple(map(str, SPECTRUM))),
            np.stack([threshold(lon, lat, imt, 475) for imt in SPECTRUM]),
        ),
    ]
    for layer, values in maps:
        path = folder / "maps" / f"{layer.name}.tif"
        write_geotiff(path, grid, cells, values, layer, {"model": "A test"})
        write_style(path, layer, values.astype(np.float32))

    model = replace(italy_model(), limits=("Only <script>rock</script>.",))
    names = ("L'Aquila", "<b>=1+1</b>", "=1+1")
    sites = Sites.on(model.ground, [13.399, 9.19, 14.268], [42.351, 45.464, 40.852], names)
    run = RunCurves(
        spectrum=SPECTRUM,
        level_count=LEVELS.shape[1],
        surface="",
        grid=grid,
        cells=cells,
        cell_vs30=model.ground.vs30,
        at_cells=lambda numbers, imts: curves(*grid.centres(numbers)).select(imts),
        sites=sites,
        at_sites=lambda numbers, imts: curves(sites.lon[numbers], sites.lat[numbers]).select(imts),
    )
    config = Config.from_slice(
        {
            "name": "sample",
            "imts": ["PGA", "SA(1.0)"],
            "return_periods": [475, 2475],
            "percentiles": [95],
            "ec8": {},
            "atlas": {"curve_cells": 300},
        }
    )
    return Sample(folder, config, model, [layer for layer, _ in maps], run)


@pytest.fixture(scope="session")
def program():
    """Finds a program by one of its names. Its absence is a skip, except in CI."""

    def find(*names):
        if path := next(filter(None, map(shutil.which, names)), None):
            return path
        stop = pytest.fail if os.environ.get("HAZATLAS_REQUIRE_DATA") else pytest.skip
        stop(f"{names[0]} is not installed")

    return find
