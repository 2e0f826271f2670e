"""`hazatlas run JOB.ini`, and each place on its own ground."""

import json
import shutil
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import rasterio

from hazatlas.api import PGA, Ground, Sites, compute_curves, read_job, uniform_hazard_spectra
from hazatlas.core.errors import InputError
from hazatlas.datasets.load import load_sites
from hazatlas.pipeline.job_config import load_run_config
from hazatlas.pipeline.job_places import places_of
from hazatlas.pipeline.preflight import preflight
from hazatlas.pipeline.run import Run
from hazatlas.pipeline.store.timings import Timings
from hazatlas.pipeline.tile_sizes import Workers, sized_tiles
from running import HAZATLAS, call, rows

ZONE = Path(__file__).parents[1] / "readers/openquake/cases/concave_zone"
JOB = """[general]
calculation_mode = classical
source_model_file = sources.xml
gsim = AkkarEtAlRjb2014
width_of_mfd_bin = 0.2
truncation_level = 3
maximum_distance = 200
investigation_time = 50
poes = 0.1 0.02
site_model_file = ground.csv
intensity_measure_types_and_levels = {"PGA": [0.1], "PGV": [10]}
"""
ROCK = Ground(800.0)


def write_sites(path, lon, lat, vs30):
    table = np.column_stack([lon, lat, vs30])
    np.savetxt(path, table, "%.5f", ",", header="lon,lat,vs30", comments="")


@pytest.fixture
def job(tmp_path, rng):
    """On an oblong grid of 6 by 5 sites with one more beside it, each on its own Vs30."""
    (folder := tmp_path / "my model").mkdir()
    shutil.copy(ZONE / "sources.xml", folder)
    (folder / "job.ini").write_text(JOB)
    centre = read_job(ZONE / "job.ini").sites
    row, column = np.indices((5, 6)).reshape(2, -1)
    lon = np.append(centre.lon[0] + 0.1 * column, centre.lon[0] + 0.137)
    lat = np.append(centre.lat[0] + 0.075 * row, centre.lat[0] + 0.1)
    write_sites(folder / "ground.csv", lon, lat, rng.uniform(200, 900, lon.size))
    return folder / "job.ini"


def levels_alone(job, **options):
    """Each site's 475-year PGA, straight from the engine."""
    found = read_job(job, **options)
    curves = compute_curves(found.model, found.sites, [PGA])
    return found.sites, uniform_hazard_spectra(curves, [475]).ravel()


@pytest.mark.slow
def test_gridded_sites_become_pixels_and_the_stray_one_a_point(job, tmp_path):
    said = call([*HAZATLAS, "run", job, "--cores", "2"], tmp_path).stderr
    results = tmp_path / "results/my model-job"
    sites, expected = levels_alone(job)
    with rasterio.open(results / "maps/threshold_PGA_475yr.tif") as raster:
        assert (raster.shape, raster.res) == ((5, 6), pytest.approx((0.1, 0.075)))
        assert raster.xy(4, 0) == pytest.approx((sites.lon[0], sites.lat[0]))
        assert "site model" in raster.tags()["ground"]
        pixels = np.ravel(list(raster.sample(zip(sites.lon[:-1], sites.lat[:-1], strict=True))))
    np.testing.assert_allclose(pixels, expected[:-1], 1e-3)
    point = pyogrio.read_dataframe(results / "maps/points.gpkg")
    np.testing.assert_allclose(point["threshold_PGA_475yr"], expected[-1:], 1e-3)
    assert point["vs30"].item() == sites.vs30[-1]
    with rasterio.open(results / "maps/pot_mean_PGV_2475yr.tif") as raster:
        assert raster.units == ("cm/s",)
    assert len(rows(results / "sites/pot.csv")) == 31 * 2 * 2

    notices = json.loads((results / "manifest.json").read_text())["notices"]
    for text in ("too few periods for Eurocode 8", "1 of the job's 31 sites"):
        assert text in said and text in "".join(notices)
        assert text.replace("'", "&#39;") in (results / "index.html").read_text()
    assert "Nothing to do" in call([*HAZATLAS, "run", job], tmp_path).stdout


@pytest.mark.slow
def test_scattered_sites_become_points_and_a_figure(job, tmp_path, rng):
    own = read_job(job).sites
    places = [rng.uniform(each.min(), each.max(), 1100) for each in (own.lon, own.lat)]
    write_sites(tmp_path / "s.csv", *places, rng.uniform(200, 900, 1100))
    said = call([*HAZATLAS, "run", job, "--sites", "s.csv", "--cores", "2"], tmp_path).stderr
    results = tmp_path / "results/my model-job"
    sites, expected = levels_alone(job, sites=tmp_path / "s.csv")
    points = pyogrio.read_dataframe(results / "maps/points.gpkg")
    np.testing.assert_array_equal(points.geometry.x, sites.lon)
    np.testing.assert_allclose(points["threshold_PGA_475yr"], expected, 1e-3)
    assert "no regular grid" in said and not list(results.rglob("*.tif"))
    assert (results / "figures/pot_PGA.png").exists()


