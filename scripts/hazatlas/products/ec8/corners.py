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
from hazatlas.core.jit import kernel

Records = NDArray[Any]

# Sums through each sample (`t` to `ty`) and after it (`t_2` to `y_t2`; `_` reads "over").
SUMS = np.dtype(
    [(name, "f8") for name in ("period", "t", "tt", "y", "ty", "t_2", "t_4", "y_t", "y_t2")]
)
# A state adds `square` x^2 - 2 `linear` x + `constant` to the cost, for x = F (TB) or V (TD).
STATE = np.dtype(
    [("sample", "i8"), ("free", "i8")]
    + [(name, "f8") for name in ("low", "high", "square", "linear", "constant", "amplitude")]
    + [("lowest", "f8"), ("highest", "f8")]  # TD: of the windows up to this one, and from it on
    + [("earlier_f0", "f8")]  # TB: its best F0 while TC was one sample earlier
)
SLACK = 1e-9  # widens each window, so that rounding opens no gap between neighbours


class Span(NamedTuple):
    first: int  # sample that a corner may lie on
    last: int


@kernel
def period_sums(periods: Floats, sums: Records) -> None:
    """Fill in the sums that all spectra share."""
    t = tt = t_2 = t_4 = 0.0
    for i in range(periods.size):
        t += periods[i]
        tt += periods[i] ** 2
        sums[i].period, sums[i].t, sums[i].tt = periods[i], t, tt
    for i in range(periods.size - 1, -1, -1):
        sums[i].t_2, sums[i].t_4 = t_2, t_4
        t_2 += periods[i] ** -2
        t_4 += periods[i] ** -4


@kernel
def spectrum_sums(samples: Floats, sums: Records) -> float:
    """Fill in the sums of one spectrum, and return its sum of squares."""
    y = ty = yy = y_t = y_t2 = 0.0
    for i in range(samples.size):
        y += samples[i]
        ty += samples[i] * sums[i].period
        yy += samples[i] ** 2
        sums[i].y, sums[i].ty = y, ty
        back = samples.size - 1 - i
        sums[back].y_t, sums[back].y_t2 = y_t, y_t2
        inverse = 1 / sums[back].period
        y_t += samples[back] * inverse
        y_t2 += samples[back] * inverse * inverse
    return yy


@kernel(inline="always")
def ramp_cost(sums: Records, i: int) -> float:
    """The least cost of the samples through `i`, if all lie on the ramp."""
    return i + 1 - 2 * sums[i].y - (sums[i].ty - sums[i].t) ** 2 / sums[i].tt


@kernel(inline="always")
def pin_ramp(sums: Records, i: int, state: Any) -> None:
    """Put TB on sample `i`. The plateau's sums through `i` are taken off."""
    at, t = sums[i], sums[i].period
    state.sample, state.free = i, 0
    state.square = at.tt / t**2 - (i + 1)
    state.linear = (at.ty - at.t) / t + at.tt / t**2 - at.y
    state.constant = i + 1 - 2 * at.y + 2 * (at.ty - at.t) / t + at.tt / t**2


@kernel(inline="always")
def pin_tail(sums: Records, k: int, state: Any) -> None:
    """Put TD on sample `k`. The hyperbola's sums after `k` are taken off."""
    at, t = sums[k], sums[k].period
    state.sample, state.free = k, 0
    state.square = t**2 * at.t_4 - at.t_2
    state.linear = t * at.y_t2 - at.y_t
    state.constant = 0.0


@kernel(inline="always")
def ramp_states(sums: Records, span: Span, states: Records) -> Records:
    """The states of TB within `span`, in order, written to the start of `states`."""
    count, previous = 0, -np.inf
    for i in range(span.first, span.last + 1):
        slope = (sums[i].ty - sums[i].t) / sums[i].tt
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
            state.square, state.linear, state.constant = -(i + 1), -sums[i].y, ramp_cost(sums, i)
            count += slope > 0
    return states[:count]


@kernel(inline="always")
def tail_states(sums: Records, span: Span, states: Records) -> Records:
    """The states of TD within `span`, in order, written to the start of `states`."""
    count, previous = 0, np.inf
    for k in range(span.first, span.last + 1):
        amplitude = sums[k].y_t2 / sums[k].t_4 if k < span.last else 0.0
        start = amplitude / sums[k].period
        if start <= previous + SLACK:
            pin_tail(sums, k, states[count])
            states[count].low, states[count].high = start - SLACK, previous + SLACK
            count += 1
        if k < span.last:
            previous = amplitude / sums[k + 1].period
            state = states[count]
            state.sample, state.free, state.amplitude = k, 1, amplitude
            state.low, state.high = previous - SLACK, start + SLACK
            state.square, state.linear = -sums[k].t_2, -sums[k].y_t
            state.constant = -amplitude * sums[k].y_t2
            count += 1
    lowest, highest = np.inf, -np.inf  # both descend along the states, as the windows need not
    for n in range(count):
        states[n].lowest = lowest = min(lowest, states[n].low)
        states[count - 1 - n].highest = highest = max(highest, states[count - 1 - n].high)
    return states[:count]
