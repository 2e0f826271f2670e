"""Campbell & Bozorgnia (2008), Earthquake Spectra 24(1), 139-171: NGA, crustal earthquakes."""

import math

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.chiou_youngs_2008 import typical_z1pt0
from hazatlas.gmm.coefficients import Coefficients, CoefficientTable
from hazatlas.gmm.tabulated import SplitSigmaModel
from hazatlas.gmm.terms import (
    GMROTI50,
    depth_or_default,
    faulting_styles,
    limits,
    ln_hypot,
    ramp,
    total,
)

ROCK_VS30 = 1100.0
FLOORED_BELOW_PERIOD = 0.25  # below this, a spectral ordinate is never under the PGA


class CampbellBozorgnia2008(SplitSigmaModel):
    name = "CampbellBozorgnia2008"
    table = CoefficientTable("campbell_bozorgnia_2008")
    inputs = frozenset({"mag", "rake", "dip", "ztor", "rrup", "rjb", "vs30", "z2pt5"})
    component = GMROTI50
    valid_range = limits(mag=(4.0, 8.5), rrup=(0.0, 200.0), vs30=(150.0, 1500.0))

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        pga = self.table.pga()
        rock_pga = _rock_pga(pga, s)
        ln_median = _ln_without_soil(c, s) + _soil_term(c, s.vs30, rock_pga)
        floored = (c.period > 0.0) & (c.period < FLOORED_BELOW_PERIOD)
        if floored.any():
            ln_pga = _ln_without_soil(pga, s) + _soil_term(pga, s.vs30, rock_pga)
            np.maximum(ln_median, ln_pga, out=ln_median, where=floored)
        return ln_median, np.sqrt(c.tau**2 + _within_variance(c, pga, s.vs30, rock_pga))  # eq. 16

    def split_sigma(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        pga = self.table.pga()
        return c.tau, np.sqrt(_within_variance(c, pga, s.vs30, _rock_pga(pga, s)))


def _rock_pga(pga: Coefficients, s: Scenario) -> Floats:
    soil = (pga.c10 + pga.k2 * pga.n) * np.log(ROCK_VS30 / pga.k1)  # eq. 11, on rock
    return np.exp(_ln_without_soil(pga, s) + soil)


def _ln_without_soil(c: Coefficients, s: Scenario) -> Floats:
    _, normal, reverse = faulting_styles(s.rake)
    above_first_hinge, above_second_hinge = (np.maximum(s.mag - m, 0.0) for m in (5.5, 6.5))
    return total(
        c.c0 + c.c1 * s.mag + c.c2 * above_first_hinge + c.c3 * above_second_hinge,  # eq. 2
        (c.c4 + c.c5 * s.mag) * ln_hypot(s.rrup, c.c6),  # eq. 3: distance
        c.c7 * (reverse * np.minimum(s.ztor, 1.0)) + c.c8 * normal,  # eqs. 4, 5: faulting
        c.c9 * _hanging_wall_weight(s),  # eq. 6: hanging wall
        _basin_term(c, s),
    )


def _hanging_wall_weight(s: Scenario) -> Floats:
    """The tapers by distance (eq. 7), magnitude (eq. 8), depth (eq. 9) and dip (eq. 10)."""
    slant = np.where(s.ztor < 1.0, np.maximum(s.rrup, np.sqrt(s.rjb**2 + 1.0)), s.rrup)
    by_distance = 1.0 - s.rjb / np.where(s.rjb > 0.0, slant, 1.0)
    return ramp(s.mag, 6.0, 6.5) * ramp(s.ztor, 20.0, 0.0) * ramp(s.dip, 90.0, 70.0) * by_distance


def _basin_term(c: Coefficients, s: Scenario) -> Floats:  # eq. 12
    depth = depth_or_default(s.z2pt5, 0.519 + 3.595e-3 * typical_z1pt0(s.vs30))
    deep = math.exp(-0.75) * (1.0 - np.exp(-0.25 * np.maximum(depth - 3.0, 0.0)))
    return c.c11 * np.minimum(depth - 1.0, 0.0) + c.c12 * c.k3 * deep


def _soil_term(c: Coefficients, vs30: Floats, rock_pga: Floats) -> Floats:  # eq. 11
    stiffness = np.minimum(vs30, ROCK_VS30) / c.k1
    linear = c.c10 * np.log(stiffness) + c.k2 * c.n * np.log(np.maximum(stiffness, 1.0))
    softened = c.c * np.minimum(stiffness, 1.0) ** c.n
    return linear + c.k2 * np.log((rock_pga + softened) / (rock_pga + c.c))


def _within_variance(c: Coefficients, pga: Coefficients, vs30: Floats, rock_pga: Floats) -> Floats:
    softened = c.c * np.minimum(vs30 / c.k1, 1.0) ** c.n
    slope = c.k2 * rock_pga * (1.0 / (rock_pga + softened) - 1.0 / (rock_pga + c.c))  # eq. 17
    base, base_of_pga = (np.sqrt(phi**2 - c.phi_site**2) for phi in (c.phi, pga.phi))
    return c.phi**2 + slope * (slope * base_of_pga**2 + 2.0 * c.rho * base * base_of_pga)  # eq. 15
