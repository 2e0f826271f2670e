"""The notices on sites outside a model or its reach, and on ground that it ignores."""

import re
from dataclasses import replace

import numpy as np
import pytest

from hazard.examples import DEEP, RATES, ROCK, SQUARE, model_of, points, sites_at, zone
from hazatlas import api
from hazatlas.config.load import load_config
from hazatlas.core.measures import PGA
from hazatlas.core.sites import Sites
from hazatlas.datasets.load import load_model
from hazatlas.hazard.engine import compute_curves
from hazatlas.hazard.sketch import LEVELS, Sketch
from hazatlas.hazard.validity import site_notices
from hazatlas.model.hazard_model import Reach
from hazatlas.pipeline.preflight import preflight
from hazatlas.pipeline.run import Run
from readers.openquake.nrml_text import write_job

DEEP_ZONE = model_of(zone(SQUARE, shape=DEEP, rates=30 * RATES), gmms=["YoungsEtAl1997SSlab"])


def test_the_sketch_is_near_the_engine_within_the_reach_and_beyond():
    sites = sites_at([(0, 0), (130, 40), (210, 0)])
    [sketch] = Sketch.by_region(DEEP_ZONE)
    within, beyond = sketch.rates(sites, [PGA])
    for km, rough in ((200, within), (400, within + beyond)):
        model = replace(DEEP_ZONE, reach={"crust": Reach(km)})
        exact = compute_curves(model, sites, [PGA], LEVELS).rates
        design = (exact > 1e-3) & (exact < 1e-2)
        assert design.any(axis=-1).all()
        np.testing.assert_array_less(np.abs(np.log(rough[design] / exact[design])), np.log(2))


def test_a_reach_that_cuts_off_the_source_that_matters_is_reported():
    model = replace(DEEP_ZONE, sources=(*DEEP_ZONE.sources, points([(270, 0)], RATES[None] / 1e4)))
    [notice] = site_notices(model, sites_at([(0, 0), (250, 0)]), [PGA])
    assert "1 of the 2 sites" in notice and "none past 200 km" in notice
    assert re.search("about (90|100)% of the rate of the 475-year PGA", notice)
    longer = replace(model, reach={"crust": Reach(400)})
    assert not site_notices(longer, sites_at([(0, 0), (250, 0)]), [PGA])


def test_a_job_with_swapped_coordinates(hazatlas, tmp_path, caplog):
    hazatlas("curves", write_job(tmp_path, sites="10 45, 45.2 10.5"), "--out", "curves.csv")
    assert "No source of the model is in reach of 1 of the 2 sites" in caplog.text
    assert "may be swapped" in caplog.text


@pytest.mark.parametrize(("vs30", "said"), [(200, True), (1500, True), (760, False)])
def test_ground_that_a_model_ignores(vs30, said):
    model = model_of(zone(SQUARE), gmms=["ToroEtAl2002SHARE", "AkkarBommer2010"])
    notices = site_notices(model, Sites.on(replace(ROCK, vs30=vs30), 20, 40), [PGA])
    expected = f"{vs30} m/s is not applied to 50% of the weight in crust (ToroEtAl2002SHARE)"
    assert [expected in notice for notice in notices] == [True] * said


def test_a_site_parameter_that_no_model_takes():
    sites = sites_at([(0, 0), (5, 0)]).with_ground(z2pt5=np.array([1.0, 3.0]))
    [notice] = site_notices(model_of(zone(SQUARE), gmms=["AkkarBommer2010"]), sites, [PGA])
    assert notice == "No ground-motion model takes the sites' z2pt5."


@pytest.mark.parametrize(
    ("lon", "lat", "covered"),
    [
        (19.92, 39.62, False),  # Corfu
        (14.5, 46.05, False),  # Ljubljana
        (10.18, 36.8, False),  # Tunis
        (9.19, 45.46, True),  # Milan, in no zone
        (13.78, 45.65, True),  # Trieste
        (12.45, 43.94, True),  # San Marino
        (14.0, 39.5, True),  # the Tyrrhenian Sea
    ],
)
def test_the_italian_model_ends_at_its_neighbours(italy, caplog, lon, lat, covered):
    api.compute_curves(italy, Sites.on(italy.ground, lon, lat), [PGA])
    assert caplog.text == "" if covered else "`europe`" in caplog.text


def test_a_model_of_many_zones_ends_near_them():
    zones = [zone([(x + 120 * n, y) for x, y in SQUARE], id=str(n)) for n in range(5)]
    [notice] = site_notices(model_of(*zones), sites_at([(0, 0), (0, 90), (0, 140)]), [PGA])
    assert "does not cover 1 of the 3 sites" in notice


def test_a_map_of_albania_under_the_italian_model(configure, caplog):
    preflight(Run(load_config()))
    assert caplog.text == ""
    grid = "{bounds: [19.2, 39.6, 21.2, 42.8], spacing: 0.2, mask: [Albania]}"
    preflight(Run(configure(f"grid: {grid}")))
    assert "does not cover about" in caplog.text and "`europe`" in caplog.text


def test_own_zones_say_that_their_rjb_is_epicentral(italy):
    [notice] = api.italy_model("AkkarEtAlRjb2014").notices
    assert "epicentral distance for Rjb" in notice and "not truncated" in notice
    assert notice in api.italy_model("AkkarEtAlRjb2014").limits
    assert not italy.notices


@pytest.mark.slow
def test_vrancea_reaches_kuchurgan(data_dir):
    model = load_model(load_config(["europe"]))
    site = Sites.on(model.ground, 29.9821, 46.6)
    assert not site_notices(model, site, [PGA])
    short = replace(model, reach={**model.reach, "Subduction Deep": Reach(200)})
    assert "none past 200 km in Subduction Deep" in site_notices(short, site, [PGA])[0]
