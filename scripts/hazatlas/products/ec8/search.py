"""The exact global least-squares fit of F0, TB, TC and TD.

TC sweeps the samples. At each, only the few states of TB and TD whose windows (see corners.py)
hold a stationary point are solved, each in closed form. Every local minimum is among those, unless
it is already known to lose. Nothing is iterated, so there is no start and no tolerance.
At least one sample lies in [TB, TC], and one in [TC, TD].
"""

from typing import Any, NamedTuple

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.jit import kernel
from hazatlas.products.ec8 import corners
from hazatlas.products.ec8.corners import SLACK, STATE, SUMS, Records, Span

# `misfit` is the sum of squares. `td_is_loose` is 1 if TD on its upper bound is within tolerance.
FIT = np.dtype([(name, "f8") for name in ("f0", "tb", "tc", "td", "cost", "misfit", "td_is_loose")])
ROUNDING = 1e-12  # of the samples' sum of squares: misfits closer than this are equal


class Bounds(NamedTuple):
    f0_low: float
    f0_high: float
    tb: Span
    tc: Span
    td: Span


class Search(NamedTuple):
    sums: Records  # of one spectrum
    ramps: Records  # the states of TB
    tails: Records  # the states of TD
    spare: Records  # room for two more states
    bounds: Bounds
    best: Any  # the best FIT so far


@kernel
def fit_samples(
    periods: Floats, samples: Floats, bounds: Bounds, td_tolerance: float, fits: Records
) -> None:
    """Fill in the FIT of each finite spectrum [spectrum, sample], which is divided by its PGA."""
    sums, spare, trials = np.empty(periods.size, SUMS), np.empty(2, STATE), np.empty(1, FIT)
    most_states = 2 * periods.size  # a corner is on a sample, or free after it
    ramp_room, tail_room = np.empty(most_states, STATE), np.empty(most_states, STATE)
    last_td = Span(bounds.td.last, bounds.td.last)
    longest_td = Bounds(bounds.f0_low, bounds.f0_high, bounds.tb, bounds.tc, last_td)
    corners.period_sums(periods, sums)
    for index, spectrum in enumerate(samples):
        squares = corners.spectrum_sums(spectrum, sums)
        if not np.isfinite(squares):
            continue
        fit, trial = fits[index], trials[0]
        fit.cost = np.inf
        ramps = corners.ramp_states(sums, bounds.tb, ramp_room)
        tails = corners.tail_states(sums, bounds.td, tail_room)
        _sweep(Search(sums, ramps, tails, spare, bounds, fit), spectrum, squares)
        fit.misfit = max(squares + fit.cost, 0.0)
        trial.cost = allowed = fit.cost + td_tolerance * fit.misfit + ROUNDING * squares
        tails = corners.tail_states(sums, last_td, tail_room)
        _sweep(Search(sums, ramps, tails, spare, longest_td, trial), spectrum, squares)
        fit.td_is_loose = trial.cost < allowed


@kernel(_nrt=False)
def _sweep(search: Search, samples: Floats, squares: float) -> None:
    """Replace `search.best` by the best fit within the bounds, if that costs less."""
    ramps, bounds = search.ramps, search.bounds
    for ramp in ramps:
        ramp.earlier_f0 = -np.inf
    admitted, squares_after = 0, squares
    for j in range(bounds.tc.first):
        squares_after -= samples[j] ** 2
    for j in range(bounds.tc.first, bounds.tc.last + 1):
        squares_after -= samples[j] ** 2
        # The samples after j cost no less than a perfect match, so this is all the others may cost.
        allowance = search.best.cost + squares_after + ROUNDING * squares
        hopeful = j < bounds.tb.last and corners.ramp_cost(search.sums, j) <= allowance
        while admitted < ramps.size and ramps[admitted].sample + ramps[admitted].free <= j:
            admitted += 1
        for m in range(admitted):
            hopeful |= _try_ramp(search, j, ramps[m]) <= allowance
        _try_meeting_corners(search, j, admitted)
        if not hopeful:  # a longer plateau only fits worse
            return


@kernel(inline="always")
def _try_ramp(search: Search, j: int, ramp: Any) -> float:
    """Try a state of TB with TC on or after sample j. Return its least cost through that sample."""
    bounds, linear = search.bounds, ramp.linear + search.sums[j].y
    vertex = linear / (ramp.square + j + 1)
    # The best F0 if the plateau ends after sample j, and if it ends before it.
    f0, before = min(max(vertex, bounds.f0_low), bounds.f0_high), ramp.earlier_f0
    ramp.earlier_f0 = f0
    held = j == bounds.tc.last or (j == bounds.tb.last and ramp.sample == j)
    if held or not (f0 + SLACK < ramp.low or min(f0, before) - SLACK > ramp.high):
        if j < bounds.tc.last and ramp.low <= f0 <= ramp.high:
            _try_free_tc(search, j, ramp, f0)
        # With TC on sample j, F0 lies between those two, unless a bound holds TC there.
        low = max(before - SLACK, ramp.low)
        high = ramp.high if held else min(f0 + SLACK, ramp.high)
        if low <= high:
            _try_pinned_tc(search, j, ramp, low, high)
    return float(ramp.constant - linear * vertex)


