"""Kernels that read a hazard curve as a monotone cubic in x = ln level, y = ln rate.

The cubic has a continuous slope, so slope maps show no bands. A curve that falls to zero does so
linearly in rate over its last step.
"""

from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Reals
from hazatlas.core.jit import kernel, leaf_kernel
from hazatlas.core.vector_math import exp, ln

# (y0, a, b, c) of y = y0 + t (a + t (b + t c)), where t runs from 0 to 1 over one step.
Cubic = tuple[float, float, float, float]
index = np.uint64  # unsigned indices spare the test for negative ones
SMALLEST_RATE = 1e-300  # any positive rate below it is read as this
_SETTLED = 1e-5  # after so small a step of Newton's, the error is about its square
_PLAIN_STEPS, _RUN = 3, 64


class Axis(NamedTuple):
    """The ln levels, and what follows from them alone."""

    x: Floats
    per_width: Floats  # [step]
    stencils: Floats  # [half-width - 1, 5, node]: they give dy/dx from the neighbours' y


def axis_of(x: Floats) -> Axis:
    """For ascending ln levels."""
    return _axis_of(x.astype(np.float64).tobytes())


@lru_cache(maxsize=256)
def _axis_of(values: bytes) -> Axis:
    x = np.frombuffer(values).copy()
    stencils = np.zeros((2, 5, x.size))
    for half in (1, 2):  # the slopes of Lagrange's polynomials at the middle node
        nodes, offsets = np.arange(half, x.size - half), [*range(-half, 0), *range(1, half + 1)]
        weights = {j: 1 / (x[nodes + j] - x[nodes]) for j in offsets}
        for j, m in permutations(offsets, 2):
            weights[j] *= (x[nodes] - x[nodes + m]) / (x[nodes + j] - x[nodes + m])
        for j, weight in weights.items():
            stencils[half - 1, j + 2, nodes] = weight
            stencils[half - 1, 2, nodes] -= weight
    return Axis(x, 1 / np.diff(x), stencils)


@leaf_kernel
def positive_count(rates: Reals) -> int:
    """How many levels come before the curve's trailing zeros. None do on a no-data curve."""
    count = rates.size
    while count > 0 and not rates[index(count - 1)] > 0.0:
        count -= 1
    return count


@leaf_kernel
def fill_logs(rates: Reals, first: int, stop: int, y: Floats) -> None:
    """Set y = ln rate on the nodes from `first` up to `stop`."""
    for node in range(max(first, 0), stop):
        y[index(node)] = ln(max(np.float64(rates[index(node)]), SMALLEST_RATE))


@leaf_kernel
def inner_slope(axis: Axis, y: Floats, node: int, half: int) -> float:
    """dy/dx at a node that has `half` others, one or two, on each side."""
    at, row, weights = index(node), index(half - 1), axis.stencils
    earlier, later = y[index(node - 1)], y[index(node + 1)]
    slope = weights[row, 1, at] * earlier + weights[row, 2, at] * y[at]
    slope += weights[row, 3, at] * later
    slope += weights[row, 0, at] * y[index(node - half)]
    slope += weights[row, 4, at] * y[index(node + half)]
    before = (y[at] - earlier) * axis.per_width[index(node - 1)]
    after = (later - y[at]) * axis.per_width[at]
    # Within three times both secants the cubics cannot overshoot (Fritsch & Carlson 1980).
    return min(max(slope, 3.0 * max(before, after)), 0.0)


@leaf_kernel
def node_slope(axis: Axis, y: Floats, count: int, node: int) -> float:
    """dy/dx at any of the `count` nodes with a positive rate."""
    half = min(min(node, count - 1 - node), 2)
    if half > 0:
        return inner_slope(axis, y, node, half)
    x, inward = axis.x, 1 if node == 0 else -1
    near, far = node + inward, node + 2 * inward
    secant = min((y[near] - y[node]) / (x[near] - x[node]), 0.0)
    if count < 3:
        return secant
    bend = ((y[far] - y[near]) / (x[far] - x[near]) - secant) / (x[far] - x[node])
    return min(max(secant + bend * (x[node] - x[near]), 3.0 * secant), 0.0)


