"""Abrahamson, Silva & Kamai (2014), Earthquake Spectra 30(3), 1025-1055: global, main shocks."""

import math

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.coefficients import Coefficients, CoefficientTable
from hazatlas.gmm.tabulated import SplitSigmaModel
from hazatlas.gmm.terms import (
    ROTD50,
    depth_or_default,
    faulting_styles,
    limits,
    ln_hypot,
    ramp,
    total,
)

ROCK_VS30 = 1180.0
SOIL_EXPONENT = 1.5


class AbrahamsonEtAl2014(SplitSigmaModel):
    name = "AbrahamsonEtAl2014"
    table = CoefficientTable("abrahamson_2014")
    inputs = frozenset({"mag", "rake", "dip", "ztor", "width", "rrup", "rx", "ry0"})
    inputs |= {"vs30", "vs30_measured", "z1pt0"}
    component = ROTD50
    valid_range = limits(mag=(3.0, 8.5), rrup=(0.0, 300.0), vs30=(180.0, 1000.0))

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        ln_source_and_path = _ln_source_and_path(c, s)
        soil, slope = _soil_term_and_slope(c, s, ln_source_and_path)
        tau, phi = _tau_and_phi(c, s, slope)
        return total(ln_source_and_path, soil, _basin_term(c, s)), np.sqrt(tau**2 + phi**2)  # eq. 1

    def split_sigma(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        _, slope = _soil_term_and_slope(c, s, _ln_source_and_path(c, s))
        return _tau_and_phi(c, s, slope)


def _ln_source_and_path(c: Coefficients, s: Scenario) -> Floats:
    moderate = np.maximum(s.mag, 5.0)
    shortfall = np.minimum(s.mag - 5.0, 0.0)
    excess = moderate - c.m1
    near_field = 1.0 + (c.c4 - 1.0) * ramp(s.mag, 4.0, 5.0)  # eq. 4
    _, normal, reverse = faulting_styles(s.rake)
    return total(
        c.a1 + np.where(excess >= 0.0, c.a5, c.a4) * excess + c.a8 * (8.5 - moderate) ** 2,  # eq. 2
        c.a6 * shortfall + c.a7 * shortfall**2,  # eq. 2: small magnitudes
        (c.a2 + c.a3 * excess) * ln_hypot(s.rrup, near_field),  # eqs. 2, 3: spreading
        c.a17 * s.rrup,  # eq. 2: anelastic attenuation
        (c.a11 * reverse + c.a12 * normal) * ramp(s.mag, 4.0, 5.0),  # eqs. 5, 6: faulting
        c.a15 * np.minimum(s.ztor / 20.0, 1.0),  # eq. 16: depth to the top
        c.a13 * _hanging_wall_weight(s),  # eq. 10: hanging wall
    )


def _hanging_wall_weight(s: Scenario) -> Floats:
    by_dip = (90.0 - np.maximum(s.dip, 30.0)) / 45.0  # eq. 11
    excess = s.mag - 6.5  # eq. 12, with the next line
    by_magnitude = (s.mag > 5.5) * (1.0 + 0.2 * excess - 0.8 * np.minimum(excess, 0.0) ** 2)
    by_depth = 1.0 - np.minimum(s.ztor / 10.0, 1.0) ** 2  # eq. 14
    # A point rupture has no breadth, and so no hanging wall.
    across = s.rx / np.maximum(s.width * np.cos(np.radians(s.dip)), 1e-12)
    by_across = np.where(  # eq. 13
        across < 1.0, 0.25 + 1.5 * across - 0.75 * across**2, ramp(across, 3.0, 1.0)
    )
    by_along = ramp(s.ry0 - s.rx * math.tan(math.radians(20.0)), 5.0, 0.0)  # eq. 15a
    return by_dip * by_magnitude * by_depth * (s.rx > 0.0) * by_across * by_along


def _soil_term_and_slope(
    c: Coefficients, s: Scenario, ln_source_and_path: Floats
) -> tuple[Floats, Floats]:
    """The site term (eq. 7), and its derivative by ln of the motion on rock (eq. 30)."""
    falling_cap = 1500.0 * (np.maximum(c.period, 0.5) / 0.5) ** -0.35
    # eq. 9: V1. That of PGV, whose period is infinite, is that of the short periods.
    cap = np.select([c.period < 3.0, np.isfinite(c.period)], [falling_cap, 800.0], 1500.0)
    linear_slope = c.a10 + c.b * SOIL_EXPONENT
    stiffness = np.minimum(s.vs30, cap) / c.vlin  # eq. 8, over Vlin
    linear = linear_slope * np.log(stiffness)
    if np.all(s.vs30 >= c.vlin):
        return linear, np.zeros(())
    rock = np.exp(ln_source_and_path + linear_slope * np.log(np.minimum(ROCK_VS30, cap) / c.vlin))
    power = np.minimum(stiffness, 1.0) ** SOIL_EXPONENT
    soft, stiff = rock + c.c * power, rock + c.c
    return linear + c.b * np.log(soft / (stiff * power)), c.b * rock * (1.0 / soft - 1.0 / stiff)


def _basin_term(c: Coefficients, s: Scenario) -> Floats:  # eq. 17
    typical = ((s.vs30**4 + 610.0**4) / (1360.0**4 + 610.0**4)) ** (-7.67 / 4.0)  # eq. 18
    slope = (
        c.a43
        + (c.a44 - c.a43) * ramp(s.vs30, 150.0, 250.0)
        + (c.a45 - c.a44) * ramp(s.vs30, 250.0, 400.0)
        + (c.a46 - c.a45) * ramp(s.vs30, 400.0, 700.0)
    )
    return slope * np.log((depth_or_default(s.z1pt0, typical) + 10.0) / (typical + 10.0))


def _tau_and_phi(c: Coefficients, s: Scenario, slope: Floats) -> tuple[Floats, Floats]:
    small = np.where(s.vs30_measured, c.s1m, c.s1e)
    large = np.where(s.vs30_measured, c.s2m, c.s2e)
    linear_phi = small + (large - small) * ramp(s.mag, 4.0, 6.0)  # eq. 24
    # The scatter of the site's own amplification cannot exceed the whole.
    site_phi = np.where(linear_phi < 0.4, 0.99 * linear_phi, 0.4)
    phi = np.sqrt((linear_phi**2 - site_phi**2) * (1.0 + slope) ** 2 + site_phi**2)  # eqs. 27, 28
    return (c.s3 + (c.s4 - c.s3) * ramp(s.mag, 5.0, 7.0)) * (1.0 + slope), phi  # eqs. 25, 29
