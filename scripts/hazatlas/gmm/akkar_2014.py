"""Akkar, Sandikkaya & Bommer (2014), Bull. Earthq. Eng. 12(1), 359-387: Europe, Middle East."""

from typing import ClassVar

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.coefficients import Coefficients, CoefficientTable
from hazatlas.gmm.tabulated import SplitSigmaModel
from hazatlas.gmm.terms import GEOMETRIC_MEAN, limits, ln_hypot, total

HINGE_MAGNITUDE = 6.75
REFERENCE_VS30 = 750.0
STIFFEST_VS30 = 1000.0


class _Akkar2014(SplitSigmaModel):  # equations are numbered as in the authors' manuscript
    component = GEOMETRIC_MEAN
    measure: ClassVar[str]

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        distance = getattr(s, self.measure)
        stiffness = np.minimum(s.vs30, STIFFEST_VS30) / REFERENCE_VS30
        site = c.b1 * np.log(stiffness)  # eq. 3: linear site term
        if np.any(stiffness < 1.0):  # eq. 3a: non-linear site term
            pga = np.exp(_ln_on_rock(self.table.pga(), s, distance))
            power = np.minimum(stiffness, 1.0) ** c.n
            site = site + c.b2 * np.log((pga + c.c * power) / ((pga + c.c) * power))
        return _ln_on_rock(c, s, distance) + site, np.hypot(c.tau, c.phi)  # eq. 1

    def split_sigma(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        return c.tau, c.phi

    def equivalent_vs30(self, vs30: Floats) -> Floats:
        return np.minimum(vs30, STIFFEST_VS30)


class AkkarEtAlRjb2014(_Akkar2014):
    name = "AkkarEtAlRjb2014"
    table = CoefficientTable("akkar_2014_rjb")
    measure = "rjb"
    inputs = frozenset({"mag", "rake", "rjb", "vs30"})
    valid_range = limits(mag=(4.0, 8.0), rjb=(0.0, 200.0), vs30=(150.0, 1200.0))


class AkkarEtAlRepi2014(_Akkar2014):
    name = "AkkarEtAlRepi2014"
    table = CoefficientTable("akkar_2014_repi")
    measure = "repi"
    inputs = frozenset({"mag", "rake", "repi", "vs30"})
    valid_range = limits(mag=(4.0, 8.0), repi=(0.0, 200.0), vs30=(150.0, 1200.0))


class AkkarEtAlRhyp2014(_Akkar2014):
    name = "AkkarEtAlRhyp2014"
    table = CoefficientTable("akkar_2014_rhyp")
    measure = "rhypo"
    inputs = frozenset({"mag", "rake", "rhypo", "vs30"})
    valid_range = limits(mag=(4.0, 8.0), rhypo=(0.0, 200.0), vs30=(150.0, 1200.0))


def _ln_on_rock(c: Coefficients, s: Scenario, distance: Floats) -> Floats:
    excess = s.mag - HINGE_MAGNITUDE
    normal = (s.rake > -135.0) & (s.rake < -45.0)
    reverse = (s.rake > 45.0) & (s.rake < 135.0)
    return total(  # eq. 2: magnitude, then
        c.a1 + np.where(excess <= 0.0, c.a2, c.a7) * excess + c.a3 * (8.5 - s.mag) ** 2,
        c.a8 * normal + c.a9 * reverse,  # style of faulting
        (c.a4 + c.a5 * excess) * ln_hypot(distance, c.a6),  # distance
    )
