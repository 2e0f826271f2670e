"""The least-squares fit under the Italian code's rules, which leave only F0 and TC free."""

from typing import Any

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.jit import kernel, leaf_kernel
from hazatlas.products.ec8.codes import NTC_LOWEST_F0, NTC_TC_OVER_TB
from hazatlas.products.ec8.corners import (
    MARGIN,
    Records,
    hyperbola_misfit,
    last_sample,
    period_sums,
    plateau_misfit,
    shape_terms,
    spectrum_sums,
)

# A TC at which TB or TC meets a sample, and the last sample of two branches up to the next kink.
KINK = np.dtype([("tc", "f8"), ("ramp_end", "i8"), ("plateau_end", "i8")])
HALVINGS = 24  # of an interval between kinks, which leaves less than float32 can hold
_PIECES_AT_ONCE = 6  # that are ruled out together


@kernel(_nrt=False)
def fit_tied_corners(
    periods: Floats, samples: Floats, td: Floats, kinks: Records, sums: Records, out: Floats
) -> None:
    """Fill in `out` [spectrum, (F0, TC)] for each finite spectrum, which is divided by its PGA.

    `kinks` ascend from bound to bound of TC. The misfit is smooth between them, so each minimum
    is on a kink or where its slope turns upward. `sums` is room for SUMS.
    """
    period_sums(periods, sums)
    best = 0
    for index in range(len(samples)):
        squares = spectrum_sums(samples[index], sums)
        if not np.isfinite(squares):
            continue
        td_sample = max(last_sample(sums, td[index]), 0)
        # The best fit costs no more than the last spectrum's piece does here.
        bound = _profile(sums, kinks[best], kinks[best].tc, td[index], td_sample)[0]
        least, piece = np.inf, -1
        while piece + 1 < kinks.size:
            piece += 1
            kink, tc = kinks[piece], kinks[piece].tc
            if piece % _PIECES_AT_ONCE == 0:
                end = kinks[min(piece + _PIECES_AT_ONCE, kinks.size - 1)]
                misfit = plateau_misfit(sums, max(end.ramp_end, 0), kink.plateau_end)
                misfit += hyperbola_misfit(sums, end.plateau_end, td_sample)
                if misfit > min(bound, least) + squares * (1 + MARGIN):
                    piece += _PIECES_AT_ONCE - 1
                    continue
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
                least, best, out[index, 0], out[index, 1] = cost, piece, f0, tc


@leaf_kernel
def _profile(
    sums: Records, kink: Any, tc: float, td: float, td_sample: int
) -> tuple[float, float, float]:
    """The cost at `tc` with the best F0, its slope against ln(TC), and that F0."""
    ends = kink.ramp_end, kink.plateau_end, max(kink.plateau_end, td_sample)
    terms = shape_terms(sums, (tc * (1 / NTC_TC_OVER_TB), tc, td), ends)
    f0 = max(terms.linear / terms.square, NTC_LOWEST_F0)
    cost = terms.constant + f0 * (f0 * terms.square - 2 * terms.linear)
    slope = 2 * (f0 * (f0 * terms.ww - terms.wy) - (f0 - 1) * ((f0 - 1) * terms.uu - terms.uy))
    return cost, slope, f0
