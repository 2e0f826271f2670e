"""The plain integral: against the oracles, the fast routes against it, and what takes it."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
import shapely
from scipy.stats import norm

from hazard import examples
from hazard.examples import IMTS, model_of, sites_at, zone
from hazard.faults import examples as faults
from hazard.faults.oracle import oracle_rates
from hazard.oracle import brute_force, level_errors
from hazatlas.core.errors import InputError
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.registry import get_gmm
from hazatlas.hazard import routes
from hazatlas.hazard.disaggregation.settings import DisaggregationSettings
from hazatlas.hazard.disaggregation.site import disaggregate
from hazatlas.hazard.engine import compute_curves
from hazatlas.hazard.integral import integrate
from hazatlas.hazard.ruptures import Ruptures
from hazatlas.model.hazard_model import Truncation
from hazatlas.model.sources import AreaSource, Source
from hazatlas.products.pot.quantities import pot_quantities

LEVELS = np.tile(np.geomspace(2e-3, 3, 14), (2, 1))
CASES = examples.cases()
MESHED = ["bent", "widening"]


def fine(model):
    return replace(model, accuracy="fine")


def largest_error(ours, exact):
    errors = level_errors(LEVELS, ours, exact, 1e-5)
    assert np.isfinite(errors).sum() >= 16
    return np.nanmax(np.abs(errors))


@pytest.mark.parametrize("name", CASES)
def test_zones_and_points(name):
    model, centre = CASES[name]
    sites = sites_at([(12, 30), (66, 66), (-20, -110)], centre)
    plain = integrate(fine(model), sites, IMTS, LEVELS)
    assert largest_error(plain, brute_force(model, sites, IMTS, LEVELS, relative_step=0.08)) < 0.015
    assert largest_error(compute_curves(model, sites, IMTS, LEVELS).rates, plain) < 0.015
    assert largest_error(compute_curves(fine(model), sites, IMTS, LEVELS).rates, plain) < 0.005


@pytest.mark.parametrize("name", ["bent", "widening", "planes"])
def test_faults(name):
    source, sites = faults.FAULTS[name], faults.sites_around(name)
    model = faults.model_of(source, gmms=faults.CRUSTAL + faults.DEMANDING)

    def levels(rates):
        return faults.levels_at_shares(rates, source.rates.sum())

    plain = levels(integrate(model, sites, faults.IMTS, faults.LEVELS))
    for each, tolerance in ((model, 0.01), (fine(model), 0.003)):
        fast = compute_curves(each, sites, faults.IMTS, faults.LEVELS).rates
        np.testing.assert_allclose(levels(fast), plain, tolerance)
    if name != "planes":  # which the oracle does not measure
        exact = oracle_rates(model, sites, faults.IMTS, faults.LEVELS, 0.3, (5, 20))
        np.testing.assert_allclose(plain, levels(exact), 0.01)


@dataclass(frozen=True, eq=False, kw_only=True)
class Everywhere(Source):
    """A new type of source: it is 20 km from every site."""

    def outline(self):
        return shapely.MultiPoint([examples.CENTRE])

    def typical_shape(self):
        return examples.POINT


def everywhere_ruptures(source, model, sites):
    rates = np.outer(source.rates, np.ones(len(sites)))
    scenario = Scenario(mag=source.magnitudes[:, None], rake=0.0, rjb=20.0, vs30=sites.vs30)
    yield Ruptures.at_sites(scenario, rates, np.arange(len(sites)))


NEW = Everywhere(
    id="new", name="", region="crust", magnitudes=np.r_[5.0, 7.0], rates=np.r_[0.1, 0.01]
)


def test_a_source_that_no_route_takes_is_an_error():
    @dataclass(frozen=True, eq=False, kw_only=True)
    class Tapered(AreaSource):
        pass

    for source in (NEW, Tapered(**vars(zone(examples.SQUARE)))):
        model, site = model_of(zone(examples.SQUARE), source), sites_at([(0, 0)])
        with pytest.raises(InputError, match="No route computes"):
            compute_curves(model, site, IMTS, LEVELS)
        with pytest.raises(InputError, match="No route computes"):
            disaggregate(model, site, [(IMTS[0], 0.1)])


def test_a_new_type_needs_only_its_ruptures(monkeypatch):
    monkeypatch.setitem(routes.ROUTES, Everywhere, routes.Route(everywhere_ruptures))
    model = model_of(NEW, gmms=["AkkarBommer2010"], truncation=Truncation())
    sites = sites_at([(0, 0), (50, 0), (0, 9)]).with_ground(vs30=np.r_[800.0, 300.0, np.nan])
    curves = compute_curves(model, sites, IMTS)
    for index, vs30 in enumerate([800.0, 300.0]):
        scenario = Scenario(mag=NEW.magnitudes, rake=0.0, rjb=20.0, vs30=vs30)
        median, sigma = get_gmm("AkkarBommer2010").ln_median_and_sigma(scenario, IMTS)
        chances = norm.sf(np.log(curves.levels)[..., None], median[:, None], sigma[:, None])
        np.testing.assert_allclose(curves.rates[index], chances @ NEW.rates, 1e-6, 1e-30)
    assert np.isnan(curves.rates[2]).all()
    (found,) = disaggregate(model, sites.take([0]), [(IMTS[0], curves.levels[0, 20])], BY_RJB)
    assert found.exceedance.rate == pytest.approx(curves.rates[0, 0, 20], rel=1e-6)


BY_RJB = DisaggregationSettings(distance="rjb")


@pytest.mark.parametrize("accuracy", ["standard", pytest.param("fine", marks=pytest.mark.slow)])
def test_sources_on_the_far_side_of_the_earth_move_no_level(accuracy):
    home, away = faults.HOME, (faults.HOME[0] - 180, -faults.HOME[1])
    near = (
        zone(examples.HORSESHOE, shape=examples.DIPPING, centre=home),
        examples.scattered_points(5, 40, centre=home),
        faults.FAULTS["bent"],
    )
    larger = {"magnitudes": np.r_[4.0, 8.6], "rates": np.r_[1.0, 1e-3]}
    far = [zone(np.add(examples.SQUARE, 9 * n), centre=away, **larger) for n in range(70)]
    far += [
        replace(near[2], surface=faults.bent_surface((away[0], away[1] + n / 9))) for n in range(15)
    ]
    far += [examples.scattered_points(60, 40, centre=away)]
    sites, found = sites_at([(0, 0), (12, 30), (66, 66), (-20, -110), (150, 90)], home), []
    for sources in (near, (*near, *far)):
        model = model_of(*sources, gmms=faults.CRUSTAL, accuracy=accuracy)
        curves = compute_curves(model, sites, IMTS)
        pots = [pot_quantities(*curves.of(imt), [50, 475, 2475], [95]) for imt in IMTS]
        found.append([[pot[name] for name in ("threshold", "pot_mean", "pot_p95")] for pot in pots])
    assert np.isfinite(found).all()
    np.testing.assert_allclose(*found, rtol=1e-4)
