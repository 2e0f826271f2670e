"""The exact global least-squares fit of F0, TB, TC and TD.

TC sweeps the samples. At each, only the few states of TB and TD whose windows (see corners.py)
hold a stationary point are solved, each in closed form. Every local minimum is among those, unless
it is already known to lose. A neighbour's answer only tells sooner what loses. Nothing is iterated,
so there is no start and no tolerance.
At least one sample lies in [TB, TC], and one in [TC, TD].
"""

from typing import Any, NamedTuple

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.jit import kernel, leaf_kernel
from hazatlas.products.ec8 import corners
from hazatlas.products.ec8.corners import (
    MARGIN,
    SLACK,
    STATE,
    SUMS,
    Corners,
    Records,
    Span,
    Windows,
    hyperbola_misfit,
    last_sample,
)

# `misfit` is the sum of squares. `td_is_loose` is 1 if TD on its upper bound is within tolerance.
FIT = np.dtype([(name, "f8") for name in ("f0", "tb", "tc", "td", "cost", "misfit", "td_is_loose")])
ROUNDING = 1e-12  # of the samples' sum of squares: misfits closer than this are equal
_TC_RUN = 4  # samples


class Bounds(NamedTuple):
    f0_low: float
    f0_high: float
    tb: Span
    tc: Span
    td: Span


class Room(NamedTuple):
    sums: Records
    ramps: Records
    windows: Windows
    spare: Records
    trials: Records  # one FIT


class Search(NamedTuple):
    sums: Records  # of one spectrum
    ramps: Records  # the states of TB
    windows: Windows  # of the states of TD
    tails: int  # how many those are
    spare: Records  # room for three more states
    bounds: Bounds
    best: Any  # the best FIT so far


def fit_samples(
    periods: Floats, samples: Floats, bounds: Bounds, td_tolerance: float, fits: Records
) -> None:
    """Fill in the FIT of each finite spectrum [spectrum, sample], which is divided by its PGA.

    It is quickest where each spectrum is like the one before.
    """
    states = 2 * periods.size  # a corner is on a sample, or free after it
    sums, windows = np.empty(periods.size, SUMS), Windows(*np.empty((3, states)))
    room = Room(sums, np.empty(states, STATE), windows, np.empty(3, STATE), np.empty(1, FIT))
    _fit(periods, samples, bounds, td_tolerance, room, fits)


@kernel(_nrt=False)
def _fit(
    periods: Floats, samples: Floats, bounds: Bounds, td_tolerance: float, room: Room, fits: Records
) -> None:
    last_td = Span(bounds.td.last, bounds.td.last)
    longest_td = Bounds(bounds.f0_low, bounds.f0_high, bounds.tb, bounds.tc, last_td)
    sums, trial, earlier = room.sums, room.trials[0], -1
    corners.period_sums(periods, sums)
    for index in range(len(samples)):
        squares = corners.spectrum_sums(samples[index], sums)
        if not np.isfinite(squares):
            continue
        fit = fits[index]
        fit.f0, fit.cost = np.nan, np.inf
        if earlier >= 0:  # the best fit costs no more than the last spectrum's corners do here
            known = fits[earlier]
            fit.cost = _cost(sums, bounds, (known.tb, known.tc, known.td)) + MARGIN * squares
            _sweep(room, bounds, fit)
        if np.isnan(fit.f0):
            fit.cost = np.inf
            _sweep(room, bounds, fit)
        fit.misfit, earlier = max(squares + fit.cost, 0.0), index
        allowed = fit.cost + td_tolerance * fit.misfit + ROUNDING * squares
        trial.cost = min(allowed, _cost(sums, bounds, (fit.tb, fit.tc, periods[last_td.last])))
        if trial.cost == allowed:
            _sweep(room, longest_td, trial)
        fit.td_is_loose = trial.cost < allowed


@leaf_kernel
def _cost(sums: Records, bounds: Bounds, periods: Corners) -> float:
    """Of some corners, with the best F0."""
    tb, tc, td = periods
    ends = last_sample(sums, tb), max(last_sample(sums, tc), 0), max(last_sample(sums, td), 0)
    terms = corners.shape_terms(sums, periods, ends)
    f0 = min(max(terms.linear / terms.square, bounds.f0_low), bounds.f0_high)
    return terms.constant + f0 * (f0 * terms.square - 2 * terms.linear)


