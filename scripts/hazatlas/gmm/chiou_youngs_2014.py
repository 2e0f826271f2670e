"""Chiou & Youngs (2014), Earthquake Spectra 30(3), 1117-1153: California, no directivity."""

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.chiou_youngs import SoilResponse, magnitude_scaling
from hazatlas.gmm.coefficients import Coefficients, CoefficientTable
from hazatlas.gmm.tabulated import SplitSigmaModel
from hazatlas.gmm.terms import ROTD50, limits, ln_hypot, total

LONGEST_FLOORED_PERIOD = 0.3  # up to here, a spectral ordinate is never below the PGA


class ChiouYoungs2014(SplitSigmaModel):
    name = "ChiouYoungs2014"
    table = CoefficientTable("chiou_youngs_2014")
    inputs = frozenset(
        {"mag", "rake", "dip", "ztor", "rrup", "rjb", "rx", "vs30", "vs30_measured", "z1pt0"}
    )
    component = ROTD50
    valid_range = limits(mag=(3.5, 8.5), rrup=(0.0, 300.0), vs30=(180.0, 1500.0))

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        response = _response(c, s)
        ln_median = response.ln_median(_basin_term(c, s))
        floored = (c.period > 0.0) & (c.period <= LONGEST_FLOORED_PERIOD)
        if floored.any():
            pga = self.table.pga()
            ln_pga = _response(pga, s).ln_median(_basin_term(pga, s))
            np.maximum(ln_median, ln_pga, out=ln_median, where=floored)
        return ln_median, response.sigma()

    def split_sigma(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        return _response(c, s).tau_and_phi()


def _response(c: Coefficients, s: Scenario) -> SoilResponse:
    reverse = (s.rake >= 30.0) & (s.rake <= 150.0)
    normal = (s.rake >= -120.0) & (s.rake <= -60.0)
    smallness = 1.0 / np.cosh(2.0 * np.maximum(s.mag - 4.5, 0.0))
    root_of_typical_ztor = np.where(  # eqs. 4, 5
        reverse,
        2.704 - 1.226 * np.maximum(s.mag - 5.849, 0.0),
        2.673 - 1.136 * np.maximum(s.mag - 4.97, 0.0),
    )
    near_field = c.c5 * np.cosh(c.c6 * np.maximum(s.mag - c.chm, 0.0))
    anelastic_slope = c.cg1 + c.cg2 / np.cosh(np.maximum(s.mag - c.cg3, 0.0))
    ln_rock = total(  # eq. 11: magnitude, style of faulting, depth to the top, then
        magnitude_scaling(c, s.mag, c.c3),
        (c.c1a + c.c1c * smallness) * reverse + (c.c1b + c.c1d * smallness) * normal,
        (c.c7 + c.c7b * smallness) * (s.ztor - np.maximum(root_of_typical_ztor, 0.0) ** 2),
        c.c11b * smallness * np.cos(np.radians(s.dip)) ** 2,  # dip
        -2.1 * np.log(s.rrup + near_field) + 1.6 * ln_hypot(s.rrup, 50.0),  # geometric spreading
        anelastic_slope * s.rrup,  # anelastic attenuation
        _hanging_wall_term(c, s),
    )
    return SoilResponse(c, s, ln_rock, last_sigma_magnitude=6.5)


def _hanging_wall_term(c: Coefficients, s: Scenario) -> Floats:  # eq. 11
    if np.all(s.dip == 90.0):
        return np.zeros(())
    nearness = 1.0 - np.sqrt(s.rjb**2 + s.ztor**2) / (s.rrup + 1.0)
    weight = (s.rx >= 0.0) * np.cos(np.radians(s.dip)) * nearness
    return c.c9 * (c.c9a + (1.0 - c.c9a) * np.tanh(s.rx / c.c9b)) * weight


def _basin_term(c: Coefficients, s: Scenario) -> Floats:  # eq. 12
    typical = ((s.vs30**4 + 570.94**4) / (1360.0**4 + 570.94**4)) ** (-7.15 / 4.0)  # eq. 1
    excess = np.where(s.z1pt0 > 0.0, s.z1pt0 - typical, 0.0)  # none where the depth is unknown
    return c.phi5 * (1.0 - np.exp(-excess / 300.0))
