"""The SHARE project's adjustment of eastern North American models to Europe."""

import math

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.gmm.coefficients import Coefficients

NORMAL_OVER_STRIKE_SLIP = 0.95
# The mechanisms that the original models are taken to average over.
NORMAL_SHARE = 0.01
REVERSE_SHARE = 0.81


def ln_share_adjustment(c: Coefficients, rake: Floats) -> Floats:
    """From hard rock to a Vs30 of 800 m/s, and from the average mechanism to this one."""
    reverse = (rake > 30.0) & (rake <= 150.0)
    normal = (rake > -120.0) & (rake <= -60.0)
    return (
        np.log(c.AFrock)  # rock
        + np.log(c.Frss) * (reverse - REVERSE_SHARE)  # reverse faulting
        + math.log(NORMAL_OVER_STRIKE_SLIP) * (normal - NORMAL_SHARE)  # normal faulting
    )