@leaf_kernel
def hermite_cubic(axis: Axis, y: Floats, step: int, first: float, second: float) -> Cubic:
    """The cubic from node `step` to the next, given dy/dx at both."""
    at, following = index(step), index(step + 1)
    width, drop = axis.x[following] - axis.x[at], y[following] - y[at]
    start, end = width * first, width * second
    return y[at], start, 3.0 * drop - 2.0 * start - end, start + end - 2.0 * drop


@leaf_kernel
def _step_cubic(axis: Axis, y: Floats, count: int, step: int) -> Cubic:
    """Needs y from two nodes before the step to two after it."""
    first, second = node_slope(axis, y, count, step), node_slope(axis, y, count, step + 1)
    return hermite_cubic(axis, y, step, first, second)


@leaf_kernel
def cubic_value(cubic: Cubic, t: float) -> float:
    """y at the fraction `t` of a step."""
    return cubic[0] + t * (cubic[1] + t * (cubic[2] + t * cubic[3]))


@leaf_kernel
def _cubic_slope(cubic: Cubic, t: float) -> float:
    return cubic[1] + t * (2.0 * cubic[2] + 3.0 * t * cubic[3])


@leaf_kernel
def _bracketed_root(cubic: Cubic) -> float:
    """Where a falling cubic is zero, by Newton's method inside a shrinking bracket."""
    drop = cubic[1] + cubic[2] + cubic[3]
    if drop >= 0.0:
        return 1.0
    low, high = 0.0, 1.0
    t = min(max(-cubic[0] / drop, low), high)
    for _ in range(60):
        excess = cubic_value(cubic, t)
        if excess == 0.0:
            break
        low, high = (t, high) if excess > 0.0 else (low, t)
        newton = t - excess / _cubic_slope(cubic, t)
        if not low <= newton <= high:
            t = 0.5 * (low + high)
        elif abs(newton - t) < _SETTLED:
            return newton
        else:
            t = newton
    return t


@leaf_kernel
def _plain_root(cubic: Cubic) -> float:
    """The same without branches, for vector instructions; or NaN where that does not settle."""
    t = move = -cubic[0] / (cubic[1] + cubic[2] + cubic[3])
    for _ in range(_PLAIN_STEPS):
        move = cubic_value(cubic, t) / _cubic_slope(cubic, t)
        t -= move
    return t if (abs(move) < _SETTLED) & (t >= 0.0) & (t <= 1.0) else np.nan


@leaf_kernel
def _step_through(rates: Reals, target: float, guess: int) -> int:
    """The step on which a curve falls through a rate, or -1. It is sought from the `guess`."""
    if not rates[0] >= target > 0 or rates[index(rates.size - 1)] > target:
        return -1
    step = max(guess, 0)
    while not rates[index(step)] >= target:
        step -= 1
    while step < rates.size - 2 and rates[index(step + 1)] >= target:
        step += 1
    return step


class Crossings(NamedTuple):
    """Where curves fall through some rates: each [target, site]."""

    steps: Ints  # -1 where a curve does not, and then the rest are NaN
    fractions: Floats  # of the step
    slopes: Floats  # -dy/dx
    levels: Floats


def find_crossings(x: Floats, rates: Reals, targets: Floats) -> Crossings:
    """For rates [site, level]. It is quickest where each curve is like the one before."""
    shape = (targets.size, len(rates))
    found = Crossings(np.empty(shape, np.int64), *np.empty((3, *shape)))
    y, cubics = np.empty((_RUN, x.size)), np.empty((5, _RUN))
    if targets.size:
        _cross(axis_of(x), rates, targets, y, cubics, np.empty(_RUN, np.int64), found)
    return found


