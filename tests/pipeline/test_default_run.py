"""The default run, from an empty folder to its maps."""

import hashlib
import json

import numpy as np
import pytest
import rasterio
from rio_cogeo.cogeo import cog_validate

from running import HAZATLAS, SNAKEMAKE, call, pixels, rows

# Cito & Iervolino (2020), section 7: national mean increases in %, at 50, 475 and 2475 years.
PAPER = {
    "pot_mean_increase_PGA": (67, 50, 41),
    "pot_mean_increase_SA1.0": (104, 70, 54),
    "pot_p95_increase_PGA": (233, 170, 134),
    "pot_p95_increase_SA1.0": (375, 243, 183),
}
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("città d'arte")
    assert "results/italy" in call([*HAZATLAS, "run", "--cores", "2"], folder).stdout
    return folder


@pytest.fixture(scope="module")
def results(folder):
    return folder / "results/italy"


def test_a_second_call_has_nothing_to_do(folder):
    assert "Nothing to be done" in call([*SNAKEMAKE, "--cores", "2"], folder).stderr


def test_the_contract_s_files_are_there(results):
    for name in (
        *("maps/pot_p95_SA1.0_475yr.tif", "maps/ec8_F0_475yr.tif", "maps/k_PGA.tif", "index.html"),
        *("figures/pot_PGA.png", "figures/pot_SA1.0.png", "figures/slope.png", "sites/ec8.csv"),
    ):
        assert (results / name).stat().st_size > 500, name
    for name, columns in {
        "curves": "site,lon,lat,imt,level,rate",
        "pot": "site,lon,lat,imt,return_period,threshold,slope,pot_mean,pot_std,pot_cov,pot_p95",
        "uhs": "site,lon,lat,return_period,period,uhs,pot_mean,pot_p95",
    }.items():
        assert ",".join(rows(results / f"sites/{name}.csv")[0]).startswith(columns)
    assert len(rows(results / "sites/uhs.csv")) == 3 * 3 * 47


def test_maps_are_cloud_optimized_and_north_up(results):
    for path in (results / "maps").glob("*.tif"):
        assert cog_validate(path, strict=True, quiet=True)[0], path
        with rasterio.open(path) as raster:
            assert (raster.crs.to_epsg(), raster.dtypes[0]) == (4326, "float32")
            assert tuple(raster.bounds) == pytest.approx((6, 35, 19, 47.5))
            assert np.isnan(raster.nodata)
            assert {"units", "model", "credits"} <= raster.tags().keys()


def test_national_means_are_near_the_paper_s(results):
    means = {row["map"]: row["mean"] for row in rows(results / "summary.csv")}
    for name, published in PAPER.items():
        ours = [float(means[f"{name}_{years}yr"]) for years in (50, 475, 2475)]
        np.testing.assert_allclose(ours, published, 0.12)


def test_the_summary_describes_the_map(results):
    row = next(r for r in rows(results / "summary.csv") if r["map"] == "threshold_PGA_475yr")
    path = results / "maps/threshold_PGA_475yr.tif"
    values = pixels(path)
    assert int(row["cells"]) - int(row["no_data"]) == np.isfinite(values).sum()
    assert 900 < int(row["no_data"]) < 1300  # Sardinia: 24,000 km2 in cells of 24 km2
    assert float(row["median"]) == pytest.approx(np.nanmedian(values))
    with rasterio.open(path) as raster:
        ((peak,),) = raster.sample([(float(row["max_lon"]), float(row["max_lat"]))])
    assert peak == np.nanmax(values) == pytest.approx(float(row["max"]))


def test_the_manifest_holds_every_sum(results):
    manifest = json.loads((results / "manifest.json").read_text(encoding="utf-8"))
    assert len(manifest["outputs"]) > 100
    for name, digest in manifest["outputs"].items():
        assert hashlib.sha256((results / name).read_bytes()).hexdigest() == digest
    assert manifest["config"]["grid"]["spacing"] == 0.05
    assert "numba" in manifest["versions"]


def test_a_pixel_equals_a_site_at_its_centre(folder, results):
    centres = [(13.375, 42.325), (9.175, 45.475), (15.075, 37.525), (12.375, 44.275)]
    (folder / "s.csv").write_text("lon,lat\n" + "".join(f"{x},{y}\n" for x, y in centres))
    (folder / "s.yaml").write_text("name: s\ngrid: null\nsites: s.csv\nproducts: [pot]")
    call([*SNAKEMAKE, "--cores", "2", "--configfile", "s.yaml"], folder)
    table = rows(folder / "results/s/sites/pot.csv")
    assert len(table) == 24
    for row in table:
        imt = row["imt"].replace("(", "").replace(")", "")
        for name in ("threshold", "slope", "pot_mean", "pot_std", "pot_cov", "pot_p95"):
            with rasterio.open(results / f"maps/{name}_{imt}_{row['return_period']}yr.tif") as map_:
                ((value,),) = map_.sample([(float(row["lon"]), float(row["lat"]))])
            assert value == pytest.approx(float(row[name]), 1e-3)


def test_s_beta_is_the_map_of_sa_at_one_second(results):
    pairs = {f"ec8_Sbeta_{years}": f"threshold_SA1.0_{years}" for years in (50, 475, 2475)}
    for names in (pairs | {"ec8_Sbeta_pot_mean_475": "pot_mean_SA1.0_475"}).items():
        np.testing.assert_allclose(*(pixels(results / f"maps/{x}yr.tif") for x in names), 1e-6)


def test_snakemake_s_report(folder):
    call([*SNAKEMAKE, "--report", "report.html"], folder)
    assert "pot_PGA.png" in (folder / "report.html").read_text(encoding="utf-8")
