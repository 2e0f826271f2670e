"""Kernels that read a hazard curve as a monotone cubic in x = ln level, y = ln rate.

The cubic has a continuous slope, so slope maps show no bands. A curve that falls to zero does so
linearly in rate over its last step.
"""

import math

import numpy as np

from hazatlas.core.arrays import Floats, Reals
from hazatlas.core.jit import kernel

# (y0, a, b, c) of y = y0 + t (a + t (b + t c)), where t runs from 0 to 1 over one step.
Cubic = tuple[float, float, float, float]


@kernel
def slope_stencils(x: Floats) -> Floats:
    """Weights [half-width - 1, node, 5] that give dy/dx at a node from its neighbours' y."""
    weights = np.zeros((2, x.size, 5))
    for half in (1, 2):
        for node in range(half, x.size - half):
            for j in range(-half, half + 1):
                if j == 0:
                    continue
                weight = 1.0 / (x[node + j] - x[node])
                for m in range(-half, half + 1):
                    if m != 0 and m != j:
                        weight *= (x[node] - x[node + m]) / (x[node + j] - x[node + m])
                weights[half - 1, node, j + 2] = weight
                weights[half - 1, node, 2] -= weight
    return weights


@kernel
def positive_count(rates: Reals) -> int:
    """How many levels come before the curve's trailing zeros. None do on a no-data curve."""
    count = rates.size
    while count > 0 and not rates[count - 1] > 0.0:
        count -= 1
    return count


@kernel
def fill_logs(rates: Reals, first: int, stop: int, y: Floats) -> None:
    """Set y = ln rate on the nodes from `first` up to `stop`."""
    for node in range(max(first, 0), stop):
        y[node] = math.log(np.float64(rates[node]))


@kernel
def _node_slope(x: Floats, stencils: Floats, y: Floats, count: int, node: int) -> float:
    half = min(2, node, count - 1 - node)
    if half == 0:
        inward = 1 if node == 0 else -1
        near, far = node + inward, node + 2 * inward
        secant = min((y[near] - y[node]) / (x[near] - x[node]), 0.0)
        if count < 3:
            return secant
        bend = ((y[far] - y[near]) / (x[far] - x[near]) - secant) / (x[far] - x[node])
        return min(max(secant + bend * (x[node] - x[near]), 3.0 * secant), 0.0)
    slope = 0.0
    for j in range(-half, half + 1):
        slope += stencils[half - 1, node, j + 2] * y[node + j]
    before = (y[node] - y[node - 1]) / (x[node] - x[node - 1])
    after = (y[node + 1] - y[node]) / (x[node + 1] - x[node])
    # Within three times both secants the cubics cannot overshoot (Fritsch & Carlson 1980).
    return min(max(slope, 3.0 * max(before, after)), 0.0)


@kernel
def step_cubic(x: Floats, stencils: Floats, y: Floats, count: int, step: int) -> Cubic:
    """The cubic from node `step` to the next. Needs y from two nodes before to two after."""
    width = x[step + 1] - x[step]
    start = width * _node_slope(x, stencils, y, count, step)
    end = width * _node_slope(x, stencils, y, count, step + 1)
    drop = y[step + 1] - y[step]
    return y[step], start, 3.0 * drop - 2.0 * start - end, start + end - 2.0 * drop


@kernel
def cubic_value(cubic: Cubic, t: float) -> float:
    """y at the fraction `t` of a step."""
    return cubic[0] + t * (cubic[1] + t * (cubic[2] + t * cubic[3]))


@kernel
def cubic_slope(cubic: Cubic, t: float) -> float:
    """dy/dt at the fraction `t` of a step."""
    return cubic[1] + t * (2.0 * cubic[2] + 3.0 * t * cubic[3])


@kernel
def _cubic_root(cubic: Cubic, y: float) -> float:
    """Newton's method, kept inside a shrinking bracket."""
    drop = cubic[1] + cubic[2] + cubic[3]
    if drop >= 0.0:
        return 1.0
    low, high = 0.0, 1.0
    t = min(max((y - cubic[0]) / drop, low), high)
    for _ in range(60):
        excess = cubic_value(cubic, t) - y
        if excess == 0.0:
            break
        if excess > 0.0:
            low = t
        else:
            high = t
        newton = t - excess / cubic_slope(cubic, t)
        if not low <= newton <= high:
            t = 0.5 * (low + high)
        elif abs(newton - t) < 1e-5:  # the error that remains is about its square
            return newton
        else:
            t = newton
    return t


@kernel
def locate_rate(
    x: Floats, stencils: Floats, rates: Reals, count: int, target: float, y: Floats
) -> tuple[int, float, float]:
    """Where the curve falls through `target`: the step, the fraction of it, and -dy/dx.

    The step is -1 where the curve does not. `y` is scratch space.
    """
    if count == 0 or not rates[0] >= target or rates[rates.size - 1] > target:
        return -1, np.nan, np.nan
    step, above = 0, rates.size - 1
    while above - step > 1:
        middle = (step + above) // 2
        if rates[middle] >= target:
            step = middle
        else:
            above = middle
    width = x[step + 1] - x[step]
    if step + 1 >= count:
        return step, 1.0 - target / rates[step], rates[step] / (target * width)
    fill_logs(rates, step - 2, min(step + 4, count), y)
    cubic = step_cubic(x, stencils, y, count, step)
    t = _cubic_root(cubic, math.log(target))
    return step, t, -cubic_slope(cubic, t) / width


@kernel
def invert_curves(x: Floats, rates: Reals, targets: Floats) -> Floats:
    """The level [site, target] at which each curve has each target rate."""
    stencils, y = slope_stencils(x), np.empty(x.size)
    levels = np.full((rates.shape[0], targets.size), np.nan)
    for site in range(rates.shape[0]):
        curve = rates[site]
        count = positive_count(curve)
        for k in range(targets.size):
            step, t, _ = locate_rate(x, stencils, curve, count, targets[k], y)
            if step >= 0:
                levels[site, k] = math.exp(x[step] + t * (x[step + 1] - x[step]))
    return levels


@kernel
def evaluate_curves(x: Floats, rates: Reals, wanted_x: Floats) -> Floats:
    """The rate of each curve at its own ln levels `wanted_x` [site, k]."""
    stencils, y = slope_stencils(x), np.empty(x.size)
    result = np.full(wanted_x.shape, np.nan)
    for site in range(rates.shape[0]):
        curve = rates[site]
        count = positive_count(curve)
        fill_logs(curve, 0, count, y)
        for k in range(wanted_x.shape[1]):
            wanted = wanted_x[site, k]
            if not x[0] <= wanted <= x[-1]:
                continue
            step = min(int(np.searchsorted(x, wanted, side="right")) - 1, x.size - 2)
            t = (wanted - x[step]) / (x[step + 1] - x[step])
            if step + 1 >= count:
                result[site, k] = curve[step] * (1.0 - t)
            else:
                result[site, k] = math.exp(cubic_value(step_cubic(x, stencils, y, count, step), t))
    return result
