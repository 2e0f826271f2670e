"""What Chiou & Youngs (2008) and (2014) share. Equations are cited as 2008's / 2014's."""

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.coefficients import Coefficients
from hazatlas.gmm.terms import ramp

REFERENCE_VS30 = 1130.0


def magnitude_scaling(c: Coefficients, mag: Floats, c3: float | Floats) -> Floats:
    """Eq. 13a / 11: slope c3 for small earthquakes, turning smoothly to 1.06 for large ones."""
    return c.c1 + 1.06 * (mag - 6.0) + (1.06 - c3) / c.cn * np.log1p(np.exp(c.cn * (c.cm - mag)))


class SoilResponse:
    """The non-linear response of a site to the motion on reference rock, and its scatter."""

    def __init__(
        self, c: Coefficients, s: Scenario, ln_rock: Floats, last_sigma_magnitude: float
    ) -> None:
        vs30 = np.minimum(s.vs30, REFERENCE_VS30)
        softness = np.exp(c.phi3 * (vs30 - 360.0)) - np.exp(c.phi3 * (REFERENCE_VS30 - 360.0))
        self._slope = c.phi2 * softness  # eq. 10 / 12: non-linear slope
        self._ln_rock = ln_rock
        self._linear = c.phi1 * np.log(vs30 / REFERENCE_VS30) - self._slope * np.log(c.phi4)
        rock = np.exp(ln_rock)
        self._shifted_rock = rock + c.phi4
        # d ln(surface) / d ln(rock), squared: the share of the rock's variance that passes.
        self._gain2 = np.square(1.0 + self._slope * (rock / self._shifted_rock))
        size = ramp(s.mag, 5.0, last_sigma_magnitude)
        self._tau2 = np.square(c.tau1 + (c.tau2 - c.tau1) * size)  # eq. 19 / 13
        self._phi2 = np.square(c.sig1 + (c.sig2 - c.sig1) * size)  # eq. 20 / 13
        self._site_variance = self._phi2 * np.where(s.vs30_measured, 0.7, c.sig3)

    def ln_median(self, basin_term: Floats) -> Floats:  # eq. 13b / 12
        return (
            self._slope * np.log(self._shifted_rock) + self._ln_rock + (self._linear + basin_term)
        )

    def sigma(self) -> Floats:  # eq. 21 / 13
        return np.sqrt(self._gain2 * (self._tau2 + self._phi2) + self._site_variance)

    def tau_and_phi(self) -> tuple[Floats, Floats]:
        within = self._gain2 * self._phi2 + self._site_variance
        return np.sqrt(self._gain2 * self._tau2), np.sqrt(within)
