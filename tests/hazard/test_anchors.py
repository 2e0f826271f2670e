"""Many grounds from a few anchors, against the same sites each summed on its own ground."""

from pathlib import Path

import numpy as np
import pytest

from hazard import examples
from hazard.examples import IMTS, RATES, model_of, points, sites_at, zone
from hazard.faults.examples import bent_surface, fault
from hazatlas.core.errors import InputError
from hazatlas.core.interpolation import levels_at_rates
from hazatlas.gmm.base import GroundMotionModel
from hazatlas.gmm.bridge.models import bridged_models
from hazatlas.hazard.accuracy import STANDARD
from hazatlas.hazard.engine import build_tables, compute_curves, hazard_curves
from hazatlas.hazard.integral import integrate
from hazatlas.model.hazard_model import Branch, Truncation
from hazatlas.pipeline.store.tables import load_tables, write_index, write_values

LEVELS = np.geomspace(1e-3, 8, 60)
YEARS = np.array([30.0, 475.0, 1e4])
RANDOM = np.random.default_rng(5)
COUNT, ALLOWED = 300, STANDARD.ground_error
SITES = sites_at(RANDOM.uniform(-90, 90, (COUNT, 2))).with_ground(
    vs30=np.exp(RANDOM.uniform(np.log(150), np.log(1500), COUNT)),
    z1pt0=np.where(RANDOM.random(COUNT) < 0.2, np.nan, RANDOM.uniform(5, 900, COUNT)),
    z2pt5=RANDOM.uniform(0.2, 7, COUNT),
    backarc=RANDOM.integers(0, 2, COUNT).astype(float),
    xvf=RANDOM.uniform(-150, 150, COUNT),
)
SOME = slice(0, 40)  # few enough to be summed exactly
ZONE = zone(examples.SQUARE)
FAULT = fault(bent_surface(examples.CENTRE), [5.6, 6.0, 6.4, 6.8, 7.0])


class Undeclared(GroundMotionModel):
    """It jumps at 523 m/s, attenuates by xvf, and scatters more in the back-arc."""

    name, component, valid_range = "Undeclared", "any", {}
    inputs = frozenset({"mag", "rrup", "vs30", "xvf", "backarc"})

    def __init__(self, offset=0.0):
        self.offset = offset

    def ln_median_and_sigma(self, s, imts):
        ln_median = (
            self.offset + s.mag - 4.5 - 1.2 * np.log(s.rrup + 10) - 0.5 * np.log(s.vs30 / 800)
        )
        ln_median = ln_median + (s.vs30 < 523) * (0.4 - 0.1 * (s.mag - 5))
        ln_median = ln_median - 0.004 * s.rrup * np.clip(0.5 - s.xvf / 200, 0, 1)
        return ln_median[None], (0.6 + 0.1 * s.backarc + 0 * ln_median)[None]


def worst_error(ours, exact):
    found, expected = (
        np.array([levels_at_rates(LEVELS, rates[:, imt], 1 / YEARS) for imt in range(len(IMTS))])
        for rates in (ours, exact)
    )
    assert np.isfinite(expected).mean() > 0.6
    assert (np.isnan(found) == np.isnan(expected)).all()
    return np.nanmax(np.abs(found / expected - 1))


def anchored(model, sites=SITES):
    tables = build_tables(model, IMTS, LEVELS, sites)
    assert len(tables.parts) > 1
    return tables


@pytest.fixture(scope="module")
def mixed():
    gmms = ("ChiouYoungs2008", "AkkarBommer2010", "BooreEtAl2014", "ToroEtAl2002")
    model = model_of(ZONE, FAULT, points([(5, 5)], RATES[None]), gmms=gmms)
    tables = anchored(model)
    return model, tables, hazard_curves(tables, SITES).rates


@pytest.mark.parametrize(
    ("gmm", "source", "cut"),
    [
        ("ChiouYoungs2014", ZONE, 3.0),
        ("AbrahamsonEtAl2014", ZONE, np.inf),
        ("CampbellBozorgnia2008", ZONE, 2.0),
        ("BooreAtkinson2008", FAULT, 3.0),
        ("AkkarEtAlRjb2014", FAULT, np.inf),
    ],
    ids=lambda each: getattr(each, "id", each),
)
def test_soil_that_softens_is_followed(gmm, source, cut):
    model = model_of(source, gmms=[gmm], truncation=Truncation(cut))
    ours = hazard_curves(anchored(model), SITES.take(SOME)).rates
    assert (np.diff(ours) <= 0).all()
    assert worst_error(ours, compute_curves(model, SITES.take(SOME), IMTS, LEVELS).rates) < ALLOWED


