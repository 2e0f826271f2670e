"""Disaggregation against the hazard curve, a Monte Carlo sample and OpenQuake."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from hazatlas.config.load import load_config
from hazatlas.core.measures import PGA, Imt
from hazatlas.core.sites import Sites
from hazatlas.gmm.base import Scenario
from hazatlas.hazard.disaggregation.bins import choose_bins
from hazatlas.hazard.disaggregation.settings import DisaggregationSettings
from hazatlas.hazard.disaggregation.site import disaggregate
from hazatlas.hazard.disaggregation.sums import disaggregate_sites
from hazatlas.hazard.engine import compute_curves
from hazatlas.hazard.levels import choose_levels
from hazatlas.model.hazard_model import Truncation
from hazatlas.pipeline.steps.products import disaggregation as catalog
from hazatlas.pipeline.steps.products.disaggregation import compute_layers
from hazatlas.products.ec8.spectrum_type import spectrum_type, type_2_limit
from hazatlas.products.pot.statistics import extended_pot

IMTS = (PGA, Imt(1.0))
PERIODS = (50, 475, 2475)
PLACES = [("italy", 13.399, 42.349), ("italy", 9.186, 45.465), ("mixed", -8.7, 38.7)]
TWENTY_KM = np.degrees(20 / 6371)


@pytest.mark.parametrize(("name", "lon", "lat"), PLACES)
def test_the_parts_sum_to_the_curve(request, name, lon, lat):
    model = request.getfixturevalue(name)
    site = Sites.on(model.ground, lon, lat)
    curves = compute_curves(model, site, IMTS, choose_levels(model, IMTS))
    for imt in IMTS:
        pot = extended_pot(*curves.of(imt), PERIODS, resolved=True)
        for k, found in enumerate(disaggregate(model, site, [(imt, x) for x in pot.threshold[0]])):
            assert found.exceedance_rates.sum() * PERIODS[k] == pytest.approx(1, rel=1e-3)
            assert found.expected_pot == pytest.approx(pot.mean[0, k], rel=5e-3)
            assert found.occurrence.rate * PERIODS[k] == pytest.approx(pot.slope[0, k], rel=1e-2)
            assert np.nanmax(found.exceedance_probabilities) <= 1 + 1e-12
            for part in (found.exceedance, found.occurrence):
                assert sum(part.source_shares.values()) == pytest.approx(1)
                assert part.shares.min() >= 0


def test_the_means_match_openquake(mixed, read_rows):
    for row in read_rows(Path(__file__).parents[1] / "reference/openquake" / "disaggregation.csv"):
        site = Sites.on(mixed.ground, row["lon"], row["lat"])
        (found,) = disaggregate(mixed, site, [(Imt.parse(row["imt"]), row["level"])])
        assert found.exceedance.mean_magnitude == pytest.approx(row["magnitude"], abs=0.1)
        assert found.exceedance.mean_distance == pytest.approx(row["distance"], rel=0.05)
        assert found.exceedance.mean_epsilon == pytest.approx(row["epsilon"], abs=0.05)


@pytest.mark.parametrize("cut", [Truncation(), Truncation(2.0), Truncation(1.7, upper_only=True)])
def test_against_sampled_earthquakes(one_point, cut):
    magnitudes, rates, level = np.array([5.0, 5.9]), np.array([0.07, 0.03]), 0.07
    model = one_point(magnitudes, rates, cut)
    (found,) = disaggregate(model, Sites.on(model.ground, 0, TWENTY_KM), [(PGA, level)])

    random = np.random.default_rng(0)
    kind = random.choice(2, 600_000, p=rates / rates.sum())
    epsilon = random.standard_normal(kind.size)
    possible = (epsilon < cut.level) & (cut.upper_only | (epsilon > -cut.level))
    kind, epsilon = kind[possible], epsilon[possible]
    fixed = {"repi": np.array(20.0), "rake": np.array(np.nan), "vs30": np.array(model.ground.vs30)}
    gmm = next(iter(model.branches.values()))[0].gmm
    ln_median, sigma = np.broadcast_arrays(
        *gmm.ln_median_and_sigma(Scenario(mag=magnitudes, **fixed), [PGA])
    )
    motion = np.exp(ln_median[0, kind] + sigma[0, kind] * epsilon)
    over, near = motion > level, np.abs(np.log(motion / level)) < 0.02

    assert found.exceedance.rate == pytest.approx(0.1 * over.mean(), rel=0.01)
    assert found.expected_pot == pytest.approx(motion[over].mean(), rel=0.005)
    edges = (found.bins.magnitude_edges, found.bins.epsilon_edges)
    sampled = np.histogram2d(magnitudes[kind[over]], epsilon[over], edges)[0] / over.sum()
    assert found.exceedance.shares.sum(axis=1) == pytest.approx(sampled, abs=0.004)
    for part, chosen in ((found.exceedance, over), (found.occurrence, near)):
        assert part.mean_magnitude == pytest.approx(magnitudes[kind[chosen]].mean(), abs=0.015)
        assert part.mean_epsilon == pytest.approx(epsilon[chosen].mean(), abs=0.015)
        assert part.modal_magnitude == stats.mode(magnitudes[kind[chosen]]).mode


def test_a_model_without_scatter(one_point):
    model = one_point([5.0, 7.0], [0.07, 0.03], Truncation(0.0))
    site = Sites.on(model.ground, 0, TWENTY_KM)
    (found,) = disaggregate(model, site, [(PGA, 0.1)])
    part = found.exceedance
    assert (part.rate, part.mean_magnitude, part.mean_epsilon) == pytest.approx(
        (0.03, 7, 0), abs=1e-6
    )
    assert found.occurrence.rate == 0 and np.isnan(found.occurrence.mean_magnitude)
    many = disaggregate_sites(model, site, [PGA], np.array([[[0.1]]]))
    assert many.mean_magnitude.item() == pytest.approx(7)


def test_rings_fill_the_distance_bins_in_proportion_to_their_area(italy):
    # This site lies over 20 km inside its zone, and no other is that near.
    settings = DisaggregationSettings(distance_bin=4)
    (found,) = disaggregate(italy, Sites.on(italy.ground, 13.6, 42.15), [(PGA, 0.1)], settings)
    by_ring = found.earthquake_rates.sum(axis=0)[:5]
    assert by_ring / by_ring.sum() == pytest.approx(np.array([1, 3, 5, 7, 9]) / 25, rel=0.02)


@pytest.mark.parametrize(("name", "lon", "lat"), PLACES)
def test_a_map_cell_equals_the_site(request, name, lon, lat):
    model, config = request.getfixturevalue(name), load_config()
    sites = Sites.on(model.ground, [lon + 0.3, lon, 100], [lat, lat, 0])
    curves = compute_curves(model, sites, IMTS)
    maps = compute_layers(curves, sites, config, lambda: model)
    assert sorted(maps) == sorted(layer.name for layer in catalog.layers(config, IMTS))
    assert all(np.isnan(values[2]) for values in maps.values())
    level = extended_pot(*curves.of(IMTS[1]), [475], resolved=True).threshold[1, 0]
    (found,) = disaggregate(model, sites.take(slice(1, 2)), [(IMTS[1], level)])
    for layer in (*catalog.statistics("mean"), *catalog.statistics("modal")):
        expected = getattr(found.exceedance, layer.quantity)
        assert maps[f"{layer.quantity}_SA1.0_475yr"][1] == pytest.approx(expected, rel=1e-3)


def test_bins_hold_the_models_classes(italy):
    assert choose_bins(italy, DisaggregationSettings()).magnitudes == pytest.approx(
        4.3 + 0.3 * np.arange(12)
    )
    bins = choose_bins(italy, DisaggregationSettings(magnitude_bin=0.1))
    on_edges = np.array([4.3, 4.3 + 0.3, 7.6])
    rows = bins.split(on_edges, np.zeros(3), np.zeros(3))[1] // bins.shape[1]
    assert bins.magnitude_edges[rows] == pytest.approx(on_edges)


def test_the_spectrum_type_changes_above_ms_five_and_a_half():
    types = spectrum_type([5.5, 5.51, np.nan], type_2_limit("Ms"))
    np.testing.assert_equal(types, [2, 1, np.nan])
    assert spectrum_type([5.6, 5.7], type_2_limit("Mw")).tolist() == [2, 1]
