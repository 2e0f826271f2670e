"""The demand of a spectrum on a yielding oscillator (Cito & Iervolino 2020, section 6)."""

import math
from dataclasses import dataclass

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.constants import GRAVITY


def spectral_displacement(acceleration: Floats | float, period: Floats | float) -> Floats:
    """The displacement in m of an elastic oscillator, from its acceleration in g."""
    return np.asarray(acceleration) * GRAVITY * (np.asarray(period) / (2 * math.pi)) ** 2


@dataclass(frozen=True)
class Demand:
    """What one spectrum asks of a structure."""

    acceleration: float  # g, elastic, at the structure's period
    strength_reduction: float  # R: that acceleration over the yield acceleration
    ductility: float  # at the performance point; NaN where the spectrum has too few periods


def demand(periods: Floats, spectrum: Floats, period: float, yield_acceleration: float) -> Demand:
    """R, and the ductility by the N2 method (Fajfar 1999). `period` is one of `periods`."""
    acceleration = float(spectrum[periods == period].item())
    reduction = acceleration / yield_acceleration
    if not reduction > 1:
        return Demand(acceleration, reduction, reduction)
    # Displacements equal the elastic ones past the corner period, and are larger before it.
    stretch = np.maximum(corner_period(periods, spectrum) / period, 1.0)
    return Demand(acceleration, reduction, float(1 + (reduction - 1) * stretch))


def corner_period(periods: Floats, spectrum: Floats) -> float:
    """Where constant acceleration meets constant velocity, each taken at its peak.

    NaN unless the spectrum has periods on both plateaus: from 0.1 to 0.4 s, and of 1 s or more.
    """
    known = np.isfinite(spectrum)
    periods, spectrum = periods[known], spectrum[known]
    if not (np.any((periods >= 0.1) & (periods <= 0.4)) and np.any(periods >= 1)):
        return math.nan
    return float((spectrum * periods).max() / spectrum.max())
