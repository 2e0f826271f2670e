"""The factors that carry POT to another site class (Cito & Iervolino 2020, equation 6)."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.measures import Imt
from hazatlas.gmm.base import OutOfRange, Scenario
from hazatlas.model.hazard_model import HazardModel

# A Vs30 inside each of Eurocode 8's ground types, in m/s.
GROUND_TYPES = {"A": 900.0, "B": 500.0, "C": 270.0, "D": 150.0}


def ground_factors(model: HazardModel, imts: Sequence[Imt], vs30: float) -> Floats | None:
    """Motion on each ground type over that on `vs30`, as [ground type, imt].

    None unless the ground scales every earthquake's motion alike, which the equation needs.
    """
    mag, km, rake, speed = np.meshgrid(
        [4.5, 6.0, 7.5], [1.0, 30.0, 200.0], [-90.0, 0.0, 90.0], [vs30, *GROUND_TYPES.values()]
    )
    scenario = Scenario(mag=mag, rake=rake, vs30=speed, repi=km, rjb=km, rrup=km, rhypo=km)
    ln_factors = []
    for branch in chain(*model.branches.values()):
        if any(getattr(scenario, name) is None for name in branch.gmm.inputs):
            return None
        in_range = np.maximum(mag, branch.gmm.nearest_magnitude(4.5))
        try:
            ln_median, sigma = branch.motion(replace(scenario, mag=in_range), imts)
        except OutOfRange:
            return None
        if not np.allclose(sigma, sigma[..., :1], rtol=0, atol=1e-9):
            return None
        shift = ln_median[..., 1:] - ln_median[..., :1]
        ln_factors.append(shift.reshape(len(imts), -1, len(GROUND_TYPES)))
    every = np.concatenate(ln_factors, axis=1)
    return np.exp(every[:, 0].T) if np.ptp(every, axis=1).max() < 1e-9 else None
