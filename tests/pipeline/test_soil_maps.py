"""Soil data at map cells, and the surface curves that follow."""

import json
from dataclasses import replace

import numpy as np
import pytest
import rasterio
from pyproj import Transformer
from rasterio.transform import Affine

from hazatlas.config.load import load_config
from hazatlas.config.soil import SoilMapSettings
from hazatlas.core.curves import Curves
from hazatlas.core.errors import InputError
from hazatlas.core.measures import PGA, Imt
from hazatlas.datasets.italy import italy_model
from hazatlas.hazard.engine import compute_curves
from hazatlas.pipeline.steps.hazard import table_index, table_values, tile_curves
from hazatlas.pipeline.steps.soil_maps import (
    cell_data,
    surface_curves,
    surface_tile,
)
from hazatlas.pipeline.store.curve_tiles import CurveTile
from hazatlas.pipeline.tiling import make_plan
from hazatlas.products.spectra import uniform_hazard_spectra
from hazatlas.readers.soil_map import sample_soil
from hazatlas.soil.hazard.amplification import Amplification

NAN = np.nan
LEVELS = np.geomspace(0.01, 2, 30)


def utm_raster(path, values, crs="EPSG:32633"):
    """Pixels of 1 km, and the longitudes and latitudes of points near their corners."""
    values = np.array(values, np.float32)
    rows, columns = values.shape
    profile = {"driver": "GTiff", "dtype": "float32", "count": 1, "nodata": -1, "crs": crs}
    transform = Affine(1000, 0, 350_000, 0, -1000, 4_700_000)
    with rasterio.open(
        path, "w", width=columns, height=rows, transform=transform, **profile
    ) as out:
        out.write(values, 1)
    row, column = np.indices((rows + 1, columns)).reshape(2, -1)
    x, y = 350_950 + 1000 * column, 4_699_950 - 1000 * row
    return Transformer.from_crs(32633, 4326, always_xy=True).transform(x, y)


def boxes(path, *zones):
    features = [
        {
            "type": "Feature",
            "properties": fields,
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[w, 42], [e, 42], [e, 43], [w, 43], [w, 42]]],
            },
        }
        for w, e, fields in zones
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def test_a_projected_raster_is_read_pixel_by_pixel(tmp_path):
    points = utm_raster(tmp_path / "v.tif", [[200, 400], [-1, 603]])
    settings = SoilMapSettings(level=1, vs30=tmp_path / "v.tif", nodata=603)
    np.testing.assert_array_equal(sample_soil(settings, *points)["vs30"], [200, 400, *[NAN] * 4])


def test_bad_rasters_are_refused(tmp_path):
    path = tmp_path / "v.tif"
    points = utm_raster(path, [[200, 0]], crs=None)
    for options, message in (
        ({}, "states no CRS"),
        ({"crs": "nonsense"}, "is not known"),
        ({"crs": "EPSG:32633"}, "Vs30 is 0, outside"),
    ):
        with pytest.raises(InputError, match=message):
            sample_soil(SoilMapSettings(level=0, vs30=path, **options), *points)
    path.write_text("no raster")
    with pytest.raises(InputError, match="cannot be read as a raster"):
        sample_soil(SoilMapSettings(level=0, vs30=path), *points)


def test_the_italian_vs30_grid(data_dir):
    path = data_dir / "italy" / "vs30.grd"
    settings = SoilMapSettings(level=1, vs30=path, crs="EPSG:4326", nodata=603)
    plain, sea = sample_soil(settings, np.array([11.069, 12.0]), np.array([44.885, 40.0]))["vs30"]
    assert plain < 400
    assert np.isnan(sea)


