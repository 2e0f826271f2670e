"""The tail rule and the POT distribution, against closed forms and quadrature."""

import doctest

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from hazatlas.core.errors import InputError
from hazatlas.core.measures import PGA, Imt
from hazatlas.core.sites import Sites
from hazatlas.hazard.engine import compute_curves
from hazatlas.products.pot import distribution
from hazatlas.products.pot.distribution import PotDistribution, single_event_density
from hazatlas.products.pot.statistics import Gap, extended_pot
from hazatlas.products.pot.tail import extended_rates

LEVELS = np.geomspace(0.005, 2, 14)


def power_law(slope, threshold=0.3):
    return (LEVELS / threshold) ** -slope / 475


@pytest.mark.parametrize("slope", [2.1, 2.5, 3, 4.5])
def test_a_power_law_gives_the_pareto_distribution(slope):
    pot, exact = PotDistribution(LEVELS, power_law(slope), 475), stats.pareto(slope, scale=0.3)
    found = (pot.threshold, pot.slope, pot.mean, pot.std)
    assert found == pytest.approx((0.3, slope, exact.mean(), exact.std()), rel=1e-5)
    levels = np.array([[0.0, 0.2, 0.31], [1.0, 2.0, 9.0]])
    assert pot.cdf(levels) == pytest.approx(exact.cdf(levels), rel=1e-6)
    assert pot.pdf(levels) == pytest.approx(exact.pdf(levels), rel=1e-5)
    probabilities = [0, 0.5, 0.95, 0.99999]
    assert pot.quantile(probabilities) == pytest.approx(exact.ppf(probabilities), rel=1e-6)


def test_tail_shares_are_what_capping_at_the_last_level_takes_away():
    exact = stats.pareto(3, scale=0.3)
    mean, square = (exact.expect(lambda x, n=n: x**n, ub=2) + 2**n * exact.sf(2) for n in (1, 2))
    pot = extended_pot(LEVELS, power_law(3), [475], [95, 99.9])
    assert pot.mean_tail_share.item() == pytest.approx(1 - mean / exact.mean(), rel=1e-4)
    assert pot.std_tail_share.item() == pytest.approx(
        1 - np.sqrt(square - mean**2) / exact.std(), rel=1e-4
    )
    assert pot.percentile_tail_shares.ravel() == pytest.approx([0, 1 - 2 / exact.ppf(0.999)])


def test_a_lognormal_curve_keeps_bending():
    motion = stats.lognorm(0.9, scale=0.2)
    threshold = motion.isf(1 / (475 * 0.02))
    mean, square = (motion.expect(lambda x, n=n: x**n, lb=threshold) * 9.5 for n in (1, 2))
    curved, straight = (
        PotDistribution(LEVELS, 0.02 * motion.sf(LEVELS), 475, rule)
        for rule in ("curved", "power-law")
    )
    assert curved.mean == pytest.approx(mean, rel=2e-3)
    assert curved.std == pytest.approx(np.sqrt(square - mean**2), rel=2e-2)
    assert straight.std > curved.std and straight.mean > curved.mean


def test_our_curves_thinned_to_twenty_levels(italy):
    sites = Sites.on(italy.ground, [9.186, 14.268, 13.399, 16.2], [45.465, 40.854, 42.349, 39.3])
    curves = compute_curves(italy, sites, [PGA, Imt(1.0)])
    for imt in curves.imts:
        levels, rates = curves.of(imt)
        kept = np.linspace(0, levels.size - 1, 20).round().astype(int)
        full = extended_pot(levels, rates, [50, 475, 2475], resolved=True)
        thin = extended_pot(levels[kept], rates[:, kept], [50, 475, 2475])
        for name in ("threshold", "slope", "mean", "std", "percentiles"):
            assert getattr(thin, name) == pytest.approx(getattr(full, name), rel=0.02)


