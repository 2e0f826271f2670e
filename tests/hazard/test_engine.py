"""What the engine promises its callers."""

from dataclasses import replace

import numpy as np
import pytest

from hazard import examples
from hazard.examples import IMTS, RATES, model_of, points, sites_at, zone
from hazard.oracle import level_errors
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.gmm.base import GroundMotionModel
from hazatlas.gmm.registry import get_gmm, written_gmm
from hazatlas.hazard.engine import build_tables, compute_curves, hazard_curves
from hazatlas.hazard.levels import choose_levels
from hazatlas.hazard.routes import site_ruptures
from hazatlas.hazard.validity import range_notices
from hazatlas.hazard.zones import lookup, route
from hazatlas.model.hazard_model import Branch, Truncation
from hazatlas.pipeline.store.tables import load_tables, write_index, write_values
from hazatlas.products.pot.statistics import extended_pot

LEVELS = np.geomspace(1e-3, 3, 20)
SHIFTED = np.add(examples.HORSESHOE, (150, 40))
SOURCES = (
    zone(examples.SQUARE),
    zone(SHIFTED, magnitudes=examples.MAGNITUDES[:5], rates=RATES[:5]),
    zone(SHIFTED, shape=examples.DIPPING),
    zone(examples.STRIP, shape=examples.POINT),
    examples.scattered_points(60, 100),
    points([(10, 10)], RATES[None], examples.CROSSED),
)
MODEL = model_of(*SOURCES)
SITES = sites_at(np.random.default_rng(3).uniform(-330, 330, (150, 2)))


@pytest.fixture(scope="module")
def tables():
    return build_tables(MODEL, IMTS, LEVELS, SITES)


@pytest.fixture(scope="module")
def rates(tables):
    return hazard_curves(tables, SITES).rates


def assert_same(ours, expected):
    np.testing.assert_allclose(ours, expected, rtol=1e-5, atol=1e-12)


def test_curves_fall_from_at_most_the_total_rate(rates):
    assert rates.dtype == np.float32
    assert rates.min() == 0 < rates.max() <= sum(source.rates.sum() for source in SOURCES)
    assert (np.diff(rates) <= 1e-6 * rates[..., 1:]).all()


@pytest.mark.parametrize("some", [slice(0, 1), slice(5, 12), slice(20, 60)])
def test_a_site_does_not_depend_on_its_company(tables, rates, some):
    assert_same(hazard_curves(tables, SITES.take(some)).rates, rates[some])
    assert_same(compute_curves(MODEL, SITES.take(some), IMTS, LEVELS).rates, rates[some])


def test_sites_that_the_tables_were_not_built_for_get_their_full_hazard(rates):
    corner = sites_at(np.random.default_rng(1).uniform(-230, -220, (20, 2)))
    assert_same(hazard_curves(build_tables(MODEL, IMTS, LEVELS, corner), SITES).rates, rates)


def test_sources_add_up_whatever_tables_they_share(rates):
    each = [compute_curves(model_of(source), SITES, IMTS, LEVELS).rates for source in SOURCES]
    assert_same(sum(each), rates)


def test_tables_built_in_parts_are_the_same(monkeypatch, rates):
    monkeypatch.setattr(route, "BYTES_AT_ONCE", 50_000)
    assert_same(compute_curves(MODEL, SITES, IMTS, LEVELS).rates, rates)


def test_a_logic_tree_is_the_weighted_mean_of_its_branches():
    names, weights = ("AkkarBommer2010", "ChiouYoungs2008"), (0.3, 0.7)
    branches = tuple(map(Branch, map(get_gmm, names), weights))
    models = [model_of(SOURCES[0], gmms=[name]) for name in names]
    models.append(model_of(SOURCES[0], branches={"crust": branches}))
    first, second, both = (compute_curves(model, SITES, IMTS, LEVELS).rates for model in models)
    assert_same(both, 0.3 * first + 0.7 * second)


def test_each_site_gets_its_own_ground(rates):
    vs30 = np.r_[np.full(100, 800.0), np.full(46, 300.0), 410.0, 520.0, 300.0, np.nan]
    depths = np.r_[np.full(148, 100.0), 600.0, 100.0]
    sites = replace(SITES, vs30=vs30, z1pt0=depths)
    built = build_tables(MODEL, IMTS, LEVELS, sites)
    mixed = hazard_curves(built, sites).rates
    assert len(built.parts[0].zones.kept) == 2
    assert_same(mixed[:100], rates[:100])
    assert (mixed[100:146, 1].sum(axis=0) >= rates[100:146, 1].sum(axis=0)).all()
    for index in (120, 146, 147, 148):
        alike = SITES.on(
            sites.ground(index), np.full(16, sites.lon[index]), np.full(16, sites.lat[index])
        )
        assert_same(mixed[index], compute_curves(MODEL, alike, IMTS, LEVELS).rates[0])
    assert np.isnan(mixed[-1]).all()


def test_grounds_of_one_site_class_share_a_table():
    sites = replace(SITES, vs30=np.linspace(760, 1500, len(SITES)))
    model = model_of(SOURCES[0], gmms=["AkkarBommer2010"])
    assert len(build_tables(model, IMTS, LEVELS, sites).parts[0].zones.kept) == 1


def test_no_sites_and_no_rates_give_empty_and_zero_curves(tables):
    assert hazard_curves(tables, SITES.take(slice(0, 0))).rates.shape == (0, 2, LEVELS.size)
    quiet = model_of(zone(examples.SQUARE, rates=0 * RATES), points([(0, 0)], 0 * RATES[None]))
    assert not compute_curves(quiet, SITES, IMTS, LEVELS).rates.any()