@kernel(_nrt=False, no_cpython_wrapper=True)
def _sweep(room: Room, bounds: Bounds, best: Any) -> None:
    """Replace `best` by the best fit within the bounds, if that costs less."""
    sums, squares = room.sums, room.sums[-1].yy
    most = best.cost + squares * (1 + ROUNDING)  # the misfit to beat
    first, last = bounds.tc.first, bounds.tc.last
    while first < last:  # before the first TC that counts, the descent alone is too far off
        middle = (first + last) >> 1
        loses = hyperbola_misfit(sums, middle, bounds.td.first) > most
        first, last = (middle + 1, last) if loses else (first, middle)
    ramps = room.ramps[: corners.ramp_states(sums, bounds.tb, most, room.ramps)]
    tails = corners.tail_windows(sums, bounds.td, room.windows)
    search = Search(sums, ramps, room.windows, tails, room.spare, bounds, best)
    horizon, far = -1, 0.0
    admitted = living = np.int64(0)  # the first `living` states of TB may still win
    for j in range(first, bounds.tc.last + 1):
        while admitted < ramps.size and ramps[admitted].sample + ramps[admitted].free <= j:
            ramps[living] = ramps[admitted]
            ramps[living].earlier_f0 = -np.inf
            admitted, living = admitted + 1, living + 1
        # What the samples through j may cost: were the rest to match, and for this TC.
        ever = best.cost + squares * (1 + ROUNDING) - sums[j].yy
        if j > horizon:  # the tail's misfit only falls with j, so one bound serves several
            horizon = min(j + _TC_RUN, bounds.tc.last)
            far = corners.least_tail(sums, horizon, bounds.td)
        near = hyperbola_misfit(sums, j, min(horizon, bounds.td.first))
        now = ever - max(near + far, hyperbola_misfit(sums, j, bounds.td.first))
        tried, living = living, np.int64(0)
        for m in range(tried):
            if _try_ramp(search, j, ramps[m], now) <= ever:  # a longer plateau only fits worse
                if living < m:
                    ramps[living] = ramps[m]
                living += 1
        _try_meeting_corners(search, j, living)
        if not (living or (j < bounds.tb.last and corners.ramp_cost(sums, j) <= ever)):
            return


@leaf_kernel
def _try_ramp(search: Search, j: int, ramp: Any, allowance: float) -> float:
    """Try a state of TB with TC on or after sample j. Return its least cost through that sample."""
    bounds, linear, square = search.bounds, ramp.linear + search.sums[j].y, ramp.square + j + 1
    # The best F0 if the plateau ends after sample j, and if it ends before it.
    f0, before = min(max(linear / square, bounds.f0_low), bounds.f0_high), ramp.earlier_f0
    ramp.earlier_f0 = f0
    within = min(max(f0, ramp.low), ramp.high)
    least = ramp.constant + within * (within * square - 2 * linear)
    if least > allowance:
        return float(least)
    held = j == bounds.tc.last or (j == bounds.tb.last and ramp.sample == j)
    if held or not (f0 + SLACK < ramp.low or min(f0, before) - SLACK > ramp.high):
        if j < bounds.tc.last and ramp.low <= f0 <= ramp.high:
            _try_free_tc(search, j, ramp, f0)
        # With TC on sample j, F0 lies between those two, unless a bound holds TC there.
        low = max(before - SLACK, ramp.low)
        high = ramp.high if held else min(f0 + SLACK, ramp.high)
        if low <= high:
            _try_pinned_tc(search, j, ramp, low, high)
    return float(least)


@leaf_kernel
def _try_meeting_corners(search: Search, j: int, living: np.int64) -> None:
    """A bound can press TD or TB against TC, where neither has a stationary point of its own."""
    sums, bounds, ramp, tail = search.sums, search.bounds, search.spare[0], search.spare[1]
    on_bound = (j == bounds.tc.first) | (j == bounds.tc.last)
    on_bound |= (j == bounds.tb.last) | (j == bounds.td.first)
    if on_bound and j >= bounds.td.first:
        corners.pin_tail(sums, j, tail)
        for m in range(living):
            _solve_pinned_tc(search, j, search.ramps[m], tail)
    ramp_end = 1 + sums[j].period * (sums[j].ty - sums[j].t) * sums[j].per_tt
    if j <= bounds.tb.last and (on_bound or ramp_end <= bounds.f0_low):
        corners.pin_ramp(sums, j, ramp)
        high = bounds.f0_high if on_bound else bounds.f0_low
        _try_pinned_tc(search, j, ramp, bounds.f0_low, high)
        if j < bounds.tc.last:
            _try_free_tc(search, j, ramp, bounds.f0_low)
        if j >= bounds.td.first:
            corners.pin_tail(sums, j, tail)
            _solve_pinned_tc(search, j, ramp, tail)


