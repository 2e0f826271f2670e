"""Quantiles and shares of the variance through the workflow, against 16 paths run one by one."""

import json
import shutil
from dataclasses import replace
from itertools import product
from pathlib import Path

import netCDF4
import numpy as np
import openpyxl
import pyogrio
import pytest
import rasterio

from hazatlas.api import PGA, Imt, Sites, compute_curves, read_job, uniform_hazard_spectra
from hazatlas.core.curves import Curves
from hazatlas.core.errors import InputError
from hazatlas.hazard.levels import choose_levels
from hazatlas.hazard.tree.statistics import Statistics
from hazatlas.outputs.atlas.meanings import meaning
from hazatlas.outputs.layers import quantile_slug
from hazatlas.pipeline.job_config import load_run_config
from hazatlas.pipeline.preflight import preflight
from hazatlas.pipeline.run import Run
from hazatlas.pipeline.steps.products.registry import catalog, map_layers
from hazatlas.pipeline.store.timings import Timings
from hazatlas.pipeline.tile_sizes import MOST_SECONDS, Workers, sized_tiles
from hazatlas.pipeline.tiling import make_plan
from running import HAZATLAS, all_maps, call, pixels, rows

JOB = Path(__file__).parents[1] / "reference/exported_job/job.ini"
CONFIG = f"""
name: tiny
model: {{job: {JOB}}}
grid: {{bounds: [10.0, 44.8, 10.8, 45.2], spacing: 0.1, tile_size: 4, mask: null}}
sites: sites.csv
return_periods: [475, 2475]
products: [pot]
"""
QUANTILES = "quantiles: [0.84, 0.16]\n"
EXPORTS = "export: {netcdf: true, geopackage: true, workbook: true}\n"
SETS = ("few", "steeper", "ground motion, Active Shallow Crust", "ground motion, Volcanic")
SPECTRUM = tuple(map(Imt, (0, 0.1, 0.2, 1, 10)))
LON, LAT = [10.05, 10.75], [45.15, 44.85]  # the first cell and the last, in different tiles


def run(folder, more, *options):
    (folder / "more.yaml").write_text(more)
    return call([*HAZATLAS, "run", "tiny.yaml", "more.yaml", "--cores", "2", *options], folder)


def times(folder, pattern):
    return {path: path.stat().st_mtime_ns for path in (folder / "results/tiny").glob(pattern)}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The mean first, and then the quantiles, which must leave its files alone."""
    folder = tmp_path_factory.mktemp("tree")
    (folder / "tiny.yaml").write_text(CONFIG)
    (folder / "sites.csv").write_text(f"name,lon,lat\na,{LON[0]},{LAT[0]}\nb,{LON[1]},{LAT[1]}\n")
    run(folder, "")
    before = times(folder, "work/curves/*") | times(folder, "maps/*") | times(folder, "sites/*")
    run(folder, QUANTILES + EXPORTS)
    assert before.items() <= times(folder, "**/*").items()
    return folder


@pytest.fixture(scope="module")
def paths():
    """PGA: the levels, each path's rates [4 sets of 2 branches, site, level], and its weight."""
    model = read_job(JOB).model
    sites, levels = Sites.on(model.ground, LON, LAT), choose_levels(model, [PGA])
    rates, weights = [], []
    for (ids, weight), *chosen in product(model.source_tree.paths(), *model.branches.values()):
        branches = {
            region: (replace(branch, weight=1.0),)
            for region, branch in zip(model.branches, chosen, strict=True)
        }
        sources = model.source_tree.sources_on(ids)
        one = replace(model, sources=sources, source_tree=None, branches=branches)
        rates.append(compute_curves(one, sites, [PGA], levels).rates[:, 0])
        weights.append(weight * np.prod([branch.weight for branch in chosen]))
    return levels, np.array(rates, float), np.array(weights)


def threshold(levels, rates):
    return uniform_hazard_spectra(Curves((PGA,), levels, rates[:, None]), [475]).ravel()


def corners(folder, name):
    return pixels(folder / f"results/tiny/maps/{name}.tif").ravel()[[0, -1]]


