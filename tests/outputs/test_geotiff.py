"""Our GeoTIFFs and PNGs, as GDAL and Pillow read them."""

import io

import numpy as np
import pytest
import rasterio
from matplotlib.figure import Figure
from PIL import Image
from rio_cogeo.cogeo import cog_validate

from hazatlas.core.grid import Grid
from hazatlas.outputs.figures.style import rendered
from hazatlas.outputs.geotiff import CellReader, write_geotiff
from hazatlas.outputs.layers import Layer


@pytest.mark.parametrize("is_big", [False, True])
@pytest.mark.parametrize(("rows", "columns", "bands"), [(1, 1, 1), (128, 256, 2), (301, 777, 3)])
def test_gdal_reads_every_bit_back(tmp_path, rng, monkeypatch, rows, columns, bands, is_big):
    monkeypatch.setattr("hazatlas.outputs.cog._CLASSIC_BYTES", 0 if is_big else 4e9)
    grid, path = Grid(10.0, 45.0, 0.01, rows, columns), tmp_path / "map.tif"
    mask = rng.random(grid.shape) < 0.7
    mask[:, 130:600], mask[0, 0] = False, True
    cells = np.flatnonzero(mask)
    values = rng.lognormal(0, 12, (bands, cells.size)).astype("f4") * rng.choice(
        [-1, 0, np.nan, 1], cells.size
    ).astype("f4")
    names = tuple(f"Sé <{band}>" for band in range(bands))
    write_geotiff(
        path, grid, cells, values, Layer("x", "X", "g", bands=names), {"credits": "A & B"}
    )
    expected = np.full((bands, rows, columns), np.nan, "f4")
    expected[:, mask] = values
    assert cog_validate(path, strict=True, quiet=True)[0]
    assert path.read_bytes()[2] == 42 + is_big
    np.testing.assert_array_equal(CellReader(grid, cells).read(path), values)
    with rasterio.open(path) as raster:
        np.testing.assert_array_equal(raster.read(), expected)
        assert raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert (raster.descriptions, raster.units[-1], raster.tags()["credits"]) == (
            names,
            "g",
            "A & B",
        )
        assert tuple(raster.bounds) == pytest.approx(grid.bounds) and raster.crs.to_epsg() == 4326
        overviews = raster.overviews(1)
    assert overviews == [2, 4] * (columns > 512)
    for level in range(len(overviews)):
        with rasterio.open(path, overview_level=level) as overview:
            assert np.isnan(overview.nodata)
            row, column = np.indices(overview.shape).reshape(2, -1)
            lon, lat = (np.array(each) for each in overview.xy(row, column))
            under = expected.reshape(bands, -1)[:, grid.cells_at(lon + 1e-9, lat - 1e-9)]
            np.testing.assert_array_equal(overview.read().reshape(bands, -1), under)


def test_a_png_has_the_pixels_of_matplotlib_s_own():
    figure, theirs = Figure((2.13, 1.07)), io.BytesIO()
    figure.add_subplot().plot([0, 1, 3], "o-")
    figure.savefig(theirs, format="png", dpi=150)
    ours = Image.open(io.BytesIO(rendered(figure, "png", 150)))
    np.testing.assert_array_equal(ours, Image.open(theirs))
    assert ours.info["dpi"] == pytest.approx((150, 150), abs=0.02)
