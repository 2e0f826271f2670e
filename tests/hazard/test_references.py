"""End-to-end checks against results computed elsewhere."""

from dataclasses import replace

import numpy as np
import pytest

from hazard.oracle import brute_force, level_errors
from hazard.peer_areas import (
    CASES,
    largest_differences,
    on_reference_grid,
    peer_area_case,
    probabilities,
)
from hazatlas.core.measures import PGA, Imt
from hazatlas.core.sites import Sites
from hazatlas.datasets.italy import italy_model
from hazatlas.hazard.engine import compute_curves
from hazatlas.hazard.levels import choose_levels
from validation.europe_curves import TOLERANCE
from validation.europe_curves import level_errors as europe_errors


@pytest.mark.parametrize("case", CASES)
def test_peer_area_sources_at_the_sites_inside(reference_dir, case):
    model, sites, levels, expected = peer_area_case(reference_dir / "peer" / case)
    assert largest_differences(probabilities(model, sites, levels), expected)[:2].max() < 0.02


@pytest.mark.parametrize("case", CASES)
def test_peer_area_sources_at_all_sites_on_the_references_own_epicentres(reference_dir, case):
    """On the border and outside, the references show their grids, which stop short of it."""
    model, sites, levels, expected = peer_area_case(reference_dir / "peer" / case)
    ours = probabilities(on_reference_grid(model, CASES[case]), sites, levels)
    assert largest_differences(ours, expected).max() < 0.02


def test_peer_area_source_on_the_border_and_outside_is_the_converged_integral(reference_dir):
    model, sites, levels, _ = peer_area_case(reference_dir / "peer" / "Set1-Case10")
    [area], sites = model.sources, sites.take(slice(2, 4))
    coarse = replace(area, magnitudes=area.magnitudes[7::15], rates=15 * area.rates[7::15])
    model = replace(model, sources=(coarse,))
    exact = -np.expm1(-brute_force(model, sites, [PGA], levels, relative_step=0.03)[:, 0])
    assert largest_differences(probabilities(model, sites, levels), exact).max() < 0.01


def test_italy_on_a_zone_corner_in_a_small_zone_and_at_the_edge_of_reach():
    model, imts = italy_model(), [Imt(1.0)]
    sites = Sites.on(model.ground, [13.1518, 15.05, 9.5], [43.0282, 37.7, 41.75])
    levels = choose_levels(model, imts)
    exact = brute_force(
        model, sites.take(slice(0, 2)), imts, levels, relative_step=0.1, largest_step=16.0
    )
    far = brute_force(model, sites.take(slice(2, 3)), imts, levels, largest_step=2.0)
    errors = level_errors(levels, compute_curves(model, sites, imts).rates, np.r_[exact, far])
    assert np.isfinite(errors).any(axis=2).all()
    assert np.nanmax(np.abs(errors)) < 0.005


def test_europe_matches_openquake_at_bucharest_rhodes_and_thessaloniki(reference_dir):
    _, _, errors = europe_errors(reference_dir / "europe", slice(1, 4), [PGA, Imt(1.0)])
    assert np.abs(errors).max() < TOLERANCE
