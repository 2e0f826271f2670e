"""The least-squares fit under the Italian code's rules, which leave only F0 and TC free."""

import numpy as np

from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.jit import kernel
from hazatlas.products.ec8.corners import SUMS, Records, period_sums, spectrum_sums

HALVINGS = 24  # of an interval between kinks, which leaves less than float32 can hold


@kernel
def fit_tied_corners(
    periods: Floats,
    samples: Floats,
    td: Floats,
    kinks: Floats,
    through: Ints,
    tc_over_tb: float,
    f0_bounds: Floats,
) -> Floats:
    """F0 and TC [2, spectrum] of spectra [spectrum, sample] that are divided by their PGA.

    `kinks` are the values of TC, from bound to bound, at which TB or TC meets a sample. `through`
    [kink, 2] is the last sample on the ramp and on the plateau from there to the next kink. The
    misfit is smooth in between, so each minimum is on a kink or where its slope turns upward.
    """
    result = np.full((2, samples.shape[0]), np.nan)
    sums = np.empty(periods.size, SUMS)
    period_sums(periods, sums)
    rules = (tc_over_tb, f0_bounds[0], f0_bounds[1])
    for index in range(samples.shape[0]):
        if not np.isfinite(spectrum_sums(samples[index], sums)):
            continue
        k = max(np.searchsorted(periods, td[index], side="right") - 1, 0)
        least = np.inf
        for piece in range(kinks.size):
            tc, branches = kinks[piece], (through[piece, 0], through[piece, 1], k)
            cost, slope, f0 = _profile(sums, branches, tc, td[index], rules)
            if slope < 0 and piece + 1 < kinks.size:
                low, high = tc, kinks[piece + 1]
                if _profile(sums, branches, high, td[index], rules)[1] > 0:
                    for _ in range(HALVINGS):
                        tc = (low + high) / 2
                        cost, slope, f0 = _profile(sums, branches, tc, td[index], rules)
                        low, high = (tc, high) if slope < 0 else (low, tc)
            if cost < least:
                least, result[0, index], result[1, index] = cost, f0, tc
    return result


@kernel(inline="always")
def _profile(
    sums: Records,
    branches: tuple[int, int, int],
    tc: float,
    td: float,
    rules: tuple[float, float, float],
) -> tuple[float, float, float]:
    """The cost at `tc` with the best F0, its slope against ln(TC), and that F0."""
    i, j, k = branches[0], branches[1], max(branches[1], branches[2])
    # On the ramp the model is 1 + (F0 - 1) u, with u = t / TB.
    count = y = uu = uy = 0.0
    if i >= 0:
        per_tb = rules[0] / tc
        count, y = i + 1.0, sums[i].y
        uu, uy = sums[i].tt * per_tb**2, (sums[i].ty - sums[i].t) * per_tb
    # Past TC it is F0 w, with w = TC / t, or TC TD / t^2 past TD.
    ww = tc**2 * (sums[j].t_2 - sums[k].t_2 + td**2 * sums[k].t_4)
    wy = tc * (sums[j].y_t - sums[k].y_t + td * sums[k].y_t2)
    square, linear = uu + j + 1 - count + ww, uy + uu + sums[j].y - y + wy
    f0 = min(max(linear / square, rules[1]), rules[2])
    cost = count - 2 * y + 2 * uy + uu + f0 * (f0 * square - 2 * linear)
    slope = 2 * (f0 * (f0 * ww - wy) - (f0 - 1) * ((f0 - 1) * uu - uy))
    return cost, slope, f0