@leaf_kernel
def _first_tail_reaching(search: Search, velocity: float) -> int:
    """The first state of TD whose window starts at or below `velocity`."""
    low, count = 0, search.tails
    while count > 1:
        half = count >> 1
        low += half * (search.windows.lowest[np.uint64(low + half - 1)] > velocity)
        count -= half
    return low


@leaf_kernel
def _meets(windows: Windows, n: int, low: float, high: float) -> bool:
    """Whether a state's window holds some V in a range. A kink that is a maximum has none."""
    top, bottom = windows.edges[np.uint64(n)] + SLACK, windows.edges[np.uint64(n + 1)] - SLACK
    return bool((bottom <= high) & (top >= low) & (bottom <= top))


@leaf_kernel
def _try_free_tc(search: Search, j: int, ramp: Any, f0: float) -> None:
    """With TC between samples j and j + 1, F and V are fitted apart."""
    sums, tail = search.sums, search.spare[2]
    low, high = f0 * sums[j].period, f0 * sums[j + 1].period
    left = ramp.constant + f0 * (f0 * (ramp.square + j + 1) - 2 * (ramp.linear + sums[j].y))
    for n in range(_first_tail_reaching(search, high), search.tails):
        if search.windows.highest[np.uint64(n)] < low:
            return
        if not _meets(search.windows, n, low, high):
            continue
        corners.tail_state(sums, search.bounds.td, search.windows, n, tail)
        if tail.sample <= j:
            continue
        linear = tail.linear + sums[j].y_t
        velocity = linear / (tail.square + sums[j].t_2)
        if max(low, tail.low) <= velocity <= min(high, tail.high):
            _keep(search, left + tail.constant - linear * velocity, f0, velocity / f0, ramp, tail)


@leaf_kernel
def _try_pinned_tc(search: Search, j: int, ramp: Any, f0_low: float, f0_high: float) -> None:
    """With TC on sample j, try each state of TD that suits a range of F0."""
    tc, tail = search.sums[j].period, search.spare[2]
    low, high = max(f0_low, search.bounds.f0_low) * tc, min(f0_high, search.bounds.f0_high) * tc
    for n in range(_first_tail_reaching(search, high), search.tails):
        if search.windows.highest[np.uint64(n)] < low:
            return
        if not _meets(search.windows, n, low, high):
            continue
        corners.tail_state(search.sums, search.bounds.td, search.windows, n, tail)
        if tail.sample >= j:
            _solve_pinned_tc(search, j, ramp, tail)


@leaf_kernel
def _solve_pinned_tc(search: Search, j: int, ramp: Any, tail: Any) -> None:
    at, tc = search.sums[j], search.sums[j].period
    square = ramp.square + j + 1 + tc**2 * (tail.square + at.t_2)
    linear = ramp.linear + at.y + tc * (tail.linear + at.y_t)
    f0 = min(max(linear / square, search.bounds.f0_low), search.bounds.f0_high)
    ramp_holds = not ramp.free or ramp.low <= f0 <= ramp.high
    if ramp_holds and (not tail.free or tail.low <= f0 * tc <= tail.high):
        cost = ramp.constant + tail.constant + f0 * (f0 * square - 2 * linear)
        _keep(search, cost, f0, tc, ramp, tail)


@leaf_kernel
def _keep(search: Search, cost: float, f0: float, tc: float, ramp: Any, tail: Any) -> None:
    sums, best = search.sums, search.best
    if cost < best.cost:
        best.cost, best.f0, best.tc = cost, f0, tc
        best.tb = (f0 - 1) / ramp.amplitude if ramp.free else sums[ramp.sample].period
        best.td = tail.amplitude / (f0 * tc) if tail.free else sums[tail.sample].period
