"""The POT kernel: moments of ground motion X beyond a threshold s.

The survival function of X is rate(x) / rate(s), so with I_k the integral of x^k rate(x) d ln x
from s up, E[X - s] = I_1 / rate(s) and E[(X - s)^2] = 2 (I_2 - s I_1) / rate(s).
"""

from typing import NamedTuple

import numpy as np

from hazatlas.core.arrays import Floats, Reals
from hazatlas.core.jit import kernel, leaf_kernel
from hazatlas.core.loglog import (
    Axis,
    Crossings,
    Cubic,
    axis_of,
    cubic_value,
    fill_logs,
    find_crossings,
    hermite_cubic,
    index,
    inner_slope,
    node_slope,
    positive_count,
)
from hazatlas.core.vector_math import exp

_NODES, _WEIGHTS = (0.5 * values for values in np.polynomial.legendre.leggauss(4))
_NODES = _NODES + 0.5


class _Room(NamedTuple):
    """For one curve at a time."""

    y: Floats  # [node], as are the next three
    slopes: Floats
    firsts: Floats  # I_1 from the node up
    seconds: Floats  # I_2
    nodes: Floats  # [point] of a step
    terms: Floats  # [2, point]


def pot_moments(x: Floats, rates: Reals, targets: Floats) -> Floats:
    """Threshold, slope, mean and standard deviation [4, site, target] of motion that is capped
    at the last level. tail.py adds what lies beyond.
    """
    widths, found = np.diff(x), find_crossings(x, rates, targets)
    levels = np.exp(x[:-1] + np.outer(_NODES, widths))
    weights = np.outer(_WEIGHTS, widths) * np.array([levels, levels**2])
    integrals = np.full((2, *found.steps.shape), np.nan)
    y, slopes, firsts, seconds = np.zeros((4, x.size))
    room = _Room(y, slopes, firsts, seconds, _NODES, np.empty((2, _NODES.size)))
    _integrate(axis_of(x), weights, rates, found, room, integrals)
    (first, second), threshold = integrals / targets[:, None], found.levels
    variance = np.maximum(2.0 * (second - threshold * first) - first**2, 0.0)
    return np.array([threshold, found.slopes, threshold + first, np.sqrt(variance)]).swapaxes(1, 2)


@kernel(_nrt=False, fastmath={"contract"})
def _integrate(
    axis: Axis, weights: Floats, rates: Reals, found: Crossings, room: _Room, out: Floats
) -> None:
    """I_1 and I_2 from each threshold up, into [2, target, site].

    `weights` [2, point, step] turn the rates at a whole step's points into its two integrals.
    """
    for site in range(len(rates)):
        curve = rates[site]
        count = lowest = positive_count(curve)
        for step in found.steps[:, site]:
            lowest = min(lowest, step) if step >= 0 else lowest
        if lowest == count:
            continue
        _integrate_from(axis, weights, curve, count, lowest, room)
        for k, step in enumerate(found.steps[:, site]):
            if step >= 0:
                rest = _rest_of_step(axis, curve, count, step, found.fractions[k, site], room)
                out[0, k, site] = rest[0] + room.firsts[step + 1]
                out[1, k, site] = rest[1] + room.seconds[step + 1]


@leaf_kernel
def _integrate_from(
    axis: Axis, weights: Floats, curve: Reals, count: int, lowest: int, room: _Room
) -> None:
    """Fill in the slopes from the node `lowest` up, and the integrals from the next."""
    y, slopes, firsts, seconds = room.y, room.slopes, room.firsts, room.seconds
    # Each loop starts a little early where it can, to fill whole vectors of four. What it finds
    # there is not read.
    fill_logs(curve, _start(lowest - 2, count, 0), count, y)
    for node in range(_start(lowest, count - 2, 2), count - 2):
        slopes[index(node)] = inner_slope(axis, y, node, 2)
    for node in (0, 1, count - 2, count - 1):
        if lowest <= node < count and count > 1:
            slopes[node] = node_slope(axis, y, count, node)
    for step in range(_start(lowest + 1, count - 1, 0), count - 1):
        cubic, at, first, second = _cubic(axis, step, room), index(step), 0.0, 0.0
        for point in range(_NODES.size):
            rate = exp(cubic_value(cubic, _NODES[point]))
            first += weights[0, point, at] * rate
            second += weights[1, point, at] * rate
        firsts[at], seconds[at] = first, second
    first = second = 0.0
    if count < curve.size:
        firsts[count] = seconds[count] = 0.0
        first, second = _rest_of_step(axis, curve, count, count - 1, 0.0, room)
    firsts[count - 1], seconds[count - 1] = first, second
    for step in range(count - 2, lowest, -1):
        firsts[index(step)] = first = first + firsts[index(step)]
        seconds[index(step)] = second = second + seconds[index(step)]


@leaf_kernel
def _start(latest: int, stop: int, earliest: int) -> int:
    return max(latest - (latest - stop) % 4, earliest)


@leaf_kernel
def _cubic(axis: Axis, step: int, room: _Room) -> Cubic:
    return hermite_cubic(axis, room.y, step, room.slopes[index(step)], room.slopes[index(step + 1)])


@leaf_kernel
def _rest_of_step(
    axis: Axis, curve: Reals, count: int, step: int, start: float, room: _Room
) -> tuple[float, float]:
    """I_1 and I_2 over one step, from its fraction `start` on."""
    ends_at_zero, width = step + 1 >= count, axis.x[step + 1] - axis.x[step]
    cubic = (0.0, 0.0, 0.0, 0.0) if ends_at_zero else _cubic(axis, step, room)
    for point in range(room.terms.shape[1]):  # a constant would be unrolled, and so stay scalar
        t = start + (1.0 - start) * room.nodes[point]
        rate = curve[step] * (1.0 - t) if ends_at_zero else exp(cubic_value(cubic, t))
        level = exp(axis.x[step] + t * width)
        room.terms[0, point], room.terms[1, point] = level * rate, level * level * rate
    first = second = 0.0
    for point in range(_NODES.size):
        first += _WEIGHTS[point] * room.terms[0, point]
        second += _WEIGHTS[point] * room.terms[1, point]
    return (1.0 - start) * width * first, (1.0 - start) * width * second
