"""Levels at equal rate, against the plain integral and against OpenQuake."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from hazard.faults.examples import (
    CRUSTAL,
    DEMANDING,
    FAULTS,
    IMTS,
    INTERFACE,
    LEVELS,
    engine_rates,
    levels_at_shares,
    model_of,
    sites_around,
)
from hazard.faults.oracle import oracle_rates
from hazatlas.hazard.faults.route import build_fault_tables
from hazatlas.hazard.faults.sharpness import Sharpness
from hazatlas.model.hazard_model import Reach, Truncation
from hazatlas.model.sources import CharacteristicFault, PlanarSurfaces

# Written by tests/validation/faults_openquake.py.
OPENQUAKE = json.loads(Path(__file__).with_name("openquake_levels.json").read_text())
TREES = {"crustal": CRUSTAL, "demanding": DEMANDING}
MESHED = [name for name, fault in FAULTS.items() if not isinstance(fault.surface, PlanarSurfaces)]

pytestmark = pytest.mark.usefixtures("any_accuracy")


def assert_matches_oracle(model, sites, tolerance=0.01, spacing=0.3, samples=(5, 20)):
    total = model.sources[0].rates.sum()
    expected = oracle_rates(model, sites, IMTS, LEVELS, spacing, samples)
    np.testing.assert_allclose(
        levels_at_shares(engine_rates(model, sites), total),
        levels_at_shares(expected, total),
        rtol=tolerance,
    )


@pytest.mark.parametrize("tree", TREES)
@pytest.mark.parametrize("name", FAULTS)
def test_levels_match_openquake(name, tree):
    fault = FAULTS[name]
    rates = engine_rates(model_of(fault, gmms=TREES[tree]), sites_around(name))
    # A floating rupture is only as exact in OpenQuake as its mesh.
    tolerance = 0.01 if isinstance(fault, CharacteristicFault) else 0.03
    levels = levels_at_shares(rates, fault.rates.sum()).ravel()
    np.testing.assert_allclose(levels, OPENQUAKE[f"{name}, {tree}"], rtol=tolerance)


@pytest.mark.parametrize("name", MESHED)
def test_levels_match_the_plain_integral(name):
    # On these, a site lies over the top edge, and the oracle needs more positions to settle.
    finer = {
        "vertical": {"spacing": 0.12, "samples": (16, 12)},
        "short": {"spacing": 0.1, "samples": (30, 1)},
        "listric": {"spacing": 0.2, "samples": (30, 30)},
    }.get(name, {})
    model = model_of(FAULTS[name], gmms=CRUSTAL + DEMANDING)
    assert_matches_oracle(model, sites_around(name), **finer)


def test_hypocentral_depth_is_interpolated():
    model = model_of(FAULTS["widening"], gmms=INTERFACE)
    assert_matches_oracle(model, sites_around("widening"), spacing=0.4)


@pytest.mark.parametrize(
    "truncation", [Truncation(), Truncation(2.0), Truncation(3.0, True), Truncation(0.5, True)]
)
def test_truncations(truncation):
    assert_matches_oracle(model_of(FAULTS["bent"], truncation=truncation), sites_around("bent"))


def test_a_frequent_fault_is_right_to_the_end_of_its_curve():
    fault = replace(FAULTS["vertical"], magnitudes=np.array([6.6]), rates=np.array([1.0]))
    model, sites = model_of(fault), sites_around("vertical").take(slice(4, None))
    expected = oracle_rates(model, sites, IMTS, LEVELS, 0.15, (1, 200))
    seen = expected > 1e-5
    np.testing.assert_allclose(engine_rates(model, sites)[seen], expected[seen], rtol=0.05)


@pytest.mark.parametrize("reach", [Reach(45.0), Reach(60.0, by_magnitude=((6.0, 30), (7.5, 60)))])
def test_the_reach_cuts_through_a_fault(reach):
    model, sites = model_of(FAULTS["bent"], reach=reach), sites_around("bent")
    expected = oracle_rates(model, sites, IMTS, LEVELS, 0.3, (2, 100))[:, 0, 0]
    total = FAULTS["bent"].rates.sum()
    assert ((expected > 0.05 * total) & (expected < 0.95 * total)).any()
    np.testing.assert_allclose(engine_rates(model, sites)[:, 0, 0], expected, atol=0.01 * total)
    assert not engine_rates(model, sites)[-1].any()


def test_covered_magnitudes_need_no_fine_sampling_under_a_cut_at_two_sigmas():
    magnitudes = np.arange(5.55, 7.0, 0.1)
    fault = replace(FAULTS["bent"], magnitudes=magnitudes, rates=10 ** (2.5 - magnitudes))
    model, sites = model_of(fault, truncation=Truncation(2.0)), sites_around("bent")
    regions = build_fault_tables(model, IMTS, np.tile(LEVELS, (len(IMTS), 1)), sites).regions
    fine = {each.sharpness: each.faults.reaches >= 0 for each in regions}[Sharpness.KINKED]
    assert 0 < fine.sum() <= 2 and fine[-1]
    assert_matches_oracle(model, sites)
