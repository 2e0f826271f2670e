import numpy as np
import pyogrio
import pytest
import shapely

from hazatlas.core.errors import InputError
from hazatlas.core.grid import Grid
from hazatlas.outputs.geotiff import write_geotiff
from hazatlas.outputs.layers import Layer
from hazatlas.outputs.zonation import write_zonation, zones

GRID = Grid(west=10, north=45, spacing=0.1, rows=20, columns=30)
CELLS = np.arange(600)
LAYER = Layer("ec8_ag", "Reference acceleration", "g", return_period=475)


def test_each_cell_lies_in_the_zone_of_its_value_and_in_no_other(rng):
    values = rng.uniform(0, 0.4, GRID.shape).astype(np.float32)
    values[rng.random(GRID.shape) < 0.1] = np.nan
    found = zones(GRID, values, [0.1, 0.3])
    for zone, lower, upper in zip(found, (0, 0.1, 0.3), (0.1, 0.3, 1), strict=True):
        members = ((values >= lower) & (values < upper)).ravel()
        assert zone.outline.is_valid
        assert np.array_equal(shapely.contains_xy(zone.outline, *GRID.centres(CELLS)), members)
        assert (zone.cells, zone.outline.area) == pytest.approx(members.sum() * np.array([1, 0.01]))


def test_a_value_on_a_limit_is_in_the_class_above_and_areas_are_spherical():
    (zone,) = zones(Grid(-180, 90, 10, 18, 36), np.full((18, 36), 0.35, np.float32), [0.1, 0.35])
    assert (zone.number, zone.label("g")) == (3, "0.35 g or more")
    assert zone.area_km2 == pytest.approx(4 * np.pi * 6371**2)


def test_the_geopackage_has_the_classes_the_crs_and_the_maps_tags(tmp_path):
    raster, out = tmp_path / f"{LAYER.name}.tif", tmp_path / "zones.gpkg"
    write_geotiff(raster, GRID, CELLS, CELLS / 2000, LAYER, {"credits": "ZS9"})
    write_zonation(out, raster, [0.05, 0.15, 0.5])
    table = pyogrio.read_dataframe(out, layer=LAYER.name)
    assert table["label"].tolist() == ["below 0.05 g", "0.05 to 0.15 g", "0.15 to 0.5 g"]
    assert table["cells"].tolist() == [100, 200, 300]
    assert table.crs.to_epsg() == 4326
    assert table.total_bounds == pytest.approx(GRID.bounds)
    assert pyogrio.read_info(out)["layer_metadata"]["credits"] == "ZS9"


def test_a_map_without_data_gives_an_empty_layer(tmp_path):
    write_geotiff(tmp_path / "map.tif", GRID, CELLS, np.full(600, np.nan), LAYER, {})
    write_zonation(tmp_path / "zones.gpkg", tmp_path / "map.tif", [1])
    assert pyogrio.read_info(tmp_path / "zones.gpkg")["features"] == 0


@pytest.mark.parametrize("limits", [[], [2, 1], [1, 1], [np.nan]])
def test_bad_limits_are_refused(limits):
    with pytest.raises(InputError, match="ascending"):
        zones(GRID, np.ones(GRID.shape), limits)
