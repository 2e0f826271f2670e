"""Polygons that touch themselves or cross the date line, as zones, masks and soil."""

import json

import geopandas
import numpy as np
import pytest
import rasterio
import shapely

from hazatlas.config.grid import MaskSettings
from hazatlas.config.soil import FactorSource, SoilMapSettings
from hazatlas.core.errors import InputError
from hazatlas.core.grid import Grid
from hazatlas.datasets.italy import italy_model
from hazatlas.model.outlines import polygons
from hazatlas.pipeline.mask import build_mask
from hazatlas.readers.soil_map import sample_soil
from hazatlas.readers.vectors import read_polygons

FIJI = shapely.box(179.5, -17, 180.5, -16.5)
WRAPPED = shapely.Polygon([(179.5, -17), (-179.5, -17), (-179.5, -16.5), (179.5, -16.5)])


def saved(folder, shape, crs=4326, given=4326, **fields):
    frame = geopandas.GeoDataFrame({k: [v] for k, v in fields.items()}, geometry=[shape], crs=given)
    frame.to_crs(crs).to_file(folder / "shapes.gpkg")
    return folder / "shapes.gpkg"


def fa_of(path):
    return SoilMapSettings(level=2, polygons=path, Fa=FactorSource(field="FA", std=0))


def test_an_outline_that_touches_itself_is_repaired(tmp_path, caplog):
    ring = [(0, 0), (2, 0), (1, 1), (3, 1), (2, 0), (4, 0), (4, 4), (0, 4)]
    (feature,) = read_polygons(saved(tmp_path, shapely.Polygon(ring)))
    assert feature.geometry.equals(shapely.box(0, 0, 4, 4) - shapely.Polygon(ring[1:4]))
    assert "touches itself" in caplog.text


@pytest.mark.parametrize(
    "shape",
    [
        shapely.Polygon([(0, 0), (1, 1), (3, 3), (3, -1), (1, 1), (0, 2)]),
        shapely.MultiPolygon([shapely.box(0, 0, 2, 2), shapely.box(1, 1, 3, 3)]),
    ],
)
def test_an_area_in_doubt_is_refused(tmp_path, shape):
    with pytest.raises(InputError, match="Redraw it"):
        read_polygons(saved(tmp_path, shape))


@pytest.mark.parametrize(
    ("shape", "crs"), [(FIJI, 3460), (FIJI, 32760), (FIJI, 4326), (WRAPPED, 4326)]
)
def test_soil_masks_and_zones_cross_the_date_line(tmp_path, shape, crs):
    path = saved(tmp_path, shape, crs, FA=2.0, zone="A")
    lon = np.array([179.4, 179.6, 180.4, -179.6, -179.4, 0])
    found = sample_soil(fa_of(path), lon, np.full(6, -16.75))["Fa"]
    np.testing.assert_array_equal(found, [np.nan, 2, 2, 2, np.nan, np.nan])

    grid = Grid.from_bounds((178.8, -16.9, 181.2, -16.5), 0.4)
    mask = build_mask(grid, MaskSettings(file=path), None)
    assert mask.tolist() == [[False, True, True, True, True, False]]

    (tmp_path / "rates.csv").write_text("zone,ms,rate\nA,5,0.1\n")
    (source,) = italy_model(zones=path, rates=tmp_path / "rates.csv").sources
    zone = polygons(source.rings, straight=True)
    assert (zone ^ FIJI).area < 0.002


def test_a_hole_beyond_the_date_line_stays_a_hole(tmp_path):
    shape = FIJI - shapely.box(180.1, -16.9, 180.3, -16.6)
    (feature,) = read_polygons(saved(tmp_path, shape, 3460))
    assert (feature.geometry ^ shape).area < 0.002


@pytest.mark.parametrize("bounds", [(-180, -60, 180, -50), (-179, -60, 179, 80), (-100, 0, 100, 9)])
def test_wide_boxes_keep_their_long_edges(tmp_path, caplog, bounds):
    (feature,) = read_polygons(saved(tmp_path, shapely.box(*bounds)))
    assert feature.geometry.equals(shapely.box(*bounds)) and not caplog.messages


def test_a_polygon_round_a_pole_holds_it(tmp_path):
    path = saved(tmp_path, shapely.box(-1e6, -1e6, 1e6, 1e6), 3031, 3031, FA=2.0)
    found = sample_soil(
        fa_of(path), np.array([-170.0, 10, 100, 10]), np.array([-85, -89, -85, -70])
    )
    np.testing.assert_array_equal(found["Fa"], [2, 2, 2, np.nan])


def test_unused_fields_are_named_for_soil_but_not_for_masks(tmp_path, caplog):
    path = saved(tmp_path, FIJI, FA=2.0, FA_std=0.3)
    build_mask(Grid.from_bounds((179, -17, 181, -16), 0.5), MaskSettings(file=path), None)
    assert not caplog.messages
    sample_soil(fa_of(path), np.empty(0), np.empty(0))
    assert "the field 'fa_std' is ignored" in caplog.text


def test_a_rasters_own_unit_and_crs_count(tmp_path, caplog):
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(1, 0, 10, 0, -1, 45)}
    with rasterio.open(tmp_path / "v.tif", "w", "GTiff", 1, 1, 1, dtype="float32", **place) as file:
        file.write(np.full((1, 1, 1), 1000, "float32"))
        file.units = ("ft/s",)
    settings = SoilMapSettings(level=1, vs30=tmp_path / "v.tif", crs="EPSG:32633")
    assert sample_soil(settings, np.array([10.5]), np.array([44.5]))["vs30"] == pytest.approx(304.8)
    assert "soil.map.crs is not used" in caplog.text


def test_the_fields_that_a_gis_adds_are_not_named(tmp_path, caplog):
    path = saved(tmp_path, FIJI, FA=2.0, OBJECTID=1, Shape_Leng=3.0, Shape_Area=0.5)
    sample_soil(fa_of(path), np.empty(0), np.empty(0))
    assert not caplog.messages


@pytest.mark.parametrize("kind", [{"type": "feature"}, {"type": None}, {}])
def test_a_feature_that_gdal_would_pass_over_is_refused(tmp_path, kind):
    member = {"properties": {}, "geometry": shapely.geometry.mapping(FIJI)}
    members = [member | {"type": "Feature"}, member | kind]
    path = tmp_path / "mask.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": members}))
    with pytest.raises(InputError, match="feature 2: Only 1 of its 2"):
        read_polygons(path)
