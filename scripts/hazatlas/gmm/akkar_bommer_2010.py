"""Akkar & Bommer (2010), Seismol. Res. Lett. 81(2), 195-206: Europe and the Middle East."""

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.coefficients import Coefficients, CoefficientTable
from hazatlas.gmm.tabulated import SplitSigmaModel
from hazatlas.gmm.terms import (
    GEOMETRIC_MEAN,
    LN_10,
    limits,
    ln_from_cm,
    ln_hypot,
    share_extrapolation,
    total,
)


class AkkarBommer2010(SplitSigmaModel):
    name = "AkkarBommer2010"
    table = CoefficientTable("akkar_bommer_2010")
    inputs = frozenset({"mag", "rake", "rjb", "vs30"})
    component = GEOMETRIC_MEAN
    valid_range = limits(mag=(5.0, 7.6), rjb=(0.0, 100.0))

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        normal = (s.rake >= -135.0) & (s.rake <= -45.0)
        reverse = (s.rake >= 45.0) & (s.rake <= 135.0)
        site = np.select([s.vs30 < 360.0, s.vs30 <= 750.0], [c.b7, c.b8], 0.0)
        ln_median = total(
            LN_10 * (c.b1 + c.b2 * s.mag + c.b3 * s.mag**2) + ln_from_cm(c.period),  # eq. 1: size
            LN_10 * (c.b9 * normal + c.b10 * reverse),  # eq. 1: style of faulting
            LN_10 * site,  # eq. 1: site
            (c.b4 + c.b5 * s.mag) * ln_hypot(s.rjb, c.b6),  # eq. 1: distance
        )
        return share_extrapolation(ln_median, c.period, {4.0: 0.8}), LN_10 * c.sigma

    def split_sigma(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        return LN_10 * c.tau, LN_10 * c.phi  # eq. 2: the parts of sigma

    def equivalent_vs30(self, vs30: Floats) -> Floats:
        return np.select([vs30 < 360.0, vs30 <= 750.0], [300.0, 500.0], 800.0)
