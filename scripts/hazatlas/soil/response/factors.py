"""Amplification factors that do not depend on frequency (Barani & Spallarossa, section 3)."""

import numpy as np

from hazatlas.core.arrays import Floats

# The first and last period in s, and the power of the period that makes pseudo-velocity of Sa.
BANDS = {"Fa": (0.05, 2.5, 0), "Ca": (0.01, 0.5, 0), "Cv": (0.4, 2.0, 1)}
LONGEST_CA_PERIOD = 0.5  # s
FACTOR_PERIODS = np.unique(
    np.r_[0.01, 0.02, 0.03, 0.4, 0.5, 2, np.geomspace(0.05, 2.5, 64).round(4)]
)


def intensity(name: str, spectra: Floats) -> Floats:
    """Equation 3, up to a constant, of spectra [..., FACTOR_PERIODS]."""
    first, last, power = BANDS[name]
    inside = (first <= FACTOR_PERIODS) & (last >= FACTOR_PERIODS)
    periods = FACTOR_PERIODS[inside]
    return np.trapezoid(spectra[..., inside] * periods**power, periods)


def factor_for(period: float, split: bool) -> str:
    """The factor that holds at a period: Fa throughout, or else Ca with Cv."""
    return "Fa" if not split else "Ca" if period <= LONGEST_CA_PERIOD else "Cv"
