"""The least-squares fit under the Italian code's rules, which leave only F0 and TC free."""

from typing import Any

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.jit import kernel
from hazatlas.products.ec8.codes import NTC_LOWEST_F0, NTC_TC_OVER_TB
from hazatlas.products.ec8.corners import SUMS, Records, period_sums, spectrum_sums

# A TC at which TB or TC meets a sample, and the last sample of two branches up to the next kink.
KINK = np.dtype([("tc", "f8"), ("ramp_end", "i8"), ("plateau_end", "i8")])
HALVINGS = 24  # of an interval between kinks, which leaves less than float32 can hold


@kernel
def fit_tied_corners(
    periods: Floats, samples: Floats, td: Floats, kinks: Records
) -> tuple[Floats, Floats]:
    """F0 and TC of spectra [spectrum, sample] that are divided by their PGA.

    `kinks` ascend from bound to bound of TC. The misfit is smooth between them, so each minimum
    is on a kink or where its slope turns upward.
    """
    best_f0, best_tc = np.full(len(samples), np.nan), np.full(len(samples), np.nan)
    sums = np.empty(periods.size, SUMS)
    period_sums(periods, sums)
    for index in range(len(samples)):
        if not np.isfinite(spectrum_sums(samples[index], sums)):
            continue
        td_sample = max(np.searchsorted(periods, td[index], side="right") - 1, 0)
        least = np.inf
        for piece in range(kinks.size):
            kink, tc = kinks[piece], kinks[piece].tc
            cost, slope, f0 = _profile(sums, kink, tc, td[index], td_sample)
            if slope < 0 and piece + 1 < kinks.size:
                low, high = tc, kinks[piece + 1].tc
                _, last_slope, _ = _profile(sums, kink, high, td[index], td_sample)
                if last_slope > 0:
                    for _halving in range(HALVINGS):
                        tc = (low + high) / 2
                        cost, slope, f0 = _profile(sums, kink, tc, td[index], td_sample)
                        low, high = (tc, high) if slope < 0 else (low, tc)
            if cost < least:
                least, best_f0[index], best_tc[index] = cost, f0, tc
    return best_f0, best_tc


@kernel(inline="always")
def _profile(
    sums: Records, kink: Any, tc: float, td: float, td_sample: int
) -> tuple[float, float, float]:
    """The cost at `tc` with the best F0, its slope against ln(TC), and that F0."""
    i, j, k = kink.ramp_end, kink.plateau_end, max(kink.plateau_end, td_sample)
    # On the ramp the model is 1 + (F0 - 1) u, with u = t / TB.
    count = y = uu = uy = 0.0
    if i >= 0:
        per_tb = NTC_TC_OVER_TB / tc
        count, y = i + 1.0, sums[i].y
        uu, uy = sums[i].tt * per_tb**2, (sums[i].ty - sums[i].t) * per_tb
    # Past TC it is F0 w, with w = TC / t, or TC TD / t^2 past TD.
    ww = tc**2 * (sums[j].t_2 - sums[k].t_2 + td**2 * sums[k].t_4)
    wy = tc * (sums[j].y_t - sums[k].y_t + td * sums[k].y_t2)
    square, linear = uu + j + 1 - count + ww, uy + uu + sums[j].y - y + wy
    f0 = max(linear / square, NTC_LOWEST_F0)
    cost = count - 2 * y + 2 * uy + uu + f0 * (f0 * square - 2 * linear)
    slope = 2 * (f0 * (f0 * ww - wy) - (f0 - 1) * ((f0 - 1) * uu - uy))
    return cost, slope, f0
