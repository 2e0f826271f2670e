"""The POT kernel and the interpolation against closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from hazatlas.core.errors import InputError
from hazatlas.core.interpolation import levels_at_rates, rates_at_levels
from hazatlas.products.pot.quantities import pot_quantities
from hazatlas.products.pot.statistics import extended_pot

LEVELS = np.geomspace(1e-4, 30, 48)  # as coarse as Italy's
YEARS = np.array([2475.0, 50.0, 475.0])
TOLERANCE = 2e-3


@pytest.mark.parametrize("k", [2.2, 3.0, 4.5])
def test_power_law(k):
    pot = extended_pot(LEVELS, 1e-5 * LEVELS**-k, YEARS, [95, 50], resolved=True)
    threshold = (1e-5 * YEARS) ** (1 / k)
    np.testing.assert_allclose(pot.threshold[0], threshold, TOLERANCE)
    np.testing.assert_allclose(pot.slope, k, TOLERANCE)
    np.testing.assert_allclose(pot.mean[0], threshold * k / (k - 1), TOLERANCE)
    np.testing.assert_allclose(pot.cov, (k * (k - 2)) ** -0.5, TOLERANCE)
    quantiles = np.outer(threshold, [20 ** (1 / k), 2 ** (1 / k)])
    np.testing.assert_allclose(pot.percentiles[0], quantiles, TOLERANCE)


@given(st.floats(0.01, 0.2), st.floats(0.4, 0.9), st.floats(0.03, 3))
def test_lognormal(median, sigma, total):
    rates = total * norm.sf(np.log(LEVELS / median) / sigma)
    pot = extended_pot(LEVELS, rates.astype(np.float32), YEARS, resolved=True)
    share = 1 / (YEARS * total)
    z = norm.isf(share)
    mean, square = (
        median**n * np.exp((n * sigma) ** 2 / 2) * norm.sf(z - n * sigma) / share for n in (1, 2)
    )
    np.testing.assert_allclose(pot.threshold[0], median * np.exp(sigma * z), TOLERANCE)
    np.testing.assert_allclose(pot.slope[0], norm.pdf(z) / (share * sigma), TOLERANCE)
    np.testing.assert_allclose(pot.mean[0], mean, TOLERANCE)
    np.testing.assert_allclose(pot.std[0], np.sqrt(square - mean**2), TOLERANCE)
    p95 = median * np.exp(sigma * norm.isf(share / 20))
    np.testing.assert_allclose(pot.percentiles[0, :, 0], p95, TOLERANCE)


def test_a_diverging_moment_is_no_data():
    pot = extended_pot(LEVELS, [1e-4 * LEVELS**-1.5, 1e-4 * LEVELS**-0.9], [475], resolved=True)
    assert pot.mean[0, 0] == pytest.approx(3 * pot.threshold[0, 0], TOLERANCE)
    assert np.isnan([pot.std[0, 0], pot.mean[1, 0]]).all()


def test_a_rate_that_the_curve_never_reaches_is_no_data():
    rare = 1e-3 * norm.sf(np.log(LEVELS / 0.05) / 0.6)
    pot = extended_pot(LEVELS, [rare, 0 * rare, np.nan * rare], [475, 2475], resolved=True)
    expected = [[True, False], [True, True], [True, True]]
    for values in (pot.threshold, pot.slope, pot.mean, pot.std, pot.percentiles[..., 0]):
        np.testing.assert_array_equal(np.isnan(values), expected)


def test_a_curve_that_ends_at_zero():
    levels = np.geomspace(1e-3, 10, 80)
    sigma, cut = 0.6, 3.0
    rates = 0.05 * np.clip(norm.sf(np.log(levels / 0.1) / sigma) - norm.sf(cut), 0, None)
    z = norm.isf(1 / (475 * 0.05) + norm.sf(cut))
    mass = norm.sf(z - sigma) - norm.sf(cut - sigma)
    pot = extended_pot(levels, rates, [475], resolved=True)
    assert pot.mean[0, 0] == pytest.approx(0.1 * np.exp(sigma**2 / 2) * mass * 475 * 0.05, 3e-3)
    assert pot.std_tail_share[0, 0] == 0


@given(st.lists(st.tuples(st.floats(0.05, 1), st.floats(1e-3, 4)), min_size=2, max_size=12))
def test_interpolation_is_monotone_and_inverts_itself(steps):
    levels, rates = np.exp(np.cumsum(steps, axis=0) * [1, -1]).T
    wanted = np.geomspace(levels[0] * 1.001, levels[-1] * 0.999, 200)
    between = rates_at_levels(levels, rates, wanted)[0]
    assert (np.diff(between) <= 0).all()
    np.testing.assert_allclose(rates_at_levels(levels, rates, levels)[0], rates, 1e-12)
    np.testing.assert_allclose(levels_at_rates(levels, rates, between)[0], wanted, 1e-4)


def test_unsorted_levels_are_refused():
    with pytest.raises(InputError, match="ascending"):
        extended_pot([0.2, 0.1], [1e-3, 1e-2], [475], resolved=True)


def test_our_own_outputs_never_lean_on_the_tail_rule():
    rates = 0.1 * norm.sf(np.log(LEVELS / 0.1) / 0.6)
    whole, short = (pot_quantities(LEVELS[:n], rates[:n], [475], [95]) for n in (None, 33))
    assert np.isfinite(list(whole.values())).all()
    assert short["threshold"] == pytest.approx(whole["threshold"], rel=TOLERANCE)
    assert np.isnan([short[name] for name in ("pot_mean", "pot_std", "pot_p95")]).all()
