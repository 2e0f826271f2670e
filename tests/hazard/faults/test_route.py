"""What must hold whatever the faults and sites."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from hazard.faults.examples import (
    CRUSTAL,
    DEMANDING,
    FAULTS,
    GROUND,
    IMTS,
    LEVELS,
    complex_surface,
    engine_rates,
    fault,
    levels_at_shares,
    located,
    model_of,
    sites_around,
)
from hazard.faults.oracle import exceedance
from hazatlas.core.errors import InputError
from hazatlas.core.sites import Sites
from hazatlas.files.objects import decode, encode
from hazatlas.gmm.registry import get_gmm
from hazatlas.hazard.faults import ruptures, sums
from hazatlas.hazard.faults.route import add_fault_rates, build_fault_tables
from hazatlas.hazard.faults.sampling import FIELDS
from hazatlas.hazard.routes import ruptures_of
from hazatlas.model.hazard_model import Reach, Truncation
from hazatlas.model.sources import SimpleSurface

MIXED = model_of(FAULTS["bent"], FAULTS["widening"], FAULTS["planes"], gmms=CRUSTAL + DEMANDING)

pytestmark = pytest.mark.usefixtures("any_accuracy")


def scattered(count, km=150):
    offsets = np.random.default_rng(count).uniform(-km, km, (count, 2))
    return Sites.on(GROUND, *located(offsets).T)


def assert_same(rates, expected):
    np.testing.assert_allclose(rates, expected, rtol=1e-5, atol=1e-9 * expected.max())


@pytest.mark.parametrize(("cut", "count"), [(3.0, 700), (2.0, 40), (0.0, 6)])
def test_a_site_does_not_depend_on_the_others(cut, count):
    model, sites = replace(MIXED, truncation=Truncation(cut)), scattered(count)
    if cut == 0:
        model = replace(model, sources=model.sources[:1])
    together = engine_rates(model, sites)
    for index in range(0, count, count // 3):
        assert_same(engine_rates(model, sites.take([index]))[0], together[index])


def test_each_site_has_its_own_ground():
    sites = scattered(60)
    vs30 = np.r_[np.full(30, 400.0), np.full(15, 900.0), np.linspace(170, 1200, 15)]
    z1pt0 = np.where(np.arange(60) % 2, np.nan, 300.0)
    sites = replace(sites, vs30=vs30, z1pt0=z1pt0, vs30_measured=np.arange(60) % 3 == 0)
    together = engine_rates(MIXED, sites)
    for index in (0, 1, 31, 46, 59):
        alone = Sites.on(sites.ground(index), sites.lon[index], sites.lat[index])
        assert_same(engine_rates(MIXED, alone)[0], together[index])
        assert not np.allclose(engine_rates(MIXED, scattered(60).take([index]))[0], together[index])


def test_little_memory_changes_nothing(monkeypatch):
    sites = scattered(40)
    expected = engine_rates(MIXED, sites)
    monkeypatch.setattr(ruptures, "_BATCH_CAPACITY", 100)
    monkeypatch.setattr(sums, "_LATTICE_SLOTS", 200)
    monkeypatch.setattr(sums, "_BIN_SLOTS", 100)
    assert_same(engine_rates(MIXED, sites), expected)


def test_faults_add_and_tables_survive_storage():
    sites = scattered(20)
    tables = decode(
        encode(build_fault_tables(MIXED, IMTS, LEVELS, sites), lambda g: g.name), get_gmm
    )
    rates = np.zeros((20, *LEVELS.shape), dtype=np.float32)
    for _ in range(2):
        add_fault_rates(tables, sites, rates)
    parts = [engine_rates(replace(MIXED, sources=(each,)), sites) for each in MIXED.sources]
    assert_same(rates, 2 * sum(parts))


def test_uneven_levels_give_the_same_rates():
    sites, picks = scattered(20), [30, 31, 50, 64, 90]
    assert_same(
        engine_rates(MIXED, sites, levels=LEVELS[:, picks]), engine_rates(MIXED, sites)[..., picks]
    )


def test_curves_change_smoothly_from_site_to_site():
    """Across the distances at which the sampling changes, on a line clear of the fault."""
    east = np.arange(30, 150, 0.25)
    sites = Sites.on(GROUND, *located(np.c_[east, 0.4 * east + 5]).T)
    rates = engine_rates(model_of(FAULTS["bent"]), sites)
    ln_levels = np.log(levels_at_shares(rates, FAULTS["bent"].rates.sum()))
    assert np.abs(np.diff(ln_levels, 2, axis=0)).max() < 0.005


@given(
    bend=st.floats(-30, 30),
    length=st.floats(0.5, 150),
    dip=st.floats(5, 90),
    top=st.floats(-2, 40),
    height=st.floats(0.5, 40),
    aspect_ratio=st.floats(0.2, 20),
    home=st.sampled_from([(0.0, 0.0), (-180.0, -60.0), (100.0, 87.0)]),
)
@example(bend=2, length=1, dip=6, top=0, height=0.5, aspect_ratio=0.5, home=(0, 0))  # Rrup is 0
def test_a_simple_fault_keeps_its_rate(bend, length, dip, top, height, aspect_ratio, home):
    trace = located([(0, 0), (length / 2, bend), (length, 0)], home)
    source = fault(SimpleSurface(trace, dip, top, top + height), [5.0, 6.5, 8.0], 0, aspect_ratio)
    assert_keeps_rate(source, Sites.on(GROUND, *np.r_[trace, located([(20, -30)], home)].T))


@given(
    widths=st.tuples(st.floats(0, 60), st.floats(1, 60), st.floats(0, 60)),
    overhang=st.floats(-35, 35),
    steepness=st.floats(0.1, 3),
    aspect_ratio=st.floats(0.3, 8),
)
def test_a_complex_fault_keeps_its_rate(widths, overhang, steepness, aspect_ratio):
    """Edges may meet, and differ in length."""
    ends = (-40 - overhang, 0, 40 + overhang)
    bottom = [(x, -w, 3 + steepness * w) for x, w in zip(ends, widths, strict=True)]
    surface = complex_surface([(-40, 0, 3), (40, 0, 3)], bottom)
    source = fault(surface, [5.5, 6.6, 7.2, 7.6], aspect_ratio=aspect_ratio)
    assert_keeps_rate(source, scattered(2, km=40))


def assert_keeps_rate(source, sites):
    # One is binned, the other on a lattice. Chiou & Youngs would not do: their hanging-wall term
    # has no bound where a rupture rises above the site.
    model = model_of(source, gmms=("AbrahamsonEtAl2014", "ZhaoEtAl2006Asc"), reach=Reach(1000.0))
    rates = engine_rates(model, sites, IMTS[:1], np.geomspace(1e-12, 10, 20)[None])
    np.testing.assert_allclose(rates[..., 0], source.rates.sum(), rtol=1e-5)
    assert (np.diff(rates) <= 1e-6 * rates[..., 1:]).all()


@pytest.mark.parametrize("name", ["bent", "widening", "planes"])
def test_scenarios_add_up_to_the_curve(name):
    source, site = FAULTS[name], sites_around(name).take([3])
    model = model_of(source, gmms=("AbrahamsonEtAl2014",))
    total = np.zeros((1, *LEVELS.shape))
    for found in ruptures_of(source, model, site):
        rates, scenario = found.rates, found.scenario
        assert all(np.isfinite(getattr(scenario, field)).all() for field in FIELDS[1:])
        motion = model.branches["crust"][0].gmm.ln_median_and_sigma(scenario, IMTS)
        chances = exceedance(
            *(each[..., None] for each in motion), np.log(LEVELS), model.truncation
        )
        total += np.einsum("r,irsl->sil", rates, chances)
    np.testing.assert_allclose(
        levels_at_shares(total, source.rates.sum()),
        levels_at_shares(engine_rates(model, site), source.rates.sum()),
        rtol=0.01,
    )


def test_scenarios_of_many_sites_are_each_sites_own():
    sites, model = scattered(150), replace(MIXED, reach={"crust": Reach(90.0)})
    totals = np.zeros(len(sites))
    for source in model.sources:
        for found in ruptures_of(source, model, sites):
            assert found.scenario.rrup.max() <= 90.001
            totals[found.sites] += found.sum_by_site(found.rates[:, None])[:, 0]
    expected = engine_rates(model, sites)[:, 0, 0]
    np.testing.assert_allclose(totals, expected, atol=0.04 * expected.max())


def test_faults_out_of_reach_cost_nothing():
    far = Sites.on(GROUND, [-158.0, 30.0], [-40.0, 40.0])  # the first is the antipode
    assert build_fault_tables(MIXED, IMTS, LEVELS, far) is None
    assert not list(ruptures_of(MIXED.sources[0], MIXED, far))


def test_an_epicentral_reach_is_refused():
    with pytest.raises(InputError, match="reach in rrup"):
        engine_rates(model_of(FAULTS["bent"], reach=Reach(200.0, "repi")), scattered(1))
