"""Cauzzi & Faccioli (2008), J. Seismol. 12, 453-475: worldwide, to 20 s.

Revised by Faccioli, Bianchini & Villani (2010), University of Tokyo Symposium on Long-Period
Ground Motion and Urban Disaster Mitigation.
"""

from abc import abstractmethod

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.constants import GRAVITY
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.coefficients import Coefficients, CoefficientTable
from hazatlas.gmm.tabulated import TabulatedModel
from hazatlas.gmm.terms import GEOMETRIC_MEAN, LN_10, limits, total


class _DisplacementModel(TabulatedModel):
    """The equations give PGA in m/s2, PGV in cm/s, and spectral displacement in cm."""

    component = GEOMETRIC_MEAN

    @abstractmethod
    def distance(self, c: Coefficients, s: Scenario) -> Floats:
        """The distance whose logarithm attenuates the motion, in km."""

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        normal = (s.rake > -120.0) & (s.rake <= -60.0)
        reverse = (s.rake > 30.0) & (s.rake <= 150.0)
        site = np.select([s.vs30 < 180.0, s.vs30 < 360.0, s.vs30 < 800.0], [c.aD, c.aC, c.aB], 0.0)
        ln_median = total(
            LN_10 * (c.a1 + c.a2 * s.mag) + _ln_conversion_to_g(c.period),  # eq. 2: magnitude
            LN_10 * np.select([normal, reverse], [c.aN, c.aR], c.aS),  # eq. 5: style of faulting
            LN_10 * site,  # eq. 2 (2010: eq. 3): site
            c.a3 * np.log(self.distance(c, s)),  # eq. 2: distance
        )
        return ln_median, LN_10 * c.sigma

    def equivalent_vs30(self, vs30: Floats) -> Floats:
        return np.select([vs30 < 180.0, vs30 < 360.0, vs30 < 800.0], [150.0, 300.0, 500.0], 800.0)


class CauzziFaccioli2008(_DisplacementModel):
    name = "CauzziFaccioli2008"
    table = CoefficientTable("cauzzi_faccioli_2008")
    inputs = frozenset({"mag", "rake", "rhypo", "vs30"})
    valid_range = limits(mag=(5.0, 7.2), rhypo=(0.0, 150.0))

    def distance(self, c: Coefficients, s: Scenario) -> Floats:
        return np.maximum(s.rhypo, 15.0)  # the model has no near-field saturation of its own


class FaccioliEtAl2010(_DisplacementModel):
    name = "FaccioliEtAl2010"
    table = CoefficientTable("faccioli_2010")
    inputs = frozenset({"mag", "rake", "rrup", "vs30"})
    valid_range = limits(mag=(4.5, 7.6), rrup=(0.0, 200.0))

    def distance(self, c: Coefficients, s: Scenario) -> Floats:
        return s.rrup + c.a4 * np.exp(LN_10 * c.a5 * s.mag)  # eq. 2 of 2010: saturation


def _ln_conversion_to_g(period: Floats) -> Floats:
    spectral = (period > 0.0) & np.isfinite(period)
    angular_frequency = 2.0 * np.pi / np.where(spectral, period, 1.0)
    to_g = np.where(spectral, 0.01 * angular_frequency**2, 1.0) / GRAVITY
    return np.log(np.where(np.isfinite(period), to_g, 1.0))
