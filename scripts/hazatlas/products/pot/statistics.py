"""The statistics of the POT distribution (Cito & Iervolino 2020, equation 11), for any curve."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntFlag

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.errors import InputError
from hazatlas.core.interpolation import kernel_inputs
from hazatlas.products.pot.moments import pot_moments
from hazatlas.products.pot.tail import Piece, TailRule, split_curves


class Gap(IntFlag):
    """Why a value is no-data."""

    NO_CURVE = 1
    TOO_FREQUENT = 2
    TOO_RARE = 4
    MEAN_DIVERGES = 8
    VARIANCE_DIVERGES = 16
    FLAT_TAIL = 32


GAP_REASONS = {
    Gap.NO_CURVE: "the curve has fewer than two positive finite rates",
    Gap.TOO_FREQUENT: "the return period is shorter than the curve's first",
    Gap.TOO_RARE: "the return period is longer than the curve's last",
    Gap.MEAN_DIVERGES: "the mean and variance diverge (tail slope of 1 or less)",
    Gap.VARIANCE_DIVERGES: "the variance diverges (tail slope of 2 or less)",
    Gap.FLAT_TAIL: "a percentile is never reached (flat tail)",
}


def describe_gaps(flags: int) -> str:
    """The reasons in a sum of `Gap` flags; empty for none."""
    return " and ".join(reason for gap, reason in GAP_REASONS.items() if gap & flags)


@dataclass(frozen=True)
class ExtendedPot:
    """Arrays [site, return period], in the units of the levels. NaN is no-data.

    A tail share is the part of a value that would go if no motion passed the last positive level.
    """

    threshold: Floats
    slope: Floats
    mean: Floats
    std: Floats
    percentiles: Floats  # [site, return period, percentile]
    mean_tail_share: Floats
    std_tail_share: Floats
    percentile_tail_shares: Floats  # [site, return period, percentile]
    gaps: Ints  # sums of Gap flags

    @property
    def cov(self) -> Floats:
        """The coefficient of variation."""
        return self.std / self.mean


def extended_pot(
    levels: ArrayLike,
    rates: ArrayLike,
    return_periods: Sequence[float] | Floats,
    percentiles: Sequence[float] | Floats = (95.0,),
    tail: TailRule = "curved",
    *,
    resolved: bool = False,
) -> ExtendedPot:
    """POT from annual rates [site, level] at ascending levels. Percentiles run from 0 to 100.

    A threshold is never taken from the tail: its return period must lie on the curve.
    `resolved` curves, such as the engine's, have levels close enough to follow a fall to zero.
    """
    periods = np.array(return_periods, np.float64, ndmin=1)
    survival = 1.0 - np.array(percentiles, np.float64, ndmin=1) / 100.0
    if not np.all(np.isfinite(periods) & (periods > 0)):
        raise InputError("A return period is not a positive number. Give each in years.")
    if not np.all((survival > 0) & (survival <= 1)):
        raise InputError("A percentile is out of range. Give each from 0 to under 100.")
    shape = (len(np.atleast_2d(rates)), periods.size)
    scalars = np.full((6, *shape), np.nan)
    quantiles = np.full((2, *shape, survival.size), np.nan)
    gaps = np.full(shape, Gap.NO_CURVE.value, dtype=np.int64)
    for piece in split_curves(levels, rates, tail, resolved):
        outside = Gap.TOO_FREQUENT.value * (1.0 / periods > piece.rates[:, :1])
        outside += Gap.TOO_RARE.value * (1.0 / periods < piece.rates[:, -1:])
        own = slice(None) if piece.sites.size == shape[0] else piece.sites
        scalars[:, own] = moments = np.where(outside, np.nan, _moments(piece, periods))
        flags = Gap.VARIANCE_DIVERGES.value * np.isnan(moments[3])
        flags[np.isnan(moments[2])] = Gap.MEAN_DIVERGES.value
        if survival.size:
            found = piece.levels_at(np.outer(1.0 / periods, survival).ravel())
            found = np.where(outside[..., None], np.nan, found.reshape(*outside.shape, -1))
            quantiles[:, own] = found, np.maximum(1.0 - piece.levels[-1] / found, 0.0)
            flags += Gap.FLAT_TAIL.value * np.isnan(found).any(axis=-1)
        gaps[own] = np.where(outside, outside, flags)
    threshold, slope, mean, std, mean_share, std_share = scalars
    return ExtendedPot(
        threshold, slope, mean, std, quantiles[0], mean_share, std_share, quantiles[1], gaps
    )


def _moments(piece: Piece, periods: Floats) -> Floats:
    """Threshold, slope, mean, deviation and the tail shares of the last two: [6, site, period]."""
    threshold, slope, capped_mean, capped_std = pot_moments(
        *kernel_inputs(piece.levels, piece.rates), 1.0 / periods
    )
    first, second = periods * piece.tail_integral(1), periods * piece.tail_integral(2)
    mean = capped_mean + first
    with np.errstate(invalid="ignore"):  # only where the return period is off the curve
        std = np.sqrt(capped_std**2 + 2 * (second - capped_mean * first) - first**2)
        std_share = np.where(std == 0, 0.0, np.maximum(1.0 - capped_std / std, 0.0))
    slope = np.where(threshold >= piece.levels[-1] * (1 - 1e-9), piece.slope, slope)
    return np.array([threshold, slope, mean, std, first / mean, std_share])
