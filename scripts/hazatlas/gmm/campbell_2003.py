"""Campbell (2003), Bull. Seismol. Soc. Am. 93(3), 1012-1033: eastern North America, hard rock."""

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.coefficients import Coefficients, CoefficientTable
from hazatlas.gmm.share_adjustment import ln_share_adjustment
from hazatlas.gmm.tabulated import TabulatedModel
from hazatlas.gmm.terms import GEOMETRIC_MEAN, limits, ln_hypot, total


class Campbell2003(TabulatedModel):
    name = "Campbell2003"
    table = CoefficientTable("campbell_2003")
    inputs = frozenset({"mag", "rrup"})
    component = GEOMETRIC_MEAN
    valid_range = limits(mag=(5.0, 8.2), rrup=(0.0, 1000.0))

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        beyond_70, beyond_130 = (np.log(np.maximum(s.rrup / km, 1.0)) for km in (70.0, 130.0))
        ln_median = total(
            c.c1 + c.c2 * s.mag + c.c3 * (8.5 - s.mag) ** 2,  # eqs. 30, 31: magnitude
            c.c4 * ln_hypot(s.rrup, c.c7 * np.exp(c.c8 * s.mag)),  # eq. 32: geometric spreading
            (c.c5 + c.c6 * s.mag) * s.rrup,  # eq. 32: anelastic attenuation
            c.c9 * beyond_70 + c.c10 * beyond_130,  # eq. 34, by the 2004 erratum: far spreading
        )
        return ln_median, np.where(s.mag < 7.16, c.c11 + c.c12 * s.mag, c.c13)  # eq. 35: sigma


class Campbell2003SHARE(Campbell2003):
    """Adjusted to a Vs30 of 800 m/s and to the style of faulting."""

    name = "Campbell2003SHARE"
    inputs = frozenset({"mag", "rake", "rrup"})

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        ln_median, sigma = super().evaluate(c, s)
        return ln_median + ln_share_adjustment(c, s.rake), sigma
