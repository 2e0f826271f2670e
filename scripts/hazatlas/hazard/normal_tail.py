"""The innermost sum of integral.py: rate times P[epsilon > ...] at every level of a curve.

It is `Residual.probability_above` in float32 vector instructions.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Reals, Singles
from hazatlas.core.jit import FAST_MATH, kernel
from hazatlas.hazard.residual import Residual
from hazatlas.model.hazard_model import Truncation

# The tail is 1 - 1e-9 at the first of these residuals, and 1e-19 at the second.
LOWEST_RESIDUAL, HIGHEST_RESIDUAL = -6.0, 9.0

f32, index = np.float32, np.uint64  # unsigned indices spare the test for negative ones
_LANES = 16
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


@kernel(fastmath=FAST_MATH, forceinline=True)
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


@kernel(fastmath=FAST_MATH)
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
    ascends.
    """
    count, lanes = index(ln_levels.shape[1]), index(_LANES)
    for imt in range(ln_levels.shape[0]):
        for scenario in range(rates.size):
            rate, row = f32(weights[imt] * rates[scenario]), index(rows[scenario])
            median, spread = (
                f32(ln_median[imt, scenario]),
                max(f32(sigma[imt, scenario]), f32(1e-12)),
            )
            scale = f32(1) / spread
            certain, never = median + cut.lowest * spread, median + cut.highest * spread
            first = index(0)
            while first + lanes <= count and ln_levels[imt, first + lanes - index(1)] < certain:
                for lane in range(lanes):
                    out[row, imt, first + lane] += rate
                first += lanes
            while first + lanes <= count and ln_levels[imt, first] <= never:
                for lane in range(lanes):
                    z = (ln_levels[imt, first + lane] - median) * scale
                    out[row, imt, first + lane] += rate * _exceedance(z, cut)
                first += lanes
            while first < count and ln_levels[imt, first] <= never:
                z = (ln_levels[imt, first] - median) * scale
                out[row, imt, first] += rate * _exceedance(z, cut)
                first += index(1)
