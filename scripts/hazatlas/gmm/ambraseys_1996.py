"""Ambraseys, Simpson & Bommer (1996), Earthq. Eng. Struct. Dyn. 25(4), 371-400, as in MPS04.

From magnitude 6, Italy's national model converts the epicentral distance to a fault distance, and
scales the median by style of faulting (Bommer et al. 2003), as Montaldo et al. (2005) describe.
"""

import math

import numpy as np

from hazatlas.core.arrays import Bools, Floats
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.coefficients import Coefficients, CoefficientTable
from hazatlas.gmm.tabulated import TabulatedModel
from hazatlas.gmm.terms import LARGER_HORIZONTAL, LN_10, faulting_styles, limits, ln_hypot

LARGE_MAGNITUDE = 6.0
ROUND_OFF = 1e-9  # a magnitude built by adding steps may fall just short of 6


class _Ambraseys1996(TabulatedModel):
    table = CoefficientTable("ambraseys_1996")
    inputs = frozenset({"mag", "rake", "repi", "vs30"})
    component = LARGER_HORIZONTAL

    def equivalent_vs30(self, vs30: Floats) -> Floats:
        return np.select([vs30 <= 360.0, vs30 <= 750.0], [300.0, 500.0], 800.0)


class Ambraseys1996Italy(_Ambraseys1996):
    """Takes surface-wave magnitudes, and only the 47 published periods."""

    name = "Ambraseys1996Italy"
    magnitude_scale = "Ms"
    valid_range = limits(mag=(4.0, 7.5), repi=(0.0, 230.2))  # 200 km from the fault

    def check_imt(self, imt: Imt) -> None:
        if not imt.is_spectral:
            super().check_imt(imt)
        if imt not in self.imts:
            nearest = sorted(sorted(self.imts, key=lambda own: abs(own.period - imt.period))[:2])
            raise InputError(
                f"{self.name} has no {imt}: it has PGA and 46 periods from 0.1 to 2 s. "
                f"The nearest are {nearest[0]} and {nearest[1]}."
            )

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        return _ln_median(c, s, s.mag, s.mag >= LARGE_MAGNITUDE - ROUND_OFF), LN_10 * c.sigma


class AmbraseysEtAl1996(_Ambraseys1996):
    """OpenQuake's form: takes moment magnitudes, and starts the corrections at Mw 6."""

    name = "AmbraseysEtAl1996"
    valid_range = limits(mag=(4.63, 6.99), repi=(0.0, 230.2))  # Ms 4 to 7.5

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        surface_wave_magnitude = (s.mag - 1.938) / 0.673  # Gruppo di Lavoro MPS (2004), appendix 1
        return _ln_median(c, s, surface_wave_magnitude, s.mag >= LARGE_MAGNITUDE), LN_10 * c.sigma


def _ln_median(c: Coefficients, s: Scenario, ms: Floats, large: Bools) -> Floats:
    """Magnitude, site, faulting (Montaldo et al., table 2) and distance (their eq. 3)."""
    distance = np.where(large, np.maximum(0.0, -3.5525 + 0.8845 * s.repi), s.repi)
    strike_slip, normal, reverse = faulting_styles(s.rake)
    style = math.log(0.93) * strike_slip + math.log(0.88) * normal + math.log(1.13) * reverse
    site = c.ca * ((s.vs30 > 360.0) & (s.vs30 <= 750.0)) + c.cs * (s.vs30 <= 360.0)
    return LN_10 * (c.c1 + c.c2 * ms + site) + large * style + c.c4 * ln_hypot(distance, c.h0)
