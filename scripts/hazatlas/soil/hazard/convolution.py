"""Surface hazard from rock hazard and an amplification function (Bazzurro & Cornell 2004)."""

import math

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.curves import Curves
from hazatlas.core.errors import InputError
from hazatlas.core.interpolation import rates_at_levels
from hazatlas.products.pot.tail import extended_rates
from hazatlas.soil.hazard.amplification import Amplification
from hazatlas.soil.hazard.convolution_kernel import STEP, surface_rates

HEADROOM = 8.0  # surface levels go this many times higher, so that their tail is spent too
# Soil that saturates puts a knee into the curve, which needs closer levels than rock does.
NONLINEAR_STEP = 0.1
# Beyond its ends, in ln level, over which a rock curve is continued.
CONTINUATION = np.arange(1, 21) * 0.25


def surface_levels(rock_levels: Floats, step: float | None = None) -> Floats:
    """Levels [imt, level] even in ln, at most `step` apart, or else as far as those on rock."""
    first, last = rock_levels[:, 0], HEADROOM * rock_levels[:, -1]
    rock_steps = np.median(np.diff(np.log(rock_levels)), axis=1)  # the lowest may spread out
    steps = np.minimum(rock_steps, step or np.inf)
    return np.geomspace(first, last, math.ceil((np.log(last / first) / steps).max()) + 1, axis=1)


def convolve(
    rock: Curves, amplification: Amplification, levels: Floats | None = None, extend: bool = True
) -> Curves:
    """Surface curves at `levels` [imt, level], one for each rock site or for each function.

    With `extend`, a rock curve goes on as a power law below its first level, and by the rule of
    `products.pot.tail` above its last. Without, no motion lies outside them. NaN gives NaN.
    """
    levels = surface_levels(rock.levels) if levels is None else levels
    functions = amplification.table(len(rock.imts))
    if len({len(functions), len(rock.rates)} - {1}) > 1:
        raise InputError(
            f"{len(functions)} amplification functions do not fit {len(rock.rates)} sites. "
            "Give one function, one site, or a function for each site."
        )
    if np.any(functions[..., 3] < 0) or np.isinf(functions[..., :4]).any():
        raise InputError("An amplification is zero or infinite, or its sigma negative. Correct it.")
    count = max(len(functions), len(rock.rates))
    rates = np.empty((count, *levels.shape), np.result_type(rock.rates, np.float32))
    for index, imt in enumerate(rock.imts):
        known, given = rock.of(imt)
        table = np.minimum.accumulate(given.astype(np.float64), axis=1)
        if extend:
            known, table = _continued(known, table)
        steps = np.arange(1e-9, math.log(known[-1] / known[0]), STEP)
        fine = rates_at_levels(known, table, known[0] * np.exp(steps))
        own = np.ascontiguousarray(functions[:, index])
        found = surface_rates(math.log(known[0]), fine, own, np.log(levels[index]))
        rates[:, index] = np.minimum.accumulate(found, axis=1)
    return Curves(rock.imts, levels, rates)


def _continued(levels: Floats, rates: Floats) -> tuple[Floats, Floats]:
    first, second = rates[:, :1], rates[:, 1:2]
    fall = np.divide(first, second, out=np.ones_like(first), where=second > 0)
    below = first * fall ** (CONTINUATION[::-1] / math.log(levels[1] / levels[0]))
    higher = levels[-1] * np.exp(CONTINUATION)
    above = np.repeat(rates[:, -1:], higher.size, axis=1)
    if (unspent := rates[:, -1] > 0).any():
        above[unspent] = extended_rates(levels, rates[unspent], higher)
    lower = levels[0] / np.exp(CONTINUATION[::-1])
    return np.r_[lower, levels, higher], np.hstack([below, rates, above])
