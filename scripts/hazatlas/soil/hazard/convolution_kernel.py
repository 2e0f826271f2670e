"""The kernel of the convolution: hazard of the median surface motion, then its scatter."""

import math

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.jit import FAST_MATH, kernel

STEP = 0.02  # of ln level
REACH = 9.0  # sigmas; a steep curve draws its hazard from far below the level


@kernel(fastmath=FAST_MATH)
def surface_rates(first: float, rock: Floats, functions: Floats, wanted: Floats) -> Floats:
    """Rates [curve, level] at the ascending ln levels `wanted`.

    `rock` [curve, node] has rates at ln levels `first` + node STEP. `functions` [curve, field] are
    rows of `Amplification.table`. Either may have one row for all.
    """
    result = np.full((max(len(rock), len(functions)), wanted.size), np.nan)
    for curve in range(len(result)):
        rates, function = rock[curve % len(rock)], functions[curve % len(functions)]
        if np.isnan(rates[0] + function[:4].sum()):
            continue
        sigma = function[3]
        half = math.ceil(REACH * sigma / STEP)
        weights = np.exp(-0.5 * (np.arange(-half, half + 1) * STEP / max(sigma, 1e-9)) ** 2)
        weights /= weights.sum()
        nodes = int((wanted[-1] - wanted[0]) / STEP) + 2 * half + 3
        median = _median_hazard(first, rates, function, wanted[0] - half * STEP, nodes)
        for level in range(wanted.size):
            place = (wanted[level] - wanted[0]) / STEP
            window = median[int(place) :]
            below = above = 0.0
            for j in range(weights.size):
                below += weights[j] * window[j]
                above += weights[j] * window[j + 1]
            result[curve, level] = _between(below, above, place - int(place))
    return result


@kernel
def _median_hazard(
    first: float, rock: Floats, function: Floats, start: float, nodes: int
) -> Floats:
    """The rates at which the median surface motion exceeds the ln levels `start` + node STEP.

    Each step of the rock curve is carried over alone, so that motion may also fall as rock
    motion rises.
    """
    c1, c2, c3 = function[:3]
    low, high = np.log(function[4]), np.log(function[5])
    places = np.empty(rock.size)
    for i in range(rock.size):
        x = min(max(first + i * STEP, low), high)
        places[i] = (first + i * STEP + c1 + x * (c2 + x * c3) - start) / STEP
    partly = np.zeros(nodes)
    wholly = np.zeros(nodes + 1)  # rates that exceed every node before this one
    wholly[_next_node(places[-1], nodes)] = rock[-1]
    for i in range(rock.size - 1):
        left, right = places[i], places[i + 1]
        lowest = _next_node(min(left, right), nodes)
        wholly[lowest] += rock[i] - rock[i + 1]
        for node in range(lowest, _next_node(max(left, right), nodes)):
            rate = _between(rock[i], rock[i + 1], (node - left) / (right - left))
            partly[node] += rate - rock[i + 1] if right > left else rock[i] - rate
    total = 0.0
    for node in range(nodes - 1, -1, -1):
        total += wholly[node + 1]
        partly[node] += total
    return partly


@kernel
def _next_node(place: float, nodes: int) -> int:
    return min(max(math.ceil(place), 0), nodes)


@kernel
def _between(left: float, right: float, part: float) -> float:
    """A power law between two rates, or a line where one is zero."""
    if left > 0.0 and right > 0.0:
        return left * math.exp(part * math.log(right / left))
    return max(left + part * (right - left), 0.0)