@pytest.mark.parametrize("levels", [[0.2, 0.1], [0.0, 0.1], [0.1, np.nan], [], np.ones((3, 1))])
def test_bad_levels_are_refused(levels):
    with pytest.raises(InputError, match="Levels"):
        compute_curves(MODEL, SITES, IMTS, levels)


def test_a_period_that_a_model_lacks_is_refused():
    with pytest.raises(InputError, match="ChiouYoungs2008"):
        compute_curves(MODEL, SITES, [Imt(30.0)], LEVELS)


@pytest.mark.parametrize("truncation", [Truncation(), Truncation(3.0), Truncation(1.0)])
def test_chosen_levels_give_the_pot_of_much_finer_and_wider_ones(truncation):
    model = model_of(zone(examples.SQUARE, shape=examples.POINT), truncation=truncation)
    sites = sites_at([(0, 0), (70, 0), (180, 0)])
    periods, results = np.array([30.0, 475.0, 1e5]), []
    for levels in (choose_levels(model, IMTS[1:])[0], np.geomspace(1e-6, 1e3, 700)):
        curves = compute_curves(model, sites, IMTS[1:], levels)
        pot = extended_pot(levels, curves.rates[:, 0], periods, np.array([95.0]), resolved=True)
        results.append(np.array([pot.threshold, pot.mean, pot.percentiles[..., 0]]))
    assert np.isfinite(results).all()
    np.testing.assert_allclose(*results, rtol=0.005 if truncation.level > 3 else 0.02)


def test_scenarios_add_up_to_the_curve():
    model = replace(MODEL, truncation=Truncation(0.0))
    site = sites_at([(40, 20)])
    total = sum(branch.weight * each.rates.sum() for _, branch, each in site_ruptures(model, site))
    assert total == pytest.approx(
        compute_curves(model, site, IMTS, [1e-12]).rates[0, 0, 0], rel=2e-3
    )


@pytest.mark.parametrize("shares", [1, 3])
def test_saved_tables_give_the_same_curves(rates, tmp_path, monkeypatch, shares):
    monkeypatch.setattr("hazatlas.hazard.zones.route.BYTES_AT_ONCE", 1000)
    write_index(MODEL, IMTS, LEVELS, SITES, tmp_path / "tables", shares)
    for share in range(shares):
        write_values(tmp_path / "tables", share)
    assert_same(hazard_curves(load_tables(tmp_path / "tables"), SITES).rates, rates)


@pytest.mark.parametrize("name", ["tables/index.bin", "table_values/0.bin"])
@pytest.mark.parametrize("damage", ["flip", "cut", "delete"])
def test_damaged_tables_are_refused(tmp_path, name, damage):
    write_index(MODEL, IMTS, LEVELS, SITES, tmp_path / "tables")
    write_values(tmp_path / "tables", 0)
    path = tmp_path / name
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= damage == "flip"
    path.write_bytes(content[:-4] if damage == "cut" else content)
    if damage == "delete":
        path.unlink()
    with pytest.raises(InputError, match="damaged"):
        hazard_curves(load_tables(tmp_path / "tables"), SITES)


def test_extrapolation_is_reported_once_for_each_model():
    model = model_of(*SOURCES, gmms=["AkkarBommer2010", "ChiouYoungs2008"])
    [notice] = range_notices(model, SITES)
    assert notice.startswith("AkkarBommer2010")
    assert "Mw down to 4.75 and up to 7.75" in notice
    assert "Rjb up to 200 km" in notice


@pytest.mark.parametrize("source", [zone(examples.SQUARE, shape=examples.CROSSED), SOURCES[4]])
def test_slow_models_are_looked_up_along_their_distance(monkeypatch, source):
    gmms = ("AkkarBommer2010", "CauzziFaccioli2008", "ZhaoEtAl2006Asc", "ChiouYoungs2008")
    model, sites = model_of(source, gmms=gmms), SITES.take(slice(0, 40))
    direct = compute_curves(model, sites, IMTS, LEVELS).rates
    monkeypatch.setattr(GroundMotionModel, "is_slow", True)
    looked_up = compute_curves(model, sites, IMTS, LEVELS).rates
    assert 1e-6 < np.nanmax(np.abs(level_errors(LEVELS, looked_up, direct))) < 0.001
    assert_same(compute_curves(model, sites.take(slice(3, 6)), IMTS, LEVELS).rates, looked_up[3:6])


def test_many_branches_of_one_distance_are_looked_up_to_the_same_rates(monkeypatch):
    gmms = [written_gmm(f"[KothaEtAl2020ESHM20]\nc3_epsilon = {n}", IMTS)[0][0] for n in range(5)]
    shapes = (replace(examples.POINT, depths=((km, 1.0),)) for km in (4.0, 9.0, 10.0, 14.0, 22.0))
    zones = [zone(examples.SQUARE, shape=shape) for shape in (*shapes, examples.DIPPING)]
    branches = tuple(Branch(gmm, 0.2) for gmm in gmms)
    ground = replace(examples.ROCK, region=2.0)
    model = model_of(*zones, branches={"crust": branches}, ground=ground)
    sites = sites_at([(0, 0), (70, 20), (200, 0)]).with_ground(region=np.full(3, 2.0))
    assert lookup.looked_up_by(branches) == ["rjb"] * 5
    looked_up = compute_curves(model, sites, IMTS).rates
    monkeypatch.setattr(lookup, "MANY_BRANCHES", 6)
    np.testing.assert_allclose(looked_up, compute_curves(model, sites, IMTS).rates, 3e-3, 1e-7)
