"""Lin & Lee (2008), Bull. Seismol. Soc. Am. 98(1), 220-240: subduction, north-eastern Taiwan."""

from typing import ClassVar

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.coefficients import Coefficients, CoefficientTable
from hazatlas.gmm.tabulated import TabulatedModel
from hazatlas.gmm.terms import GEOMETRIC_MEAN, limits, total

ROCK_FROM_VS30 = 360.0


class _LinLee2008(TabulatedModel):
    table = CoefficientTable("lin_lee_2008")
    inputs = frozenset({"mag", "hypo_depth", "rhypo", "vs30"})
    component = GEOMETRIC_MEAN
    valid_range = limits(mag=(4.1, 8.1), rhypo=(15.0, 630.0))
    source_term: ClassVar[tuple[float, float]]  # on rock, on soil

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        rock = s.vs30 >= ROCK_FROM_VS30
        k = c.choose(rock, "rock", "soil")  # tables 3 and 4
        ln_median = total(  # eqs. 10, 11
            k.C1 + k.C2 * s.mag + np.where(rock, *self.source_term),  # magnitude and source type
            k.C3 * np.log(s.rhypo + k.C4 * np.exp(k.C5 * s.mag)),  # distance
            k.C6 * s.hypo_depth,  # depth
        )
        return ln_median, k.sigma

    def equivalent_vs30(self, vs30: Floats) -> Floats:
        return np.where(vs30 >= ROCK_FROM_VS30, 800.0, 300.0)


class LinLee2008SInter(_LinLee2008):
    name = "LinLee2008SInter"
    source_term = (0.0, 0.0)


class LinLee2008SSlab(_LinLee2008):
    name = "LinLee2008SSlab"
    source_term = (0.275, 0.31)
