"""Curves picked out of a run's tiles, and the checks of the `export` section."""

import numpy as np
import pytest

from hazatlas.config.load import load_config
from hazatlas.core.errors import InputError
from hazatlas.core.grid import Grid
from hazatlas.core.sites import Sites
from hazatlas.outputs.export.preflight import check_exports
from hazatlas.pipeline.plan import Plan, Tile
from hazatlas.pipeline.steps.hazard import table_index, table_values, tile_curves
from hazatlas.pipeline.store.curve_tiles import write_curve_tile
from hazatlas.pipeline.store.run_curves import stored_curves

PACKED = 5e-4  # of a rate: what storing a tile may change


@pytest.fixture
def stored(sample, tmp_path):
    run, grid = sample.run, sample.run.grid
    mask = np.isfinite(grid.image(run.cells, np.zeros(run.cells.size)))
    tiles = [Tile(0, 0, grid.rows, 70, 0), Tile(0, 70, grid.rows, grid.columns - 70, 0)]
    plan = Plan(grid, mask, {tile.name: tile for tile in tiles}, "origin")
    plan.save(tmp_path / "plan.npz")
    for tile in tiles:
        blocks = [
            (Sites.on(sample.model.ground, *grid.centres(cells)), run.at_cells(cells, run.spectrum))
            for cells in plan.blocks(tile)
        ]
        write_curve_tile(tmp_path / f"{tile.name}.npz", blocks, plan.origin_of(tile.name))
    parts = [np.array([0, 1]), np.array([2])]
    blocks = [(run.sites.take(part), run.at_sites(part, run.spectrum)) for part in parts]
    write_curve_tile(tmp_path / "sites.npz", blocks)
    return stored_curves(tmp_path / "plan.npz", tmp_path, tmp_path / "sites.npz", 800.0)


def test_curves_come_back_at_the_cells_and_sites_asked_for(sample, stored):
    cells, sites, imts = sample.run.cells[::7], np.array([1, 2]), sample.run.spectrum[:0:-1]
    assert stored.sites.names == sample.run.sites.names
    for got, expected in [
        (stored.at_cells(cells, imts), sample.run.at_cells(cells, imts)),
        (stored.at_sites(sites, imts), sample.run.at_sites(sites, imts)),
    ]:
        assert got.imts == imts
        np.testing.assert_allclose(got.rates, expected.rates, rtol=PACKED)


def test_cells_computed_again_equal_the_stored_ones(sample, tmp_path, monkeypatch):
    grid = Grid(13.0, 43.0, 0.25, 4, 5)
    plan = Plan(grid, np.ones(grid.shape, bool), {"r0c0": Tile(0, 0, 4, 5, 20)}, "origin")
    plan.save(planned := tmp_path / "plan.npz")
    table_index(load_config(), sample.run.spectrum, planned, tmp_path / "tables")
    table_values(load_config(), tmp_path / "tables", 0)
    tile_curves(load_config(), tmp_path / "tables", planned, "r0c0", tmp_path / "r0c0.npz")
    run = stored_curves(tmp_path / "plan.npz", tmp_path, None, 800.0, tables=tmp_path / "tables")
    cells = np.array([1, 7, 18])
    read = run.at_cells(cells, run.spectrum[1:])
    monkeypatch.setattr("hazatlas.pipeline.store.run_curves.READ_SECONDS_PER_BYTE", 1.0)
    (tmp_path / "r0c0.npz").write_text("not read again")
    np.testing.assert_allclose(run.at_cells(cells, run.spectrum[1:]).rates, read.rates, rtol=PACKED)


def test_a_tile_from_elsewhere_is_refused(stored, tmp_path):
    (tmp_path / "r0c70.npz").write_bytes((tmp_path / "r0c0.npz").read_bytes())
    with pytest.raises(InputError, match="another grid, model or place"):
        stored.at_cells(stored.cells, stored.spectrum)


@pytest.mark.parametrize(
    ("export", "maps", "cause"),
    [
        ("{crs: 999999}", 1, "not a known coordinate system"),
        ("{crs: 'EPSG:5703'}", 1, "cannot hold a map"),
        ("{netcdf: true}", 0, "no rasters to export"),
        ("{geopackage: true}", 2000, "past the limit of 1,990"),
    ],
)
def test_exports_that_cannot_be_made_are_refused(sample, tmp_path, export, maps, cause):
    path = tmp_path / "config.yaml"
    path.write_text(f"export: {export}")
    with pytest.raises(InputError, match=cause):
        check_exports(load_config([path]), [sample.layers[0]] * maps, sample.run.grid)
