"""Units and small terms that several models share."""

import math
from collections.abc import Mapping
from types import MappingProxyType

import numpy as np

from hazatlas.core.arrays import Bools, Floats
from hazatlas.core.constants import GRAVITY

LN_10 = math.log(10.0)
LN_G_IN_CM_S2 = math.log(100.0 * GRAVITY)

GEOMETRIC_MEAN = "geometric mean"
LARGER_HORIZONTAL = "larger horizontal"
GMROTI50 = "GMRotI50"
ROTD50 = "RotD50"
RANDOM_HORIZONTAL = "random horizontal"


def faulting_styles(rake: Floats) -> tuple[Bools, Bools, Bools]:
    """Strike-slip (within 30 degrees of horizontal), normal, reverse. A NaN rake is none."""
    return (
        (np.abs(rake) <= 30.0) | (np.abs(rake) >= 150.0),
        (rake > -150.0) & (rake < -30.0),
        (rake > 30.0) & (rake < 150.0),
    )


def ln_from_cm(period: Floats) -> Floats:
    """What turns ln cm/s2 into ln g. PGV, whose period is infinite, stays in cm/s."""
    return np.where(np.isfinite(period), -LN_G_IN_CM_S2, 0.0)


def ln_hypot(distance: Floats, depth: float | Floats) -> Floats:
    """ln sqrt(distance^2 + depth^2), several times faster than through np.hypot."""
    return 0.5 * np.log(distance**2 + depth**2)


def total(*terms: Floats) -> Floats:
    """The sum, smallest arrays first, so that few additions have the full broadcast size."""
    first, *others = sorted(terms, key=np.size)
    return sum(others, first)


def ramp(x: Floats, start: float | Floats, end: float | Floats) -> Floats:
    """0 up to `start`, 1 from `end`, and linear between."""
    return np.clip((x - start) / (end - start), 0.0, 1.0)


def depth_or_default(depth: Floats, default: Floats) -> Floats:
    """A basin depth, or `default` where it is unknown: NaN, or OpenQuake's -999."""
    return np.where(depth >= 0.0, depth, default)


def share_extrapolation(ln_median: Floats, period: Floats, divisors: dict[float, float]) -> Floats:
    """Extend a model to long periods as the SHARE project's OpenQuake classes do.

    It is the logarithm that they divide, and only at exactly these periods.
    """
    divisor = np.select([period == key for key in divisors], list(divisors.values()), 1.0)
    return ln_median if np.all(divisor == 1.0) else ln_median / divisor


def limits(**ranges: tuple[float, float]) -> Mapping[str, tuple[float, float]]:
    """A model's valid range, by field of Scenario."""
    return MappingProxyType(ranges)
