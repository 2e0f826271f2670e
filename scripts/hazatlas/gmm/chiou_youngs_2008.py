"""Chiou & Youngs (2008), Earthquake Spectra 24(1), 173-215: NGA, crustal main shocks."""

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.chiou_youngs import SoilResponse, magnitude_scaling
from hazatlas.gmm.coefficients import Coefficients, CoefficientTable
from hazatlas.gmm.tabulated import SplitSigmaModel
from hazatlas.gmm.terms import GMROTI50, depth_or_default, limits, ln_hypot, total


class ChiouYoungs2008(SplitSigmaModel):
    name = "ChiouYoungs2008"
    table = CoefficientTable("chiou_youngs_2008")
    inputs = frozenset(
        {"mag", "rake", "dip", "ztor", "rrup", "rjb", "rx", "vs30", "vs30_measured", "z1pt0"}
    )
    component = GMROTI50
    valid_range = limits(mag=(4.0, 8.5), rrup=(0.0, 200.0), vs30=(150.0, 1500.0))

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        response = _response(c, s)
        return response.ln_median(_basin_term(c, s)), response.sigma()

    def split_sigma(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        return _response(c, s).tau_and_phi()


def typical_z1pt0(vs30: Floats) -> Floats:
    """The depth to 1 km/s, in m, that the authors expect under a site."""
    return np.exp(28.5 - 3.82 / 8.0 * np.log(vs30**8 + 378.7**8))


def _response(c: Coefficients, s: Scenario) -> SoilResponse:
    reverse = (s.rake >= 30.0) & (s.rake <= 150.0)
    normal = (s.rake >= -120.0) & (s.rake <= -60.0)
    near_field = c.c5 * np.cosh(c.c6 * np.maximum(s.mag - 3.0, 0.0))
    anelastic_slope = c.cg1 + c.cg2 / np.cosh(np.maximum(s.mag - 4.0, 0.0))
    ln_rock = total(
        magnitude_scaling(c, s.mag, c3=3.45),  # eq. 13a: magnitude
        c.c1a * reverse + c.c1b * normal,  # eq. 13a: style of faulting
        c.c7 * (s.ztor - 4.0),  # eq. 13a: depth to the top
        -2.1 * np.log(s.rrup + near_field) + 1.6 * ln_hypot(s.rrup, 50.0),  # eq. 13a: spreading
        anelastic_slope * s.rrup,  # eq. 13a: anelastic attenuation
        _hanging_wall_term(c, s),
    )
    return SoilResponse(c, s, ln_rock, last_sigma_magnitude=7.0)


def _hanging_wall_term(c: Coefficients, s: Scenario) -> Floats:  # eq. 13a
    if np.all(s.dip == 90.0):
        return np.zeros(())
    across = np.maximum(s.rx, 0.0) * np.cos(np.radians(s.dip)) ** 2
    nearness = 1.0 - np.sqrt(s.rjb**2 + s.ztor**2) / (s.rrup + 0.001)
    decay = np.exp(across * (-2.0 / c.c9a))  # NumPy's own tanh is slower
    return c.c9 * ((1.0 - decay) / (1.0 + decay)) * nearness


def _basin_term(c: Coefficients, s: Scenario) -> Floats:  # eq. 13b
    depth = depth_or_default(s.z1pt0, typical_z1pt0(s.vs30))
    deep = 1.0 - _sech(c.phi6 * np.maximum(depth - c.phi7, 0.0))
    return c.phi5 * deep + c.phi8 * _sech(0.15 * np.maximum(depth - 15.0, 0.0))


def _sech(x: Floats) -> Floats:
    """1 / cosh, which would overflow under the deepest basins."""
    decay = np.exp(-x)
    return 2.0 * decay / (1.0 + decay**2)