@pytest.mark.slow
def test_maps_and_tables_hold_the_quantiles_of_the_paths(folder, paths):
    levels, rates, weights = paths
    expected = {}
    for quantile in (0.16, 0.84):
        curves = np.apply_along_axis(
            lambda each, q=quantile: np.interp(q, weights[each.argsort()].cumsum(), np.sort(each)),
            0,
            rates,
        )
        expected[quantile] = threshold(levels, curves)
        mapped = corners(folder, f"threshold_PGA_475yr_{quantile_slug(quantile)}")
        tabulated = [
            float(row["threshold"])
            for row in rows(folder / "results/tiny/sites/pot_quantiles.csv")
            if (row["imt"], row["return_period"], row["quantile"]) == ("PGA", "475", str(quantile))
        ]
        np.testing.assert_allclose([mapped, tabulated], [expected[quantile]] * 2, 0.005)
    ratio = corners(folder, "q84_over_q16_PGA_475yr")
    np.testing.assert_allclose(ratio, expected[0.84] / expected[0.16], 0.01)
    for name in ("curves", "pot", "uhs"):
        mean, own = (rows(folder / f"results/tiny/sites/{name}{x}.csv") for x in ("", "_quantiles"))
        assert ([*own[0]], len(own)) == ([*mean[0], "quantile"], 2 * len(mean))


@pytest.mark.slow
def test_each_share_has_the_name_of_its_own_set(folder, paths):
    levels, rates, weights = paths
    at = np.log(threshold(levels, np.tensordot(weights, rates, 1)))
    table = rows(folder / "results/tiny/sites/variance_shares.csv")
    for site, name in enumerate("ab"):
        ln_rates = [np.interp(at[site], np.log(levels[0]), each[site] ** 0.125) for each in rates]
        ln_rates = np.log(ln_rates) - weights @ np.log(ln_rates)
        listed = {
            x["branch_set"]: x["share"] for x in table if (x["site"], x["imt"]) == (name, "PGA")
        }
        assert list(listed) == [*SETS, "interactions"]
        for axis, branch_set in enumerate(SETS):
            branch = np.indices((2,) * 4)[axis].ravel()
            between = np.bincount(branch, weights * ln_rates) ** 2 / np.bincount(branch, weights)
            expected = pytest.approx(between.sum() / (weights @ ln_rates**2), abs=0.01)
            slug = branch_set.lower().replace(",", "").replace(" ", "_")
            assert corners(folder, f"variance_share_{slug}_PGA_475yr")[site] == expected
            assert float(listed[branch_set]) == expected


@pytest.mark.slow
def test_exports_and_tags_keep_the_statistics_apart(folder):
    results, name = folder / "results/tiny", "pot_mean_PGA_475yr"
    maps = all_maps(results)
    with netCDF4.Dataset(results / "export/maps.nc") as file:
        for ending in ("", "_q16", "_q84"):
            expected = maps[f"{name}{ending}.tif"][0]
            np.testing.assert_array_equal(file[f"pot_mean{ending}"][0, 0, ::-1], expected)
            cells = pyogrio.read_dataframe(results / "export/maps.gpkg", layer=f"cells{ending}")
            np.testing.assert_array_equal(cells[name + ending], expected.ravel())
            sheet = openpyxl.load_workbook(results / f"export/pot{ending}.xlsx")["cells"]
            column = next(x for x in sheet.columns if x[0].value == "pot_mean PGA 475yr (g)")
            np.testing.assert_allclose([x.value for x in column[1:]], expected.ravel(), 1e-4)
    tree = json.loads((results / "manifest.json").read_text())["logic_tree"]
    with rasterio.open(results / f"maps/{name}_q16.tif") as raster:
        tags = raster.tags()
    assert (tags["title"], tags["quantile"]) == ("Expected POT, of the 16% curve", "0.16")
    assert tags["logic_tree"] == tree["method"] and "16" in tree["method"]
    assert f"{name}_q84" in {row["map"] for row in rows(results / "summary.csv")}


@pytest.mark.slow
def test_a_new_return_period_reruns_no_tile_and_a_lost_tile_only_itself(folder, tmp_path):
    folder = shutil.copytree(folder, tmp_path / "copy")
    before, maps = times(folder, "work/tree/*.npz"), all_maps(folder / "results/tiny")
    (lost := next(iter(before))).unlink()
    run(folder, QUANTILES + "return_periods: [475, 975]")
    after = times(folder, "work/tree/*.npz")
    assert [path for path in before if before[path] != after[path]] == [lost] and len(before) == 2
    assert corners(folder, "threshold_PGA_975yr_q84").min() > 0
    name = "threshold_PGA_475yr_q84.tif"
    np.testing.assert_array_equal(all_maps(folder / "results/tiny")[name], maps[name])


@pytest.mark.slow
def test_a_lost_map_is_merged_again(folder, tmp_path):
    folder = shutil.copytree(folder, tmp_path / "copy")
    assert "Nothing to do" in run(folder, QUANTILES + EXPORTS).stdout
    (folder / "results/tiny/maps/q84_over_q16_PGA_475yr.tif").unlink()
    said = run(folder, QUANTILES).stderr
    assert "merge_uncertainty" in said and "merge_pot" not in said and "_tile" not in said
    assert corners(folder, "q84_over_q16_PGA_475yr").min() > 1


