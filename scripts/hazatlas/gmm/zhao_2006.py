"""Zhao et al. (2006), Bull. Seismol. Soc. Am. 96(3), 898-913: Japan; crust, interface and slab."""

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.coefficients import Coefficients, CoefficientTable
from hazatlas.gmm.tabulated import SplitSigmaModel
from hazatlas.gmm.terms import GEOMETRIC_MEAN, LN_G_IN_CM_S2, limits, total

CLASS_TOPS = (200.0, 300.0, 600.0, 1100.0)  # Vs30 of soft soil, medium soil, hard soil and rock


class _Zhao2006(SplitSigmaModel):
    table = CoefficientTable("zhao_2006")
    inputs = frozenset({"mag", "hypo_depth", "rrup", "vs30"})
    component = GEOMETRIC_MEAN
    valid_range = limits(mag=(5.0, 8.3), rrup=(0.0, 300.0))

    def with_source_term(
        self, c: Coefficients, s: Scenario, rrup: Floats, *source_terms: Floats
    ) -> tuple[Floats, Floats]:
        ln_median = total(  # eq. 1, with the site classes of table 2
            *source_terms,
            c.a * s.mag - LN_G_IN_CM_S2,  # magnitude
            c.e * (np.clip(s.hypo_depth, 15.0, 125.0) - 15.0),  # depth
            np.select([s.vs30 <= top for top in CLASS_TOPS], [c.C4, c.C3, c.C2, c.C1], c.CH),
            c.b * rrup - np.log(rrup + c.c * np.exp(c.d * s.mag)),  # distance
        )
        return ln_median, np.hypot(*self.split_sigma(c, s))  # eq. 3: sigma

    def equivalent_vs30(self, vs30: Floats) -> Floats:
        classes = [vs30 <= top for top in CLASS_TOPS]
        return np.select(classes, [150.0, 300.0, 500.0, 800.0], 1500.0)


class ZhaoEtAl2006Asc(_Zhao2006):
    name = "ZhaoEtAl2006Asc"
    inputs = _Zhao2006.inputs | {"rake"}

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        reverse = (s.rake > 45.0) & (s.rake < 135.0)  # eq. 1: style of faulting
        curvature = c.QC * (s.mag - 6.3) ** 2 + c.WC  # eq. 5: magnitude squared
        return self.with_source_term(c, s, s.rrup, c.FR * reverse, curvature)

    def split_sigma(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        return c.tauC, c.phi


class ZhaoEtAl2006SInter(_Zhao2006):
    name = "ZhaoEtAl2006SInter"

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        """The interface term of eq. 1, and the magnitude squared of eq. 5."""
        return self.with_source_term(c, s, s.rrup, c.SI + c.QI * (s.mag - 6.3) ** 2 + c.WI)

    def split_sigma(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        return c.tauI, c.phi


class ZhaoEtAl2006SSlab(_Zhao2006):
    name = "ZhaoEtAl2006SSlab"

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        rrup = np.where(s.rrup == 0.0, 0.1, s.rrup)  # the slab's path term has a pole at 0
        curvature = c.PS * (s.mag - 6.5) + c.QS * (s.mag - 6.5) ** 2 + c.WS  # eq. 5
        return self.with_source_term(c, s, rrup, c.SS + curvature, c.SSL * np.log(rrup))  # eq. 1

    def split_sigma(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        return c.tauS, c.phi
