"""The Eurocode 8 spectrum type that a disaggregation implies."""

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.gmm.base import MagnitudeScale

# Type 2 is for sites where the earthquakes that contribute most have Ms of 5.5 or less. The
# conversion is that of Italy's national model: Mw = 1.938 + 0.673 Ms.
_TYPE_2_LIMITS = {"Ms": 5.5, "Mw": 1.938 + 0.673 * 5.5}


def type_2_limit(scale: MagnitudeScale, chosen: float | None = None) -> float:
    """The largest magnitude that implies type 2, unless another is `chosen`."""
    return chosen or _TYPE_2_LIMITS[scale]


def spectrum_type(magnitude: ArrayLike, limit: float) -> Floats:
    """1 or 2; NaN where the magnitude is."""
    magnitude = np.asarray(magnitude, dtype=np.float64)
    return np.where(np.isnan(magnitude), np.nan, np.where(magnitude <= limit + 1e-6, 2.0, 1.0))