def test_names_titles_and_sentences(configure):
    config = configure("quantiles: [0.025, 0.05, 0.5]\nproducts: [pot, ec8, risk, disaggregation]")
    layers = map_layers(config, SPECTRUM, ["Mmax", "mmax", "日本"])
    titles = {layer.name: layer.title for layer in layers}
    assert len(titles) == len(layers) and all(map(meaning, layers))
    assert titles["threshold_PGA_475yr_q2.5"] == "Threshold, 2.5% quantile"
    assert titles["pot_p95_PGA_475yr_q05"] == "95th percentile of POT, 5% quantile"
    for name in ("ec8_Salpha_475yr", "k_PGA", "pot_p95_increase_PGA_50yr", "risk_targeted_PGA"):
        assert titles[f"{name}_q50"] == f"{titles[name]}, of the 50% curve"
    assert not any(x.quantile for x in layers if "magnitude" in x.name or "spectrum_type" in x.name)
    assert [layer.return_period for layer in layers if layer.kind == "share"] == [475] * 4 * 2
    assert not any("q84_over" in name for name in titles)


def test_many_measures_get_few_figures(configure):
    imts = "imts: [SA(0.1), SA(1.0), SA(2.0), SA(0.2), PGA]"
    config = configure(f"quantiles: [0.16, 0.84]\n{imts}")
    products = (catalog("pot_quantiles"), catalog("uncertainty", ["a", "b"]))
    names = [page.name for each in products for page in each.map_figures(config, SPECTRUM)]
    assert len(names) == 7 and {"quantiles_SA0.2", "variance_shares_SA1.0"} < set(names)


@pytest.mark.parametrize("bad", ["[0]", "[1]", "[16]", "[0.5, 0.5]", "['0.5']"])
def test_bad_quantiles_are_refused(configure, bad):
    with pytest.raises(InputError, match="quantiles"):
        configure(f"quantiles: {bad}")


def test_only_a_job_that_is_run_itself_brings_its_quantiles(configure, caplog):
    assert load_run_config([str(JOB)]).quantiles == (0.16, 0.84)
    config = configure(f"{{model: {{job: {JOB}, job_sites: true}}, sites: null, products: [pot]}}")
    assert config.quantiles == ()
    preflight(Run(config))
    assert "quantiles are not computed" in caplog.text


def test_one_path_gets_a_notice_and_a_soil_map_a_refusal(configure, caplog, tmp_path):
    preflight(Run(configure("{quantiles: [0.5], grid: null}")))
    assert "one path" in caplog.text
    (tmp_path / "soil.tif").touch()
    with pytest.raises(InputError, match="Level 0 soil map has no quantiles"):
        preflight(Run(configure("{quantiles: [0.5], soil: {map: {level: 0, vs30: soil.tif}}}")))


def test_a_dear_tree_cuts_the_tiles(configure, italy):
    plan, timings = make_plan(configure(), italy), Timings(tree_site_seconds=0.5)
    tiles = sized_tiles(plan, configure(), italy, timings, Workers(2)).tiles.values()
    assert max(timings.statistics_seconds(tile.cells) for tile in tiles) <= MOST_SECONDS
    assert sum(tile.cells for tile in tiles) == plan.masked.size


def test_the_levels_of_flat_quantile_curves_do_not_cross(configure, italy):
    config = configure("{quantiles: [0.16, 0.5], imts: [PGA], return_periods: [100]}")
    lower = 0.01 * np.array([1.0004, 1.0004, 1.0003, 1.0002, 0.9995, 0.9994, 0.5, 0.01, 1e-5])
    upper = lower.copy()
    upper[:3] *= 1.01  # a steeper approach makes its cubic sag
    levels, sites = np.geomspace(1e-5, 1e-3, 9)[None], Sites.on(italy.ground, 13.0, 42.0)
    curves = {q: Curves((PGA,), levels, r[None, None]) for q, r in ((0.16, lower), (0.5, upper))}
    name, own = "threshold_PGA_100yr", catalog("pot").compute_layers
    assert (
        own(curves[0.5], sites, config, None)[name] < own(curves[0.16], sites, config, None)[name]
    )
    found = catalog("pot_quantiles").compute_layers(Statistics(curves, None), sites, config, None)
    assert found[f"{name}_q50"] == found[f"{name}_q16"]
