"""Each shortcut against the plain integral."""

from dataclasses import replace

import numpy as np
import pytest

from hazard import examples
from hazard.examples import IMTS, RATES, model_of, points, sites_at
from hazard.oracle import brute_force, level_errors
from hazatlas.hazard.engine import compute_curves
from hazatlas.model.hazard_model import Reach, Truncation

LEVELS = np.geomspace(2e-3, 3, 14)
CASES = examples.cases()

pytestmark = pytest.mark.usefixtures("any_accuracy")


@pytest.mark.parametrize("name", CASES)
def test_levels_match_inside_beside_and_far_from_a_source(name):
    model, centre = CASES[name]
    sites = sites_at([(12, 30), (66, 66), (-20, -110)], centre)
    exact = brute_force(model, sites, IMTS[1:], LEVELS, relative_step=0.08)
    errors = level_errors(LEVELS, compute_curves(model, sites, IMTS[1:], LEVELS).rates, exact, 1e-5)
    assert np.isfinite(errors).sum() >= 8
    assert np.nanmax(np.abs(errors)) < (0.005 if name == "point ruptures" else 0.015)


@pytest.mark.parametrize("shape", [examples.DIPPING, examples.CROSSED, examples.DEEP])
@pytest.mark.parametrize(
    "truncation", [Truncation(), Truncation(2.0), Truncation(2.0, upper_only=True), Truncation(0.0)]
)
def test_a_single_point_is_exact_even_next_to_the_site(shape, truncation):
    gmms = ("AbrahamsonEtAl2014", "AkkarBommer2010", "CauzziFaccioli2008")
    model = model_of(points([(0, 0)], RATES[None], shape), gmms=gmms, truncation=truncation)
    sites = sites_at([(0, 0), (0.3, 0.4), (-4, 9), (6, 25), (-90, 20)])
    sites = replace(sites, vs30=np.array([200.0, 400.0, 600.0, 800.0, 1000.0]))
    exact = brute_force(model, sites, IMTS, LEVELS)
    ours = compute_curves(model, sites, IMTS, LEVELS).rates
    np.testing.assert_allclose(ours, exact, rtol=3e-3, atol=1e-7)


def test_point_ruptures_stop_exactly_at_an_epicentral_reach():
    zone = examples.zone(examples.SQUARE, shape=examples.POINT)
    model = model_of(zone, reach={"crust": Reach(100.0, "repi")}, truncation=Truncation())
    rates = compute_curves(model, sites_at([(150, 0), (160.1, 0)]), IMTS, [1e-7]).rates[:, 0, 0]
    # A circular segment 10 km deep.
    segment = 100**2 * np.arccos(0.9) - 90 * np.sqrt(100**2 - 90**2)
    assert rates[0] == pytest.approx(RATES.sum() * segment / 120**2, rel=1e-3)
    assert rates[1] == 0


def test_points_with_one_distribution_share_a_table_without_loss():
    model = model_of(examples.scattered_points(200, 80, same_b=True))
    sites = sites_at([(0, 0), (100, 30)])
    exact = brute_force(model, sites, IMTS, LEVELS)
    errors = level_errors(LEVELS, compute_curves(model, sites, IMTS, LEVELS).rates, exact, 1e-5)
    assert np.nanmax(np.abs(errors)) < 0.01
