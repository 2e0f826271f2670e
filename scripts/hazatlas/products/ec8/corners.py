"""The states that TB and TD can be in at a minimum of the misfit.

With PGA as the unit, the four branches are 1 + s t, F, V / t and D / t^2, where F is F0,
V = F TC and D = V TD. A corner is either pinned on a sample or free between two. Given those
states, the misfit is a quadratic in F and V. Each state of TB is a minimum over TB only for a
window of F, and each state of TD only for a window of V.

Costs are sums of m^2 - 2 m y (model m, sample y): the misfit less the constant sum of y^2.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazatlas.core.arrays import Floats
from hazatlas.core.jit import leaf_kernel

Records = NDArray[Any]

# Sums through each sample (`t` to `yy`) and after it (`t_2` to `y_t2`; `_` reads "over").
SUMS = np.dtype(
    [(name, "f8") for name in ("period", "t", "tt", "y", "ty", "yy", "t_2", "t_4", "y_t", "y_t2")]
    + [(name, "f8") for name in ("per_period", "per_tt", "per_t_4")]  # which spare divisions
)
# A state adds `square` x^2 - 2 `linear` x + `constant` to the cost, for x = F (TB) or V (TD).
STATE = np.dtype(
    [("sample", "i8"), ("free", "i8")]
    + [(name, "f8") for name in ("low", "high", "square", "linear", "constant", "amplitude")]
    + [("earlier_f0", "f8")]  # TB: its best F0 while TC was one sample earlier
)
SLACK = 1e-9  # widens each window, so that rounding opens no gap between neighbours
_TAIL_RUN = 8  # samples
MARGIN = 1e-9  # of the samples' sum of squares: it keeps a bound above the cost that it stands for


Corners = tuple[float, float, float]  # TB, TC and TD
Ends = tuple[int, int, int]


class Terms(NamedTuple):
    """The cost is `square` F^2 - 2 `linear` F + `constant`. The rest are sums of products."""

    square: float
    linear: float
    constant: float
    uu: float
    uy: float
    ww: float
    wy: float


class Windows(NamedTuple):
    """Of V, for each state of TD. `lowest` and `highest` descend, as the windows need not."""

    edges: Floats  # the top of each window, which is the bottom of the one before
    lowest: Floats  # of the windows up to this one
    highest: Floats  # of those from it on


class Span(NamedTuple):
    first: int  # sample that a corner may lie on
    last: int


@leaf_kernel
def period_sums(periods: Floats, sums: Records) -> None:
    """Fill in the sums that all spectra share."""
    t = tt = t_2 = t_4 = 0.0
    for i in range(periods.size):
        t += periods[i]
        tt += periods[i] ** 2
        sums[i].period, sums[i].t, sums[i].tt, sums[i].per_tt = periods[i], t, tt, 1 / tt
    for i in range(periods.size - 1, -1, -1):
        sums[i].t_2, sums[i].t_4 = t_2, t_4
        sums[i].per_period, sums[i].per_t_4 = 1 / periods[i], 1 / t_4 if t_4 else 0.0
        t_2 += periods[i] ** -2
        t_4 += periods[i] ** -4


@leaf_kernel
def spectrum_sums(samples: Floats, sums: Records) -> float:
    """Fill in the sums of one spectrum, and return its sum of squares."""
    y = ty = yy = y_t = y_t2 = 0.0
    for i in range(samples.size):
        y += samples[i]
        ty += samples[i] * sums[i].period
        yy += samples[i] ** 2
        sums[i].y, sums[i].ty, sums[i].yy = y, ty, yy
        back = np.uint64(samples.size - 1 - i)
        sums[back].y_t, sums[back].y_t2 = y_t, y_t2
        inverse = sums[back].per_period
        y_t += samples[back] * inverse
        y_t2 += samples[back] * inverse * inverse
    return yy


@leaf_kernel
def ramp_cost(sums: Records, i: int) -> float:
    """The least cost of the samples through `i`, if all lie on the ramp."""
    return i + 1 - 2 * sums[i].y - (sums[i].ty - sums[i].t) ** 2 * sums[i].per_tt


@leaf_kernel
def hyperbola_misfit(sums: Records, j: int, k: int) -> float:
    """The least misfit of V / t to the samples after `j` and through `k`. It falls as j grows."""
    if k <= j:
        return 0.0
    explained = (sums[j].y_t - sums[k].y_t) ** 2 / (sums[j].t_2 - sums[k].t_2)
    return sums[k].yy - sums[j].yy - explained


@leaf_kernel
def least_tail(sums: Records, j: int, span: Span) -> float:
    """No more than the misfit of the samples after `j`, under any TC up to it and any TD.

    For a TD within a run of samples, those before the run lie on V / t and those after on D / t^2.
    """
    least = np.inf
    for k in range(span.first, span.last + 1, _TAIL_RUN):
        after = sums[max(min(k + _TAIL_RUN, span.last), j)]
        beyond = sums[-1].yy - after.yy - after.y_t2**2 * after.per_t_4
        least = min(least, hyperbola_misfit(sums, j, k) + beyond)
    return least


@leaf_kernel
def plateau_misfit(sums: Records, i: int, j: int) -> float:
    """The least misfit of a constant to the samples after `i`, from 0, and through `j`."""
    return sums[j].yy - sums[i].yy - (sums[j].y - sums[i].y) ** 2 / (j - i) if j > i else 0.0


@leaf_kernel
def shape_terms(sums: Records, corners: Corners, ends: Ends) -> Terms:
    """The cost of given corners, as a quadratic in F.

    `ends` are the last samples of the ramp, which may be -1, the plateau and the hyperbola.
    """
    (tb, tc, td), (i, j, k) = corners, ends
    # On the ramp the model is 1 + (F - 1) u, with u = t / TB.
    count = y = uu = uy = 0.0
    if i >= 0:
        per_tb = 1 / tb
        count, y = i + 1.0, sums[i].y
        uu, uy = sums[i].tt * per_tb**2, (sums[i].ty - sums[i].t) * per_tb
    # Past TC it is F w, with w = TC / t, or TC TD / t^2 past TD.
    ww = tc**2 * (sums[j].t_2 - sums[k].t_2 + td**2 * sums[k].t_4)
    wy = tc * (sums[j].y_t - sums[k].y_t + td * sums[k].y_t2)
    square, linear = uu + j + 1 - count + ww, uy + uu + sums[j].y - y + wy
    return Terms(square, linear, count - 2 * y + 2 * uy + uu, uu, uy, ww, wy)


@leaf_kernel
def last_sample(sums: Records, period: float) -> int:
    """The last one at or before a period, or -1."""
    low, high = -1, sums.size
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if sums[middle].period <= period else (low, middle)
    return low


@leaf_kernel
def pin_ramp(sums: Records, i: int, state: Any) -> None:
    """Put TB on sample `i`. The plateau's sums through `i` are taken off."""
    at = sums[i]
    uu, uy = at.tt * at.per_period**2, (at.ty - at.t) * at.per_period  # with u = t / TB
    state.sample, state.free = i, 0
    state.square, state.linear = uu - (i + 1), uy + uu - at.y
    state.constant = i + 1 - 2 * at.y + 2 * uy + uu