@pytest.mark.parametrize(
    ("rates", "years", "gap", "missing"),
    [
        (power_law(2), 475, Gap.VARIANCE_DIVERGES, {"std"}),
        ([float(f"{r:.2e}") for r in power_law(1.7)], 475, Gap.VARIANCE_DIVERGES, {"std"}),
        (power_law(0.9), 475, Gap.MEAN_DIVERGES, {"mean", "std"}),
        (
            np.maximum(power_law(3), 1e-3),
            475,
            Gap.MEAN_DIVERGES | Gap.FLAT_TAIL,
            {"mean", "std", "percentiles"},
        ),
        (power_law(3), 1e6, Gap.TOO_RARE, None),
        (power_law(3), 1e-4, Gap.TOO_FREQUENT, None),
        (np.zeros(14), 475, Gap.NO_CURVE, None),
        (np.full(14, np.nan), 475, Gap.NO_CURVE, None),
        (np.r_[np.full(5, np.inf), 1.0, np.zeros(8)], 475, Gap.NO_CURVE, None),
    ],
)
def test_no_data_has_a_reason(rates, years, gap, missing):
    pot, names = extended_pot(LEVELS, rates, [years]), {"threshold", "mean", "std", "percentiles"}
    assert pot.gaps.item() == gap
    assert {name for name in names if np.isnan(getattr(pot, name)).all()} == (missing or names)


def test_a_threshold_on_the_last_level_rests_wholly_on_the_tail():
    pot = PotDistribution([0.1, 0.2, 0.4], [0.64, 0.08, 0.01], 100)
    exact = stats.pareto(3, scale=0.4)
    found = (pot.threshold, pot.slope, pot.mean, pot.std, pot.std_tail_share)
    assert found == pytest.approx((0.4, 3, exact.mean(), exact.std(), 1))


def test_a_trailing_zero_ends_the_distribution():
    rates = np.r_[np.inf, np.inf, power_law(1.5)[2:-2], 0, 0]
    pot, end = PotDistribution(LEVELS, rates, 475), LEVELS[-2]
    levels = np.linspace(pot.threshold, end, 20_001)
    density = pot.pdf(levels)
    assert pot.cdf(end) == pytest.approx(1) and pot.quantile(1 - 1e-9) <= end
    assert integrate.trapezoid(density, levels) == pytest.approx(1, rel=1e-4)
    assert integrate.trapezoid(density * levels, levels) == pytest.approx(pot.mean, rel=1e-4)
    spread = integrate.trapezoid(density * (levels - pot.mean) ** 2, levels)
    assert spread == pytest.approx(pot.std**2, rel=1e-3)


@given(
    st.lists(st.floats(0.3, 3), min_size=13, max_size=13), st.integers(0, 3), st.floats(0.01, 0.999)
)
def test_quantiles_invert_the_distribution_function(drops, zeros, probability):
    rates = np.exp(-np.cumsum([0, *drops]))
    rates[14 - zeros :] = 0
    pot = PotDistribution(LEVELS, rates, 1 / np.sqrt(rates[5] * rates[6]))
    assert pot.cdf(pot.quantile(probability)) == pytest.approx(probability, abs=1e-6)
    assert np.all(np.diff(extended_rates(LEVELS, rates, np.geomspace(0.005, 50, 300))) <= 0)


def test_curves_in_one_call_do_not_affect_each_other():
    rates = np.array([power_law(3), np.r_[power_law(2.5)[:-2], 0, 0], np.zeros(14), power_law(4)])
    alone = [extended_pot(LEVELS, curve, [475]).mean.item() for curve in rates]
    np.testing.assert_allclose(extended_pot(LEVELS, rates, [475]).mean[:, 0], alone)


def test_the_density_in_one_earthquake():
    motion, levels = stats.lognorm(0.7, scale=0.1), np.geomspace(0.001, 5, 60)
    density = single_event_density(levels, 0.3 * motion.sf(levels), 0.3, [0.05, 0.2, 1.0])
    assert density == pytest.approx(motion.pdf([0.05, 0.2, 1.0]), rel=1e-3)


@pytest.mark.parametrize(
    ("levels", "rates", "years", "words"),
    [
        (LEVELS, power_law(3)[::-1], 475, "rises"),
        (LEVELS[::-1], power_law(3), 475, "ascending"),
        (LEVELS, -power_law(3), 475, "negative"),
        (LEVELS, np.r_[power_law(3)[:-1], np.nan], 475, "missing"),
        (LEVELS, power_law(3), 1e9, "longer than"),
        (LEVELS, power_law(3), 0, "positive"),
    ],
)
def test_bad_arrays_are_refused(levels, rates, years, words):
    with pytest.raises(InputError, match=words):
        PotDistribution(levels, rates, years)


def test_the_docstring_example():
    assert doctest.testmod(distribution) == (0, 3)