@pytest.mark.slow
def test_breakpoints_classes_and_xvf_need_no_declaring():
    model = model_of(
        ZONE, branches={"crust": (Branch(Undeclared(), 0.5), Branch(Undeclared(0.5), 0.5))}
    )
    tables = anchored(model)
    assert len(tables.parts) == 2  # the branches differ by a factor, so they share their anchors
    some = SITES.take(SOME).with_ground(vs30=np.r_[522.999, 523.0, SITES.vs30[2:40]])
    assert (tables.parts[1].anchors.blend(some).anchors >= 0).all()
    exact = integrate(model, some, IMTS, tables.levels)
    assert worst_error(hazard_curves(tables, some).rates, exact) < ALLOWED


def test_a_tree_and_every_kind_of_source_add_up(mixed):
    model, _, rates = mixed
    exact = compute_curves(model, SITES.take(SOME), IMTS, LEVELS).rates
    assert worst_error(rates[SOME], exact) < 0.002


@pytest.mark.parametrize("some", [slice(7, 8), slice(100, 130)])
def test_a_site_does_not_depend_on_its_tile(mixed, some):
    _, tables, rates = mixed
    np.testing.assert_allclose(
        hazard_curves(tables, SITES.take(some)).rates, rates[some], 1e-4, 1e-10
    )


def test_stored_anchors_give_the_same_curves(mixed, tmp_path):
    model, _, rates = mixed
    write_index(model, IMTS, LEVELS, SITES, tmp_path / "tables")
    write_values(tmp_path / "tables", 0)
    loaded = hazard_curves(load_tables(tmp_path / "tables"), SITES).rates
    np.testing.assert_allclose(loaded, rates, 1e-5, 1e-12)


def test_a_ground_beyond_the_anchors_is_summed_on_its_own():
    model = model_of(ZONE)
    tables = anchored(model, SITES.take(SITES.vs30 > 600))
    soft = SITES.take(slice(0, 3)).with_ground(vs30=np.array([160.0, 250.0, np.nan]))
    ours, exact = hazard_curves(tables, soft).rates, compute_curves(model, soft, IMTS, LEVELS).rates
    assert np.isnan(ours[2]).all()
    assert worst_error(ours[:2], exact[:2]) < 0.001


def test_levels_change_smoothly_with_vs30():
    ramp = sites_at([(10, 10)] * 1000).with_ground(vs30=np.geomspace(150, 740, 1000))
    tables = anchored(model_of(ZONE, gmms=["AkkarEtAlRjb2014"]), ramp)
    rates = hazard_curves(tables, ramp).rates
    ln_levels = np.log(levels_at_rates(LEVELS, rates[:, 1], [1 / 475])[:, 0])
    steps = np.diff(ln_levels)
    assert np.abs(steps[1:] / steps[:-1] - 1).max() < 0.2  # a terrace has steps of 0, then a jump


def test_curves_with_corners_keep_the_exact_sum():
    model = model_of(ZONE, truncation=Truncation(0.0))
    assert len(build_tables(model, IMTS, LEVELS, SITES).parts) == 1


def test_a_parameter_that_the_sites_lack_is_refused():
    model = model_of(ZONE, branches={"crust": (Branch(Undeclared(), 1.0),)})
    with pytest.raises(InputError, match="Undeclared needs the site parameter xvf"):
        compute_curves(model, sites_at([(0, 0)]), IMTS, LEVELS)


def test_tiles_on_one_ground_never_call_a_slow_model(monkeypatch, tmp_path):
    model = model_of(ZONE, FAULT, gmms=("AkkarBommer2010", "ZhaoEtAl2006Asc"))
    sites = sites_at(np.random.default_rng(1).uniform(-90, 90, (600, 2)))
    direct = compute_curves(model, sites, IMTS, LEVELS).rates
    monkeypatch.setattr(GroundMotionModel, "is_slow", True)
    write_index(model, IMTS, LEVELS, sites, tmp_path / "tables")
    write_values(tmp_path / "tables", 0)
    monkeypatch.delattr(Branch, "motion")
    tables = load_tables(tmp_path / "tables")
    for some in (slice(None), slice(3, 5)):
        assert worst_error(hazard_curves(tables, sites.take(some)).rates, direct[some]) < 0.001


@pytest.mark.slow
@pytest.mark.usefixtures("openquake")
def test_bridged_models_follow_vs30_and_the_volcanic_front():
    [(gmm, _)] = bridged_models("BCHydroESHM20SSlab", {}, Path())
    model = model_of(ZONE, FAULT, branches={"crust": (Branch(gmm, 1.0),)})
    tables, some = anchored(model), SITES.take(slice(0, 5))
    assert (tables.parts[1].anchors.blend(SITES).anchors >= 0).all()
    exact = compute_curves(model, some, IMTS, LEVELS).rates
    assert worst_error(hazard_curves(tables, some).rates, exact) < ALLOWED
