"""Zhao et al. (2006): Japanese crustal, subduction interface and in-slab earthquakes."""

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
        ln_median = total(
            *source_terms,
            c.a * s.mag - LN_G_IN_CM_S2,
            c.e * (np.clip(s.hypo_depth, 15.0, 125.0) - 15.0),
            np.select([s.vs30 <= top for top in CLASS_TOPS], [c.C4, c.C3, c.C2, c.C1], c.CH),
            c.b * rrup - np.log(rrup + c.c * np.exp(c.d * s.mag)),
        )
        return ln_median, np.hypot(*self.split_sigma(c, s))

    def equivalent_vs30(self, vs30: Floats) -> Floats:
        classes = [vs30 <= top for top in CLASS_TOPS]
        return np.select(classes, [150.0, 300.0, 500.0, 800.0], 1500.0)


class ZhaoEtAl2006Asc(_Zhao2006):
    name = "ZhaoEtAl2006Asc"
    inputs = _Zhao2006.inputs | {"rake"}

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        reverse = (s.rake > 45.0) & (s.rake < 135.0)
        curvature = c.QC * (s.mag - 6.3) ** 2 + c.WC
        return self.with_source_term(c, s, s.rrup, c.FR * reverse, curvature)

    def split_sigma(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        return c.tauC, c.phi


class ZhaoEtAl2006SInter(_Zhao2006):
    name = "ZhaoEtAl2006SInter"

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        return self.with_source_term(c, s, s.rrup, c.SI + c.QI * (s.mag - 6.3) ** 2 + c.WI)

    def split_sigma(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        return c.tauI, c.phi


class ZhaoEtAl2006SSlab(_Zhao2006):
    name = "ZhaoEtAl2006SSlab"

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        rrup = np.where(s.rrup == 0.0, 0.1, s.rrup)  # the slab's path term has a pole at 0
        curvature = c.PS * (s.mag - 6.5) + c.QS * (s.mag - 6.5) ** 2 + c.WS
        return self.with_source_term(c, s, rrup, c.SS + curvature, c.SSL * np.log(rrup))

    def split_sigma(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        return c.tauS, c.phi
