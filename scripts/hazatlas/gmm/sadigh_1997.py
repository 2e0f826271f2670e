"""Sadigh et al. (1997), Seismol. Res. Lett. 68(1), 180-189: California, rock and deep soil."""

import math

import numpy as np

from hazatlas.core.arrays import Bools, Floats
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.coefficients import Coefficients, CoefficientTable
from hazatlas.gmm.tabulated import TabulatedModel
from hazatlas.gmm.terms import GEOMETRIC_MEAN, limits, total

ROCK_ABOVE_VS30 = 750.0
SATURATION_MAGNITUDE = 6.5
LARGEST_MAGNITUDE = 8.5  # the equations take a root of 8.5 - M


class SadighEtAl1997(TabulatedModel):
    name = "SadighEtAl1997"
    table = CoefficientTable("sadigh_1997")
    inputs = frozenset({"mag", "rake", "rrup", "vs30"})
    component = GEOMETRIC_MEAN
    valid_range = limits(mag=(4.0, 8.0), rrup=(0.0, 100.0))

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        rock = s.vs30 > ROCK_ABOVE_VS30
        if rock.all():
            return _on_rock(c, s)
        (rock_median, rock_sigma), (soil_median, soil_sigma) = _on_rock(c, s), _on_soil(c, s)
        return np.where(rock, rock_median, soil_median), np.where(rock, rock_sigma, soil_sigma)

    def equivalent_vs30(self, vs30: Floats) -> Floats:
        return np.where(vs30 > ROCK_ABOVE_VS30, 800.0, 300.0)


def _on_rock(c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
    mag = np.minimum(s.mag, LARGEST_MAGNITUDE)
    k = c.choose(mag <= SATURATION_MAGNITUDE, "small", "large")
    ln_median = total(
        k.c1 + k.c2 * mag + k.c3 * (8.5 - mag) ** 2.5,  # table 2: magnitude
        k.c4 * np.log(s.rrup + np.exp(k.c5 + k.c6 * mag)),  # table 2: distance, with saturation
        k.c7 * np.log(s.rrup + 2.0),  # table 2: distance
        np.where(_is_reverse(s.rake), math.log(1.2), 0.0),  # style of faulting
    )
    sloping_sigma = c.rock_sigma0 + c.rock_magfactor * s.mag  # table 3
    return ln_median, np.where(s.mag > c.rock_maxmag, c.rock_maxsigma, sloping_sigma)


def _on_soil(c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
    mag = np.minimum(s.mag, LARGEST_MAGNITUDE)
    near_field = np.where(
        mag <= SATURATION_MAGNITUDE, 2.1863 * np.exp(0.32 * mag), 0.3825 * np.exp(0.5882 * mag)
    )
    ln_median = total(
        np.where(_is_reverse(s.rake), c.soil_c6r - 1.92, c.soil_c6ss - 2.17),  # table 4: faulting
        mag + c.soil_c7 * (8.5 - mag) ** 2.5,  # table 4: magnitude
        -1.7 * np.log(s.rrup + near_field),  # table 4: distance, with saturation
    )
    return ln_median, c.soil_sigma0 + c.soil_magfactor * np.minimum(mag, 7.0)  # table 4: sigma


def _is_reverse(rake: Floats) -> Bools:
    return (rake >= 45.0) & (rake <= 135.0)
