"""Youngs, Chiou, Silva & Humphrey (1997), Seismol. Res. Lett. 68(1), 58-73: subduction."""

from typing import ClassVar

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.coefficients import Coefficients, CoefficientTable
from hazatlas.gmm.tabulated import TabulatedModel
from hazatlas.gmm.terms import GEOMETRIC_MEAN, limits, share_extrapolation, total

ROCK_FROM_VS30 = 760.0


class _Youngs1997(TabulatedModel):
    table = CoefficientTable("youngs_1997")
    inputs = frozenset({"mag", "hypo_depth", "rrup", "vs30"})
    component = GEOMETRIC_MEAN
    valid_range = limits(mag=(5.0, 8.2), rrup=(8.5, 551.0))
    in_slab: ClassVar[bool]

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        rock = s.vs30 >= ROCK_FROM_VS30
        k = c.choose(rock, "rock", "soil")
        source = np.where(  # table 2: magnitude, depth and source type
            rock,
            0.2418 + 1.414 * s.mag + 0.00607 * s.hypo_depth + 0.3846 * self.in_slab,
            -0.6687 + 1.438 * s.mag + 0.00648 * s.hypo_depth + 0.3643 * self.in_slab,
        )
        near_field = np.where(rock, 1.7818 * np.exp(0.554 * s.mag), 1.097 * np.exp(0.617 * s.mag))
        ln_median = total(  # table 2: the period's own magnitude term, and distance
            k.C1 + k.C2 * (10.0 - s.mag) ** 3, source, k.C3 * np.log(s.rrup + near_field)
        )
        # Only the soil equations were published for 4 s.
        ln_median = share_extrapolation(ln_median, np.where(rock, c.period, 0.0), {4.0: 0.399})
        return ln_median, k.C4 + k.C5 * np.minimum(s.mag, 8.0)  # table 2: sigma

    def equivalent_vs30(self, vs30: Floats) -> Floats:
        return np.where(vs30 >= ROCK_FROM_VS30, 800.0, 300.0)


class YoungsEtAl1997SInter(_Youngs1997):
    name = "YoungsEtAl1997SInter"
    in_slab = False


class YoungsEtAl1997SSlab(_Youngs1997):
    name = "YoungsEtAl1997SSlab"
    in_slab = True