@leaf_kernel
def pin_tail(sums: Records, k: int, state: Any) -> None:
    """Put TD on sample `k`. The hyperbola's sums after `k` are taken off."""
    at, t = sums[k], sums[k].period
    state.sample, state.free = k, 0
    state.square = t**2 * at.t_4 - at.t_2
    state.linear = t * at.y_t2 - at.y_t
    state.constant = 0.0


@leaf_kernel
def ramp_states(sums: Records, span: Span, most_misfit: float, states: Records) -> int:
    """Write the states of TB within `span` to the start of `states`, in order, and count them.

    They end where the ramp alone leaves more than `most_misfit`.
    """
    count, previous = 0, -np.inf
    for i in range(span.first, span.last + 1):
        cost = ramp_cost(sums, i)
        if cost + sums[i].yy > most_misfit:
            break
        slope = (sums[i].ty - sums[i].t) * sums[i].per_tt
        start = 1 + slope * sums[i].period if i < span.last else np.inf
        if previous <= start + SLACK:  # otherwise the kink at this sample is a maximum
            pin_ramp(sums, i, states[count])
            states[count].low, states[count].high = previous - SLACK, start + SLACK
            count += 1
        if i < span.last:
            previous = 1 + slope * sums[i + 1].period
            state = states[count]
            state.sample, state.free, state.amplitude = i, 1, slope
            state.low, state.high = start - SLACK, previous + SLACK
            state.square, state.linear, state.constant = -(i + 1), -sums[i].y, cost
            count += slope > 0
    return count


@leaf_kernel
def tail_windows(sums: Records, span: Span, out: Windows) -> int:
    """Fill in the windows of TD's states within `span`, and count them. See `tail_state`."""
    edges, count = out.edges, 2 * (span.last - span.first) + 1
    edges[0], edges[count] = np.inf, 0.0
    for k in range(span.first, span.last):
        at, n = np.uint64(k), np.uint64(2 * (k - span.first) + 1)
        amplitude = sums[at].y_t2 * sums[at].per_t_4
        edges[n] = amplitude * sums[at].per_period
        edges[n + np.uint64(1)] = amplitude * sums[at + np.uint64(1)].per_period
    lowest, highest = np.inf, -np.inf
    for state in range(count):
        back = np.uint64(count - 1 - state)
        low, high = edges[np.uint64(state + 1)], edges[back]
        lowest, highest = low if low < lowest else lowest, high if high > highest else highest
        out.lowest[state], out.highest[back] = lowest - SLACK, highest + SLACK
    return count


@leaf_kernel
def tail_state(sums: Records, span: Span, windows: Windows, n: int, state: Any) -> None:
    """Write TD's state `n`. In turn, it is on a sample of the `span` and free after it."""
    k = span.first + n // 2
    if n % 2:
        state.sample, state.free, state.amplitude = k, 1, sums[k].y_t2 * sums[k].per_t_4
        state.square, state.linear = -sums[k].t_2, -sums[k].y_t
        state.constant = -state.amplitude * sums[k].y_t2
    else:
        pin_tail(sums, k, state)
    state.low, state.high = windows.edges[n + 1] - SLACK, windows.edges[n] + SLACK