@kernel(_nrt=False, fastmath={"contract"})
def _cross(
    axis: Axis,
    rates: Reals,
    targets: Floats,
    y: Floats,
    cubics: Floats,
    counts: Ints,
    out: Crossings,
) -> None:
    """A run of sites goes through each stage in turn, so that no stage waits for the one before."""
    steps, fractions, slopes, levels = out
    for start in range(0, len(rates), _RUN):
        size = min(_RUN, len(rates) - start)
        for member in range(size):
            site, lowest, highest = start + member, len(axis.x), -1
            for k in range(targets.size):
                guess = steps[k, site - 1] if site else 0
                steps[k, site] = step = _step_through(rates[site], targets[k], guess)
                lowest, highest = min(lowest, step if step >= 0 else lowest), max(highest, step)
            stop = min(highest + 4, len(axis.x))  # later nodes shape none of these steps
            counts[member] = positive_count(rates[site, :stop])
            # Whole vectors of four, where the curve allows.
            first = max(stop - (stop - lowest + 5) // 4 * 4, 0)
            fill_logs(rates[site], first, stop if highest >= 0 else 0, y[member])
        for k in range(targets.size):
            ln_target, own = ln(max(targets[k], SMALLEST_RATE)), steps[k, start:]
            for member in range(size):
                step, cubic = own[member], (np.nan, np.nan, np.nan, np.nan)
                if 0 <= step < counts[member] - 1:
                    cubic = _step_cubic(axis, y[member], counts[member], step)
                cubics[0, member], cubics[1, member] = cubic[0] - ln_target, cubic[1]
                cubics[2, member], cubics[3, member] = cubic[2], cubic[3]
            for member in range(size):
                cubics[4, member] = _plain_root(_column(cubics, member))
            for member in range(size):
                site, step, t = start + member, own[member], cubics[4, member]
                if step < 0:
                    fractions[k, site] = slopes[k, site] = levels[k, site] = np.nan
                    continue
                at = index(step)
                if step < counts[member] - 1:
                    t = t if t == t else _bracketed_root(_column(cubics, member))
                    slope = -_cubic_slope(_column(cubics, member), t)
                else:
                    t, slope = 1.0 - targets[k] / rates[site, at], rates[site, at] / targets[k]
                fractions[k, site], slopes[k, site] = t, slope * axis.per_width[at]
                levels[k, site] = axis.x[at] + t * (axis.x[at + index(1)] - axis.x[at])
            row = levels[k, start:]
            for member in range(size):
                row[member] = exp(row[member])


@leaf_kernel
def _column(cubics: Floats, member: int) -> Cubic:
    return cubics[0, member], cubics[1, member], cubics[2, member], cubics[3, member]


def invert_curves(x: Floats, rates: Reals, targets: Floats) -> Floats:
    """The level [site, target] at which each curve has each target rate."""
    return find_crossings(x, rates, targets).levels.T


def evaluate_curves(x: Floats, rates: Reals, wanted_x: Floats) -> Floats:
    """The rate of each curve at its own ln levels `wanted_x` [site, k]."""
    found = np.full(wanted_x.shape, np.nan)
    steps = np.minimum(x.searchsorted(wanted_x, side="right") - 1, x.size - 2)
    _evaluate(axis_of(x), rates, wanted_x, steps, np.empty(x.size), found)
    return found


@kernel(_nrt=False)
def _evaluate(
    axis: Axis, rates: Reals, wanted: Floats, steps: Ints, y: Floats, out: Floats
) -> None:
    for site in range(len(rates)):
        curve = rates[site]
        count = positive_count(curve)
        fill_logs(curve, 0, count, y)
        for k in range(wanted.shape[1]):
            if not axis.x[0] <= wanted[site, k] <= axis.x[-1]:
                continue
            step = steps[site, k]
            t = (wanted[site, k] - axis.x[step]) / (axis.x[step + 1] - axis.x[step])
            if step + 1 >= count:
                out[site, k] = curve[step] * (1.0 - t)
            else:
                out[site, k] = exp(cubic_value(_step_cubic(axis, y, count, step), t))
