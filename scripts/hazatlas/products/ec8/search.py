"""The exact global least-squares fit of F0, TB, TC and TD.

TC sweeps the samples. At each, only the few states of TB and TD whose windows (see corners.py)
hold a stationary point are solved, each in closed form. Every local minimum is among those, unless
it is already known to lose. Nothing is iterated, so there is no start and no tolerance.
At least one sample lies in [TB, TC], and one in [TC, TD].
"""

from typing import Any

import numpy as np

from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.jit import kernel
from hazatlas.products.ec8.corners import (
    SLACK,
    STATE,
    SUMS,
    Records,
    period_sums,
    pin_ramp,
    pin_tail,
    ramp_cost,
    ramp_states,
    spectrum_sums,
    tail_states,
)

BEST = np.dtype([(name, "f8") for name in ("cost", "f0", "tb", "tc", "td", "f0_low", "f0_high")])
ROUNDING = 1e-12  # of the samples' sum of squares: misfits closer than this are equal


@kernel
def fit_samples(
    periods: Floats, samples: Floats, f0_bounds: Floats, corner_bounds: Ints, td_tolerance: float
) -> Floats:
    """Fit spectra [spectrum, sample] that are divided by their PGA.

    `corner_bounds` holds the first and last sample allowed to TB, TC and TD. The rows returned are
    F0, TB, TC, TD, the sum of squares, and 1 where TD on its upper bound fits within the tolerance.
    """
    result = np.full((6, samples.shape[0]), np.nan)
    sums = np.empty(periods.size, SUMS)
    ramps, tails = np.empty(2 * periods.size, STATE), np.empty(2 * periods.size, STATE)
    spare, scratch = np.empty(2, STATE), np.empty((3, 2 * periods.size))
    best = np.empty(1, BEST)
    best[0].f0_low, best[0].f0_high = f0_bounds[0], f0_bounds[1]
    longest_td = corner_bounds.copy()
    longest_td[2, 0] = longest_td[2, 1]
    period_sums(periods, sums)
    for index in range(samples.shape[0]):
        squares = spectrum_sums(samples[index], sums)
        if not np.isfinite(squares):
            continue
        live = ramps[: ramp_states(sums, corner_bounds[0, 0], corner_bounds[0, 1], ramps)]
        fit = best[0]
        fit.cost = np.inf
        _sweep(samples[index], squares, sums, live, tails, corner_bounds, spare, scratch, fit)
        misfit = max(squares + fit.cost, 0.0)
        result[0, index], result[1, index], result[2, index] = fit.f0, fit.tb, fit.tc
        result[3, index], result[4, index] = fit.td, misfit
        fit.cost = allowed = fit.cost + td_tolerance * misfit + ROUNDING * squares
        _sweep(samples[index], squares, sums, live, tails, longest_td, spare, scratch, fit)
        result[5, index] = fit.cost < allowed
    return result


@kernel(_nrt=False)
def _sweep(
    samples: Floats,
    squares: float,
    sums: Records,
    ramps: Records,
    tails: Records,
    bounds: Ints,
    spare: Records,
    scratch: Floats,
    best: Any,
) -> None:
    """Replace `best` by the best fit within `bounds`, if that costs less."""
    tails = tails[: tail_states(sums, bounds[2, 0], bounds[2, 1], tails)]
    _envelopes(tails, scratch)
    earlier_f0 = scratch[2]
    earlier_f0[: ramps.size] = -np.inf
    first, last = bounds[1, 0], bounds[1, 1]
    admitted, squares_after = 0, squares
    for j in range(first):
        squares_after -= samples[j] ** 2

    for j in range(first, last + 1):
        squares_after -= samples[j] ** 2
        # The samples after j cost no less than a perfect match, so this is all the others may cost.
        allowance = best.cost + squares_after + ROUNDING * squares
        hopeful = j < bounds[0, 1] and ramp_cost(sums, j) <= allowance
        on_bound = (j == first) | (j == last) | (j == bounds[0, 1]) | (j == bounds[2, 0])
        while admitted < ramps.size and ramps[admitted].sample + ramps[admitted].free <= j:
            admitted += 1

        for m in range(admitted):
            ramp = ramps[m]
            linear = ramp.linear + sums[j].y
            vertex = linear / (ramp.square + j + 1)
            hopeful |= ramp.constant - linear * vertex <= allowance
            # The best F0 if the plateau ends after sample j, and if it ends before it.
            f0, before = min(max(vertex, best.f0_low), best.f0_high), earlier_f0[m]
            earlier_f0[m] = f0
            held = j == last or (j == bounds[0, 1] and ramp.sample == j)
            if not held and (f0 + SLACK < ramp.low or min(f0, before) - SLACK > ramp.high):
                continue
            if j < last and ramp.low <= f0 <= ramp.high:
                _try_free_tc(sums, j, ramp, f0, tails, scratch, best)
            # With TC on sample j, F0 lies between those two, unless a bound holds TC there.
            low = max(before - SLACK, ramp.low)
            high = ramp.high if held else min(f0 + SLACK, ramp.high)
            if low <= high:
                _try_pinned_tc(sums, j, ramp, low, high, tails, scratch, best)

        # A bound can press TD or TB against TC, where neither has a stationary point of its own.
        if on_bound and j >= bounds[2, 0]:
            pin_tail(sums, j, spare[1])
            for m in range(admitted):
                _solve_pinned_tc(sums, j, ramps[m], spare[1], best)
        ramp_end = 1 + sums[j].period * (sums[j].ty - sums[j].t) / sums[j].tt
        if j <= bounds[0, 1] and (on_bound or ramp_end <= best.f0_low):
            pin_ramp(sums, j, spare[0])
            high = best.f0_high if on_bound else best.f0_low
            _try_pinned_tc(sums, j, spare[0], best.f0_low, high, tails, scratch, best)
            if j < last:
                _try_free_tc(sums, j, spare[0], best.f0_low, tails, scratch, best)
            if j >= bounds[2, 0]:
                pin_tail(sums, j, spare[1])
                _solve_pinned_tc(sums, j, spare[0], spare[1], best)
        if not hopeful:  # a longer plateau only fits worse
            return


