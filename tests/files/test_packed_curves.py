"""Packed curves against the curves that went in."""

import numpy as np
import pytest
from scipy.stats import truncnorm

from hazatlas.api import Sites, compute_curves
from hazatlas.core.loglog import find_crossings
from hazatlas.files.packed_curves import pack_curves, unpack_curves


def stored(levels, rates):
    """What a reader gets, and the share of the space that it took."""
    seen, read = rates.astype("f4", order="C"), np.empty(rates.shape, "f4")
    words = pack_curves(levels, seen)
    unpack_curves(words, read)
    np.testing.assert_array_equal(seen, read)
    return read, words.size / rates.size


def worst_error(levels, rates, read):
    targets = np.geomspace(1, 1e-9, 200)
    before, after = (find_crossings(np.log(levels), each, targets) for each in (rates, read))
    counts = before.slopes > 0.01
    assert counts.any()
    return np.abs(after.levels / before.levels - 1)[counts].max()


@pytest.mark.parametrize("sites", [1, 31, 32, 33, 200])
@pytest.mark.parametrize("cut", [1.0, 3.0, 30.0])
def test_unlike_curves_with_plateaus_keep_their_levels_zeros_and_gaps(rng, sites, cut):
    ln_levels = np.cumsum(np.r_[-14, 2.5, 1.2, 0.6, np.full(57, 0.28)])
    median, size = rng.uniform([-8, -16], [0, 0], (sites, 3, 2)).T[..., None]
    rates = (np.exp(size) * truncnorm.sf((ln_levels - median) / 0.6, -cut, cut)).sum(axis=0)
    rates = rates.astype("f4")
    rates[3::11], rates[5::13] = np.nan, 0
    read, _ = stored(np.exp(ln_levels), rates)
    np.testing.assert_array_equal(np.isnan(read), np.isnan(rates))
    np.testing.assert_array_equal(read[rates > 1e-37] > 0, True)
    np.testing.assert_array_equal(read[rates == 0], 0)
    assert not (np.diff(read) > 0).any()
    assert worst_error(np.exp(ln_levels), rates, read) < 5e-4


def test_italy_takes_under_a_third_of_its_space(italy):
    lon, lat = np.meshgrid(12 + 0.05 * np.arange(64), 42 + 0.05 * np.arange(8))
    levels, rates = compute_curves(
        italy, Sites.on(italy.ground, lon.ravel(), lat.ravel()), "PGA"
    ).of("PGA")
    read, share = stored(levels, rates)
    assert share < 1 / 3 and worst_error(levels, rates, read) < 2e-4


@pytest.mark.parametrize(
    "curve", [[1, 2, 0], [1, np.nan, 0], [np.nan, 1, 0], [np.inf, 1, 0], [1, 0, -1], [1, 0, 1e-9]]
)
def test_what_is_no_hazard_curve_is_not_packed(curve):
    assert pack_curves(np.array([0.1, 0.2, 0.4]), np.array([[3, 2, 1], curve], "f4")) is None


def test_words_that_are_cut_short_are_refused(rng):
    rates = np.sort(rng.random((64, 30), "f4"))[:, ::-1].copy()
    with pytest.raises(ValueError, match="cut short"):
        unpack_curves(pack_curves(np.arange(1.0, 31), rates)[:-64], rates)
