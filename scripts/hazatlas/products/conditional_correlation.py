"""The correlation of spectral residuals at two periods.

Baker & Jayaram (2008), Earthquake Spectra 24(1), doi:10.1193/1.2857544. Fitted from 0.01 to 10 s.
"""

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats

_SHORTEST = 0.01  # s; stands for PGA, and for any shorter period
_CORNER = 0.109  # s


def baker_jayaram_2008(period: ArrayLike, other: ArrayLike) -> Floats:
    """The correlation coefficient between periods in s, which broadcast against each other."""
    short = np.maximum(np.minimum(period, other), _SHORTEST)
    long = np.maximum(np.maximum(period, other), _SHORTEST)
    c1 = 1 - np.sin(0.366 * np.log(np.maximum(long, _CORNER) / np.maximum(short, _CORNER)))
    onset = 1 / (1 + np.exp(5 - 100 * long))
    c2 = 1 - 0.105 * onset * (long - short) / (long - 0.0099)
    c4 = c1 + 0.5 * (np.sqrt(c1) - c1) * (1 + np.cos(np.pi * short / _CORNER))
    return np.select(
        [long < _CORNER, short > _CORNER, long < 0.2], [c2, c1, np.minimum(c2, c4)], default=c4
    )