@kernel(inline="always")
def _envelopes(tails: Records, scratch: Floats) -> None:
    """The lowest window up to each state and the highest from it on. Both descend."""
    lowest, highest = np.inf, -np.inf
    for n in range(tails.size):
        back = tails.size - 1 - n
        scratch[0, n] = lowest = min(lowest, tails[n].low)
        scratch[1, back] = highest = max(highest, tails[back].high)


@kernel(inline="always")
def _first_tail_reaching(velocity: float, count: int, scratch: Floats) -> int:
    """The first state whose window starts at or below `velocity`."""
    low, high = 0, count - 1
    while low < high:
        middle = (low + high) >> 1
        if scratch[0, middle] <= velocity:
            high = middle
        else:
            low = middle + 1
    return low


@kernel(_nrt=False)
def _try_free_tc(
    sums: Records, j: int, ramp: Any, f0: float, tails: Records, scratch: Floats, best: Any
) -> None:
    """With TC between samples j and j + 1, F and V are fitted apart."""
    low, high = f0 * sums[j].period, f0 * sums[j + 1].period
    left = ramp.constant + f0 * (f0 * (ramp.square + j + 1) - 2 * (ramp.linear + sums[j].y))
    for n in range(_first_tail_reaching(high, tails.size, scratch), tails.size):
        if scratch[1, n] < low:
            return
        tail = tails[n]
        if tail.sample <= j or tail.low > high or tail.high < low:
            continue
        linear = tail.linear + sums[j].y_t
        velocity = linear / (tail.square + sums[j].t_2)
        if max(low, tail.low) <= velocity <= min(high, tail.high):
            cost = left + tail.constant - linear * velocity
            _keep(sums, cost, f0, velocity / f0, ramp, tail, best)


@kernel(_nrt=False)
def _try_pinned_tc(
    sums: Records,
    j: int,
    ramp: Any,
    f0_low: float,
    f0_high: float,
    tails: Records,
    scratch: Floats,
    best: Any,
) -> None:
    """With TC on sample j, try each state of TD that suits a range of F0."""
    low = max(f0_low, best.f0_low) * sums[j].period
    high = min(f0_high, best.f0_high) * sums[j].period
    for n in range(_first_tail_reaching(high, tails.size, scratch), tails.size):
        if scratch[1, n] < low:
            return
        if tails[n].sample >= j and tails[n].low <= high and tails[n].high >= low:
            _solve_pinned_tc(sums, j, ramp, tails[n], best)


@kernel(inline="always")
def _solve_pinned_tc(sums: Records, j: int, ramp: Any, tail: Any, best: Any) -> None:
    tc = sums[j].period
    square = ramp.square + j + 1 + tc**2 * (tail.square + sums[j].t_2)
    linear = ramp.linear + sums[j].y + tc * (tail.linear + sums[j].y_t)
    f0 = min(max(linear / square, best.f0_low), best.f0_high)
    ramp_holds = not ramp.free or ramp.low <= f0 <= ramp.high
    if ramp_holds and (not tail.free or tail.low <= f0 * tc <= tail.high):
        cost = ramp.constant + tail.constant + f0 * (f0 * square - 2 * linear)
        _keep(sums, cost, f0, tc, ramp, tail, best)


@kernel(inline="always")
def _keep(
    sums: Records, cost: float, f0: float, tc: float, ramp: Any, tail: Any, best: Any
) -> None:
    if cost < best.cost:
        best.cost, best.f0, best.tc = cost, f0, tc
        best.tb = (f0 - 1) / ramp.amplitude if ramp.free else sums[ramp.sample].period
        best.td = tail.amplitude / (f0 * tc) if tail.free else sums[tail.sample].period
