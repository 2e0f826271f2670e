"""The innermost sum of integral.py: rate times P[epsilon > ...] at every level of a curve.

It is `Residual.probability_above` in float32 vector instructions.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Reals, Singles
from hazatlas.core.jit import FAST_MATH, kernel, leaf_kernel
from hazatlas.hazard.residual import Residual
from hazatlas.model.hazard_model import Truncation

# The tail is 1 - 1e-9 at the first of these residuals, and 1e-19 at the second.
LOWEST_RESIDUAL, HIGHEST_RESIDUAL = -6.0, 9.0

f32, index = np.float32, np.uint64  # unsigned indices spare the test for negative ones
_LANES, _RUN = 8, 64  # levels at a time, and scenarios
_LEAST_SIGMA, _PARTS, _WHOLE = f32(1e-12), f32(64), np.int32(1 << 20)
_CENTRE = 4.0


def _fit_root() -> tuple[np.float32, ...]:
    """The 16th root of the tail is nearly a polynomial, which spares an exponential.

    The tail's relative error is under 1e-5 to 4 sigmas, and under 2e-4 to 9.
    """
    z = HIGHEST_RESIDUAL * np.sin(np.linspace(0, np.pi / 2, 200)) ** 2
    root = np.array([0.5 * math.erfc(each / math.sqrt(2)) for each in z]) ** (1 / 16)
    return tuple(map(f32, np.polyfit(z - _CENTRE, root, 9, w=1 / (root * (1 + (z / 3.5) ** 4)))))


_ROOT = _fit_root()


class Cuts(NamedTuple):
    """A truncated residual, as the kernel reads it."""

    lowest: np.float32
    highest: np.float32
    beyond: np.float32  # the normal tail above `highest`
    scale: np.float32  # 1 / the mass between the two


@cache
def cuts(truncation: Truncation) -> Cuts:
    """The limits within which the kernel evaluates the tail."""
    residual = Residual(truncation)
    lowest, highest = max(residual.lower, LOWEST_RESIDUAL), min(residual.upper, HIGHEST_RESIDUAL)
    return Cuts(f32(lowest), f32(highest), f32(residual.beyond), f32(1 / residual.mass))


@kernel(fastmath=FAST_MATH, forceinline=True, no_cpython_wrapper=True)
def _exceedance(z: np.float32, cut: Cuts) -> np.float32:
    lowest, highest, above, scale = cut
    x, c = abs(z) - f32(_CENTRE), _ROOT
    # In pairs, since one long chain of products would leave the processor waiting.
    x2 = x * x
    x4 = x2 * x2
    low = (c[6] * x + c[7]) * x2 + (c[8] * x + c[9])
    middle = (c[2] * x + c[3]) * x2 + (c[4] * x + c[5])
    root = ((c[0] * x + c[1]) * x4 + middle) * x4 + low
    root *= root
    root *= root
    root *= root
    tail = root * root
    chance = ((tail if z > f32(0) else f32(1) - tail) - above) * scale
    chance = f32(1) if (z <= lowest) | (chance > f32(1)) else chance
    return chance if (z < highest) & (chance > f32(0)) else f32(0)


@kernel(fastmath=FAST_MATH, _nrt=False)
def add_tails(
    ln_median: Floats,
    sigma: Floats,
    weights: Floats,
    rates: Floats,
    rows: Ints,
    ln_levels: Singles,
    cut: Cuts,
    out: Reals,
) -> None:
    """Add weight x rate x P(exceedance) of each scenario to its row of `out` [row, imt, level].

    `ln_median` and `sigma` are [imt, scenario], and `weights` [imt]. `ln_levels` [imt, level]
    ascends. The levels are the lanes of the vectors.
    """
    count = ln_levels.shape[1]
    for start in range(0, rates.size, _RUN):  # whose rows stay in the cache over all the measures
        for imt in range(len(ln_levels)):
            levels, first = ln_levels[imt], 0
            for scenario in range(start, min(start + _RUN, rates.size)):
                rate, curve = f32(weights[imt] * rates[scenario]), out[index(rows[scenario]), imt]
                if rate == 0:
                    continue
                median = f32(ln_median[imt, scenario])
                spread = max(f32(sigma[imt, scenario]), _LEAST_SIGMA)
                certain, never = median + cut.lowest * spread, median + cut.highest * spread
                while first > 0 and not levels[index(first - 1)] < certain:
                    first -= _LANES
                while first + _LANES <= count and levels[index(first + _LANES - 1)] < certain:
                    first += _LANES
                stop, scale = first, f32(1) / spread
                while stop < count and levels[index(stop)] <= never:
                    stop += _LANES
                for level in range(index(first)):
                    curve[level] += rate
                for level in range(index(first), index(min(stop, count))):
                    curve[level] += rate * _exceedance((levels[level] - median) * scale, cut)


@leaf_kernel
def _in_parts(ln_level: np.float32) -> np.int32:
    return np.int32(min(max(ln_level * _PARTS, -f32(_WHOLE)), f32(_WHOLE)))


@kernel(fastmath=FAST_MATH)
def add_tails_by_node(
    ln_median: Singles,
    sigma: Singles,
    rates: Singles,
    ln_levels: Singles,
    cut: Cuts,
    out: Singles,
) -> None:
    """The same at one measure, for scenarios [branch, rupture, node], into [rupture, level, node].

    The nodes are the lanes, which is quicker where neighbours are alike. If `out` has one row,
    the ruptures are summed.
    """
    branches, ruptures, nodes = rates.shape
    for start in range(0, nodes, _RUN):
        some = slice(start, min(start + _RUN, nodes))
        scale = np.empty(some.stop - start, f32)
        for rupture in range(ruptures):
            sums = out[min(rupture, len(out) - 1)]
            for branch in range(branches):
                median, rate = ln_median[branch, rupture, some], rates[branch, rupture, some]
                spread = sigma[branch, rupture, some]
                low, high = _WHOLE, np.int32(-_WHOLE)  # whole numbers have vector minima
                for node in range(scale.size):
                    scale[node] = f32(1) / max(spread[node], _LEAST_SIGMA)
                    low = min(low, _in_parts(median[node] + cut.lowest * spread[node]))
                    high = max(high, _in_parts(median[node] + cut.highest * spread[node]))
                certain, never = f32(low - 1) / _PARTS, f32(high + 1) / _PARTS
                _add_run(median, scale, rate, certain, never, ln_levels, cut, sums, start)


@kernel(fastmath=FAST_MATH, _nrt=False, no_cpython_wrapper=True)
def _add_run(
    median: Singles,
    scale: Singles,
    rate: Singles,
    certain: np.float32,
    never: np.float32,
    ln_levels: Singles,
    cut: Cuts,
    out: Singles,
    start: int,
) -> None:
    for level, ln_level in enumerate(ln_levels):
        row = out[level, start : start + rate.size]
        if ln_level < certain:
            for node in range(rate.size):
                row[node] += rate[node]
        elif ln_level <= never:
            for node in range(rate.size):
                row[node] += rate[node] * _exceedance((ln_level - median[node]) * scale[node], cut)
        else:
            return
