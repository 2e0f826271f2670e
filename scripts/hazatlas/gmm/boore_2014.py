"""Boore, Stewart, Seyhan & Atkinson (2014), Earthquake Spectra 30(3), 1057-1085: global."""

import math

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.coefficients import Coefficients, CoefficientTable
from hazatlas.gmm.tabulated import SplitSigmaModel
from hazatlas.gmm.terms import ROTD50, faulting_styles, limits, ramp, total

REFERENCE_VS30 = 760.0


class BooreEtAl2014(SplitSigmaModel):  # with no basin term
    name = "BooreEtAl2014"
    table = CoefficientTable("boore_2014")
    inputs = frozenset({"mag", "rake", "rjb", "vs30"})
    component = ROTD50
    valid_range = limits(mag=(3.0, 8.5), rjb=(0.0, 300.0), vs30=(150.0, 1500.0))

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        site = c.c * np.log(np.minimum(s.vs30, c.Vc) / REFERENCE_VS30)  # eq. 6: linear site term
        if np.any(s.vs30 < REFERENCE_VS30):  # eqs. 7, 8: non-linear site term and its slope
            vs30 = np.minimum(s.vs30, REFERENCE_VS30)
            slope = c.f4 * (np.exp(c.f5 * (vs30 - 360.0)) - np.exp(c.f5 * (REFERENCE_VS30 - 360.0)))
            site = site + slope * np.log1p(np.exp(_ln_on_rock(self.table.pga(), s)) / 0.1)
        tau, phi = self.split_sigma(c, s)
        return _ln_on_rock(c, s) + site, np.sqrt(tau**2 + phi**2)  # eqs. 1, 13

    def split_sigma(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        size = ramp(s.mag, 4.5, 5.5)  # eqs. 14, 17: tau and phi by magnitude
        remoteness = np.log(np.clip(s.rjb, c.R1, c.R2) / c.R1) / np.log(c.R2 / c.R1)  # eq. 16
        softness = ramp(np.log(s.vs30), math.log(300.0), math.log(225.0))  # eq. 15
        # OpenQuake takes the reduction twice at exactly 225 m/s, and jobs must get its numbers.
        softness = softness + (s.vs30 == 225.0)
        phi = total(c.phi1 + (c.phi2 - c.phi1) * size, c.DfR * remoteness, -c.DfV * softness)
        return c.tau1 + (c.tau2 - c.tau1) * size, phi


def _ln_on_rock(c: Coefficients, s: Scenario) -> Floats:
    excess = s.mag - c.Mh
    distance = np.sqrt(s.rjb**2 + c.h**2)  # eq. 4
    return total(
        np.select(faulting_styles(s.rake), [c.e1, c.e2, c.e3], c.e0),  # eq. 2: style of faulting
        np.where(excess <= 0.0, c.e4 * excess + c.e5 * excess**2, c.e6 * excess),  # eq. 2
        (c.c1 + c.c2 * (s.mag - 4.5)) * np.log(distance),  # eq. 3: geometric spreading
        (c.c3 + c.Dc3) * (distance - 1.0),  # eq. 3: anelastic attenuation
    )
