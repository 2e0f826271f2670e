"""Bindi et al. (2011), Bull. Earthq. Eng. 9(6), 1899-1920: Italy, on Eurocode 8's ground types."""

import numpy as np

from hazatlas.core.arrays import Bools, Floats
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.coefficients import Coefficients, CoefficientTable
from hazatlas.gmm.tabulated import SplitSigmaModel
from hazatlas.gmm.terms import GEOMETRIC_MEAN, LN_10, faulting_styles, limits, ln_from_cm, total

HINGE_MAGNITUDE = 6.75


class BindiEtAl2011(SplitSigmaModel):
    """As in OpenQuake, a Vs30 of 0 stands for ground type E, which no velocity defines."""

    name = "BindiEtAl2011"
    table = CoefficientTable("bindi_2011")
    inputs = frozenset({"mag", "rake", "rjb", "vs30"})
    component = GEOMETRIC_MEAN
    valid_range = limits(mag=(4.0, 6.9), rjb=(0.0, 200.0))

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        below_hinge = np.minimum(s.mag - HINGE_MAGNITUDE, 0.0)
        distance = np.sqrt(s.rjb**2 + c.h**2)
        strike_slip, normal, reverse = faulting_styles(s.rake)
        log10_motion = total(
            c.e1 + c.b1 * below_hinge + c.b2 * below_hinge**2,  # eq. 1: magnitude
            (c.c1 + c.c2 * (s.mag - 5.0)) * np.log10(distance),  # eq. 1: geometric spreading
            c.c3 * (1.0 - distance),  # eq. 1: anelastic attenuation
            c.f1 * normal + c.f2 * reverse + c.f3 * strike_slip,  # eq. 1: style of faulting
            np.select(_ground_types(s.vs30), [c.sE, c.sD, c.sC, c.sB], 0.0),  # eq. 1: site
        )
        return LN_10 * log10_motion + ln_from_cm(c.period), LN_10 * c.sigma

    def split_sigma(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        return LN_10 * c.tau, LN_10 * c.phi

    def equivalent_vs30(self, vs30: Floats) -> Floats:
        return np.select(_ground_types(vs30), [0.0, 150.0, 300.0, 500.0], 800.0)


def _ground_types(vs30: Floats) -> list[Bools]:
    """E, D, C and B: the first that holds counts."""
    return [vs30 == 0.0, vs30 < 180.0, vs30 < 360.0, vs30 < 800.0]
