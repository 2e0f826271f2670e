"""Atkinson & Boore (2003), Bull. Seismol. Soc. Am. 93(4), 1703-1729: subduction, worldwide."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.measures import Imt
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.coefficients import Coefficients, CoefficientTable
from hazatlas.gmm.tabulated import SplitSigmaModel
from hazatlas.gmm.terms import (
    LN_10,
    LN_G_IN_CM_S2,
    RANDOM_HORIZONTAL,
    limits,
    ramp,
    share_extrapolation,
    total,
)


class _AtkinsonBoore2003(SplitSigmaModel):
    inputs = frozenset({"mag", "hypo_depth", "rrup", "vs30"})
    component = RANDOM_HORIZONTAL
    valid_range = limits(mag=(5.5, 8.3), rrup=(11.0, 550.0))
    largest_magnitude: ClassVar[float]
    spreading: ClassVar[tuple[float, float]]  # log10 of the geometric exponent is a - b M

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        mag = np.minimum(s.mag, self.largest_magnitude)
        depth = np.clip(s.hypo_depth, 0.0, 100.0)
        distance = np.sqrt(s.rrup**2 + (0.00724 * 10.0 ** (0.507 * mag)) ** 2)  # saturates nearby
        geometric = 10.0 ** (self.spreading[0] - self.spreading[1] * mag) * np.log10(distance)

        def log10_on_rock(k: Coefficients) -> Floats:  # eq. 1: magnitude, depth and distance
            return total(k.c1 + k.c2 * mag, k.c3 * depth, k.c4 * distance - geometric)

        log10_cm_s2 = log10_on_rock(c)
        if np.any(s.vs30 <= 760.0):  # eq. 1: soil
            soil = np.select([s.vs30 < 180.0, s.vs30 <= 360.0, s.vs30 <= 760.0], [c.c7, c.c6, c.c5])
            # Strong shaking takes away the amplification above 2 Hz, and none of it below 1 Hz.
            softening = ramp(1.0 / np.maximum(c.period, 0.5), 1.0, 2.0)
            strength = ramp(10.0 ** log10_on_rock(self.table.pga()), 100.0, 500.0)
            log10_cm_s2 = log10_cm_s2 + soil * (1.0 - softening * strength)
        ln_median = LN_10 * log10_cm_s2 - LN_G_IN_CM_S2
        return share_extrapolation(ln_median, c.period, {4.0: 0.55}), LN_10 * c.sigma

    def split_sigma(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        return LN_10 * c.tau, LN_10 * c.phi

    def equivalent_vs30(self, vs30: Floats) -> Floats:
        return np.select([vs30 < 180.0, vs30 <= 360.0, vs30 <= 760.0], [150.0, 300.0, 500.0], 800.0)


class AtkinsonBoore2003SInter(_AtkinsonBoore2003):
    name = "AtkinsonBoore2003SInter"
    table = CoefficientTable("atkinson_boore_2003_interface")
    largest_magnitude = 8.5
    spreading = (1.2, 0.18)

    def coefficients(self, imts: Sequence[Imt], ndim: int) -> Coefficients:
        """The erratum (2008, 98(5), 2567-2569) mixes medians, which are linear in c1 to c7."""
        partner = {Imt(0.2): Imt(0.4), Imt(0.4): Imt(0.2)}
        own = vars(self.table.at(imts, ndim))
        other = vars(self.table.at([partner.get(imt, imt) for imt in imts], ndim))
        mixed = {f"c{i}": 0.333 * own[f"c{i}"] + 0.667 * other[f"c{i}"] for i in range(1, 8)}
        return Coefficients(**(own | mixed))


class AtkinsonBoore2003SSlab(_AtkinsonBoore2003):
    name = "AtkinsonBoore2003SSlab"
    table = CoefficientTable("atkinson_boore_2003_slab")
    largest_magnitude = 8.0
    spreading = (0.301, 0.01)