def test_a_job_sets_the_name_measures_and_return_periods(job, tmp_path):
    config = load_run_config([str(job)])
    assert (config.name, config.return_periods) == ("my model-job", (475, 2475))
    assert [str(imt) for imt in config.imts] == ["PGA", "PGV"] and "ec8" not in config.products
    job.write_text(JOB.replace("poes = 0.1 0.02", ""))
    (more := tmp_path / "more.yaml").write_text("name: other")
    config = load_run_config([str(job), str(more)])
    assert (config.name, config.return_periods) == ("other", (50, 475, 2475))
    more.write_text("grid: {spacing: 0.1}")
    with pytest.raises(InputError, match="job's own sites"):
        load_run_config([str(job), str(more)])
    with pytest.raises(InputError, match="before any config"):
        load_run_config([str(more), str(job)])
    with pytest.raises(InputError, match="replaces the sites of an OpenQuake job"):
        load_run_config([str(more)], job.with_name("ground.csv"))


def test_eshm20_s_nodes_become_pixels(data_dir):
    (path,) = data_dir.glob("eshm20/*/eshm20_site_model*.csv")
    table = np.genfromtxt(path, delimiter=",", names=True, usecols=("lon", "lat"))
    plan = places_of(Sites.on(ROCK, table["lon"], table["lat"]), ROCK)
    assert (plan.grid.spacing, plan.grid.height, plan.places.size) == (0.1, 0.1, 94_493)
    assert 0 < len(plan.points) < 50
    np.testing.assert_allclose(plan.grid.centres(plan.masked), plan.centres(plan.masked), atol=3e-3)


def test_dear_tiles_of_points_are_cut_and_none_is_lost(job, tmp_path, rng):
    own = read_job(job).sites
    places = [rng.uniform(each.min(), each.max(), 5000) for each in (own.lon, own.lat)]
    write_sites(tmp_path / "s.csv", *places, np.full(5000, 800))
    run = Run(load_run_config([str(job)], tmp_path / "s.csv"))
    timings = Timings(per_site={"AreaSource": 0.05})
    plan = sized_tiles(preflight(run).plan, run.config, run.model, timings, Workers(2))
    assert max(tile.seconds for tile in plan.tiles.values()) <= 40
    found = np.concatenate([plan.cells(tile) for tile in plan.tiles.values()])
    np.testing.assert_array_equal(np.sort(found), plan.places)


def test_a_config_takes_the_job_s_ground_only_when_it_asks(job, configure):
    own = read_job(job).sites
    west, south = own.lon[0] - 0.05, own.lat[0] - 0.05
    grid = f"{{bounds: [{west}, {south}, {west + 1.2}, {south + 0.1}], spacing: 0.1, mask: null}}"
    text = f"model: {{job: '{job}'}}\ngrid: {grid}\nsites: null\nimts: [PGA]\nproducts: [pot]\n"
    assert not preflight(Run(configure(text + "vs30: 800"))).plan.own
    vs30 = preflight(Run(configure(text + "vs30: job"))).plan.own["vs30"]
    np.testing.assert_array_equal(vs30[:6], own.vs30[:6])
    assert np.isnan(vs30[8:]).all()  # far from the site model


def test_a_vs30_raster_serves_cells_and_sites_without_their_own(configure, tmp_path, italy, caplog):
    profile = {"driver": "GTiff", "height": 1, "width": 3, "count": 1, "dtype": "float32"}
    transform = rasterio.Affine(0.1, 0, 13, 0, -0.1, 42.1)
    with rasterio.open(tmp_path / "v.tif", "w", transform=transform, **profile) as raster:
        raster.write(np.array([[[300, 603, 700]]], "float32"))
    (tmp_path / "s.csv").write_text("lon,lat,vs30\n13.05,42.05,\n13.25,42.05,450\n")
    text = "grid: {bounds: [13, 42, 13.3, 42.1], spacing: 0.1}\nsites: s.csv\nvs30: "
    with pytest.raises(InputError, match=r"Give it in `vs30\.crs`"):
        preflight(Run(configure(text + "v.tif")))
    run = Run(configure(text + "{file: v.tif, crs: 'EPSG:4326', nodata: 603}"))
    np.testing.assert_array_equal(preflight(run).plan.own["vs30"], [300, np.nan, 700])
    assert list(load_sites(run.config, italy).vs30) == [300, 450]
    assert "1 of 3 cells have no soil data" in caplog.text and "v.tif" in run.surface


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("vs30: 3", r"line 1, vs30: Input should be greater than or equal to 50"),
        ("vs30: '800'", "without quotes"),
        ("vs30: rock", "rock does not exist"),
        ("vs30: {fil: own.yaml}", "Did you mean 'file'"),
        ("vs30: job", "there is none"),
        ("grid: job", "model.job_sites"),
        ("model: {job_sites: true}", "needs a `job`"),
    ],
)
def test_bad_ground_and_places_are_refused(configure, text, words):
    with pytest.raises(InputError, match=words):
        preflight(Run(configure(text)))