@kernel(inline="always")
def _try_meeting_corners(search: Search, j: int, admitted: int) -> None:
    """A bound can press TD or TB against TC, where neither has a stationary point of its own."""
    sums, bounds, ramp, tail = search.sums, search.bounds, search.spare[0], search.spare[1]
    on_bound = (j == bounds.tc.first) | (j == bounds.tc.last)
    on_bound |= (j == bounds.tb.last) | (j == bounds.td.first)
    if on_bound and j >= bounds.td.first:
        corners.pin_tail(sums, j, tail)
        for m in range(admitted):
            _solve_pinned_tc(search, j, search.ramps[m], tail)
    ramp_end = 1 + sums[j].period * (sums[j].ty - sums[j].t) / sums[j].tt
    if j <= bounds.tb.last and (on_bound or ramp_end <= bounds.f0_low):
        corners.pin_ramp(sums, j, ramp)
        high = bounds.f0_high if on_bound else bounds.f0_low
        _try_pinned_tc(search, j, ramp, bounds.f0_low, high)
        if j < bounds.tc.last:
            _try_free_tc(search, j, ramp, bounds.f0_low)
        if j >= bounds.td.first:
            corners.pin_tail(sums, j, tail)
            _solve_pinned_tc(search, j, ramp, tail)


@kernel(inline="always")
def _first_tail_reaching(tails: Records, velocity: float) -> int:
    """The first state whose window starts at or below `velocity`."""
    low, high = 0, tails.size - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if tails[middle].lowest <= velocity else (middle + 1, high)
    return low


@kernel(_nrt=False, forceinline=True)
def _try_free_tc(search: Search, j: int, ramp: Any, f0: float) -> None:
    """With TC between samples j and j + 1, F and V are fitted apart."""
    sums, tails = search.sums, search.tails
    low, high = f0 * sums[j].period, f0 * sums[j + 1].period
    left = ramp.constant + f0 * (f0 * (ramp.square + j + 1) - 2 * (ramp.linear + sums[j].y))
    for n in range(_first_tail_reaching(tails, high), tails.size):
        tail = tails[n]
        if tail.highest < low:
            return
        if tail.sample <= j or tail.low > high or tail.high < low:
            continue
        linear = tail.linear + sums[j].y_t
        velocity = linear / (tail.square + sums[j].t_2)
        if max(low, tail.low) <= velocity <= min(high, tail.high):
            _keep(search, left + tail.constant - linear * velocity, f0, velocity / f0, ramp, tail)


@kernel(_nrt=False, forceinline=True)
def _try_pinned_tc(search: Search, j: int, ramp: Any, f0_low: float, f0_high: float) -> None:
    """With TC on sample j, try each state of TD that suits a range of F0."""
    tc, tails = search.sums[j].period, search.tails
    low, high = max(f0_low, search.bounds.f0_low) * tc, min(f0_high, search.bounds.f0_high) * tc
    for n in range(_first_tail_reaching(tails, high), tails.size):
        if tails[n].highest < low:
            return
        if tails[n].sample >= j and tails[n].low <= high and tails[n].high >= low:
            _solve_pinned_tc(search, j, ramp, tails[n])


@kernel(inline="always")
def _solve_pinned_tc(search: Search, j: int, ramp: Any, tail: Any) -> None:
    at, tc = search.sums[j], search.sums[j].period
    square = ramp.square + j + 1 + tc**2 * (tail.square + at.t_2)
    linear = ramp.linear + at.y + tc * (tail.linear + at.y_t)
    f0 = min(max(linear / square, search.bounds.f0_low), search.bounds.f0_high)
    ramp_holds = not ramp.free or ramp.low <= f0 <= ramp.high
    if ramp_holds and (not tail.free or tail.low <= f0 * tc <= tail.high):
        cost = ramp.constant + tail.constant + f0 * (f0 * square - 2 * linear)
        _keep(search, cost, f0, tc, ramp, tail)


@kernel(inline="always")
def _keep(search: Search, cost: float, f0: float, tc: float, ramp: Any, tail: Any) -> None:
    sums, best = search.sums, search.best
    if cost < best.cost:
        best.cost, best.f0, best.tc = cost, f0, tc
        best.tb = (f0 - 1) / ramp.amplitude if ramp.free else sums[ramp.sample].period
        best.td = tail.amplitude / (f0 * tc) if tail.free else sums[tail.sample].period
