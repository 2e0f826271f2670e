"""The POT kernel: moments of ground motion X beyond a threshold s.

The survival function of X is rate(x) / rate(s), so with I_k the integral of x^k rate(x) d ln x
from s up, E[X - s] = I_1 / rate(s) and E[(X - s)^2] = 2 (I_2 - s I_1) / rate(s).
"""

import math

import numpy as np

from hazatlas.core.arrays import Floats, Reals
from hazatlas.core.jit import kernel
from hazatlas.core.loglog import (
    cubic_value,
    fill_logs,
    locate_rate,
    positive_count,
    slope_stencils,
    step_cubic,
)

_NODES, _WEIGHTS = (0.5 * values for values in np.polynomial.legendre.leggauss(4))
_NODES = _NODES + 0.5


@kernel
def _step_integrals(
    x: Floats, stencils: Floats, rates: Reals, y: Floats, count: int, step: int, start: float
) -> tuple[float, float]:
    """I_1 and I_2 over one step, from its fraction `start` on."""
    width = x[step + 1] - x[step]
    ends_at_zero = step + 1 >= count
    cubic = (0.0, 0.0, 0.0, 0.0) if ends_at_zero else step_cubic(x, stencils, y, count, step)
    first = second = 0.0
    for point in range(_NODES.size):
        t = start + (1.0 - start) * _NODES[point]
        rate = rates[step] * (1.0 - t) if ends_at_zero else math.exp(cubic_value(cubic, t))
        level = math.exp(x[step] + t * width)
        term = _WEIGHTS[point] * (1.0 - start) * width * level * rate
        first += term
        second += term * level
    return first, second


@kernel
def pot_moments(x: Floats, rates: Reals, targets: Floats) -> Floats:
    """Threshold, slope, mean and standard deviation [4, site, target] of motion that is capped
    at the last level. tail.py adds what lies beyond.
    """
    stencils, y = slope_stencils(x), np.empty(x.size)
    firsts, seconds = np.empty(x.size), np.empty(x.size)  # I_1 and I_2 from each node up
    result = np.full((4, rates.shape[0], targets.size), np.nan)
    for site in range(rates.shape[0]):
        curve = rates[site]
        count = positive_count(curve)
        top = min(count, x.size - 1)
        summed_to = top + 1  # the lowest node whose integrals are known
        for k in range(targets.size):
            step, t, slope = locate_rate(x, stencils, curve, count, targets[k], y)
            if step < 0:
                continue
            fill_logs(curve, step - 2, min(summed_to, count), y)
            if summed_to > top:
                firsts[top], seconds[top] = 0.0, 0.0
                summed_to = top
            while summed_to > step + 1:
                summed_to -= 1
                first, second = _step_integrals(x, stencils, curve, y, count, summed_to, 0.0)
                firsts[summed_to] = firsts[summed_to + 1] + first
                seconds[summed_to] = seconds[summed_to + 1] + second
            first, second = _step_integrals(x, stencils, curve, y, count, step, t)
            first, second = first + firsts[step + 1], second + seconds[step + 1]
            threshold = math.exp(x[step] + t * (x[step + 1] - x[step]))
            excess = first / targets[k]
            square = 2.0 * (second - threshold * first) / targets[k]
            result[0, site, k] = threshold
            result[1, site, k] = slope
            result[2, site, k] = threshold + excess
            result[3, site, k] = math.sqrt(max(square - excess * excess, 0.0))
    return result