def test_polygons_give_factors_and_profiles(tmp_path):
    zones = (12, 13, {"FA": 1.5, "Profile": "b"}), (13, 14, {"FA": 2, "Profile": None})
    path, points = (
        boxes(tmp_path / "z.geojson", *zones),
        (np.r_[12.5, 13, 13.5, 15], np.full(4, 42.5)),
    )
    settings = SoilMapSettings(level=2, polygons=path, Fa={"field": "Fa", "std": 0.2})
    found = sample_soil(settings, *points)
    np.testing.assert_array_equal(
        [found["Fa"], found["Fa_std"]], [[1.5, 1.5, 2, NAN], [0.2] * 3 + [NAN]]
    )
    found = sample_soil(SoilMapSettings(level=3, polygons=path), *points, ["a", "b"])
    np.testing.assert_array_equal(found["profile"], [1, 1, NAN, NAN])
    with pytest.raises(InputError, match="No polygon has a value in 'soil'"):
        sample_soil(SoilMapSettings(level=3, polygons=path, profile_field="soil"), *points)
    boxes(path, zones[0], (12.2, 14, {"FA": 2}))
    with pytest.raises(InputError, match="feature 2: It overlaps feature 1"):
        sample_soil(settings, *points)


@pytest.mark.parametrize(
    ("soil", "gains"),
    [
        ({"vs30": [500, 100]}, [[1.2, 1.2], [1.35, 1.35]]),
        ({"Ca": [2, 1], "Ca_std": [0, 0], "Cv": [1.5, 3], "Cv_std": [0, 0]}, [[2, 1.5], [1, 3]]),
        ({"profile": [1, 0]}, [[3, 3], [2, 2]]),
    ],
)
def test_each_cell_gets_its_own_soil_or_no_data(soil, gains):
    rock = Curves((PGA, Imt(1.0)), np.tile(LEVELS, (2, 1)), np.tile(1e-5 / LEVELS**2, (3, 2, 1)))
    config = load_config([], {"soil": {"level0": {"factor": "ec8_type1"}}})
    functions = [Amplification(np.log(2)), Amplification(np.log(3))]
    found = surface_curves(rock, {k: np.r_[v, NAN] for k, v in soil.items()}, functions, config)
    expected = 1e-5 * (np.array([*gains, [NAN, NAN]])[..., None] / found.levels) ** 2
    np.testing.assert_allclose(found.rates, expected, rtol=1e-4)


def test_level_0_maps_say_that_they_are_not_probabilistic(tmp_path):
    (tmp_path / "v.tif").touch()
    config = load_config([], {"soil": {"map": {"level": 0, "vs30": tmp_path / "v.tif"}}})
    assert "not probabilistic" in config.soil.map_note
    with pytest.raises(InputError, match="Level 2 needs either"):
        load_config([], {"soil": {"map": {"level": 2}}})


@pytest.mark.parametrize("level", [0, 1])
def test_soil_stays_with_its_cell_across_tiles_and_blocks(tmp_path, level):
    vs30 = np.random.default_rng(0).choice([-1, 300, 500, 900], (30, 130))
    utm_raster(tmp_path / "v.tif", vs30)
    soil = {"map": {"level": level, "vs30": tmp_path / "v.tif"}, "level0": {"factor": "ec8_type2"}}
    grid = {"bounds": [13.2, 42.3, 14.7, 42.32], "spacing": 0.01, "tile_size": 100, "mask": None}
    config, model = load_config([], {"grid": grid, "soil": soil}), italy_model()
    plan, cells, tables = (tmp_path / name for name in ("plan.npz", "soil.npz", "tables"))
    (planned := make_plan(config, model)).save(plan)
    cell_data(config, plan, cells)
    table_index(config, (PGA,), plan, tables)
    table_values(config, tables, 0)
    assert len(planned.tiles) == 2
    for tile in planned.tiles:
        tile_curves(config, tables, plan, tile, out := tmp_path / f"{tile}.npz")
        if level == 0:
            surface_tile(config, plan, out, cells, [], out := tmp_path / f"surface_{tile}.npz")
        for sites, curves in CurveTile(out).blocks():
            own = sample_soil(config.soil.map, sites.lon, sites.lat)["vs30"]
            ground = own if level == 1 else np.where(np.isnan(own), NAN, 850.0)
            factor = 1 if level == 1 else np.select([own == 300, own == 500], [1.5, 1.35], 1)
            direct = compute_curves(model, replace(sites, vs30=ground), [PGA])
            found, expected = (uniform_hazard_spectra(c, [475]).ravel() for c in (curves, direct))
            np.testing.assert_allclose(found, factor * expected, rtol=1e-3)
