"""Levels at given rates and rates at given levels, on many curves at once."""

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats, Reals
from hazatlas.core.errors import InputError
from hazatlas.core.loglog import evaluate_curves, invert_curves


def kernel_inputs(levels: ArrayLike, rates: ArrayLike) -> tuple[Floats, Reals]:
    """ln levels [level] and rates [site, level], checked and laid out for the kernels."""
    levels, table = np.asarray(levels, dtype=np.float64), np.atleast_2d(rates)
    if levels.ndim != 1 or levels.size < 2 or table.shape[1:] != levels.shape:
        raise InputError(
            f"Levels of shape {levels.shape} do not fit rates of shape {table.shape}. "
            "Give two or more levels, and one rate for each site and level."
        )
    if not (levels[0] > 0 and np.all(np.diff(levels) > 0)):
        raise InputError("The levels must be positive and ascending. Sort them with their rates.")
    precision = np.float32 if table.dtype == np.float32 else np.float64
    return np.log(levels), np.require(table, precision, ["C", "W"])


def levels_at_rates(levels: ArrayLike, rates: ArrayLike, targets: ArrayLike) -> Floats:
    """The level [site, target] with each annual rate; NaN where a curve does not reach it."""
    return invert_curves(*kernel_inputs(levels, rates), np.array(targets, np.float64, ndmin=1))


def rates_at_levels(levels: ArrayLike, rates: ArrayLike, wanted: ArrayLike) -> Floats:
    """The annual rate at the levels `wanted` ([k] or [site, k]); NaN outside a curve."""
    x, table = kernel_inputs(levels, rates)
    wanted_x = np.log(np.array(wanted, np.float64, ndmin=2))
    shape = (table.shape[0], wanted_x.shape[1])
    return evaluate_curves(x, table, np.broadcast_to(wanted_x, shape).copy())
