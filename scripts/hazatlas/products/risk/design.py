"""Risk-targeted design beside uniform-hazard design (Luco et al. 2007)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.core.interpolation import levels_at_rates
from hazatlas.products.risk.failure import FailureCurves, median_over_design
from hazatlas.products.risk.settings import RiskSettings


@dataclass(frozen=True)
class DesignRisk:
    """Design values in the units of the levels, and annual rates. NaN is no-data."""

    risk_targeted: Floats  # [site]
    uniform_hazard: Floats  # [site, return period]
    failure_rate: Floats  # [site, return period], of a design to `uniform_hazard`

    @property
    def risk_coefficient(self) -> Floats:
        """The risk-targeted value over the uniform-hazard value: [site, return period]."""
        return self.risk_targeted[:, None] / self.uniform_hazard


def design_risk(
    levels: ArrayLike,
    rates: ArrayLike,
    return_periods: Sequence[float],
    settings: RiskSettings | None = None,
) -> DesignRisk:
    """Both kinds of design on curves [site, level], with the generic fragility of `settings`."""
    settings = settings or RiskSettings()
    failure = FailureCurves(levels, rates, settings.dispersion)
    margin = median_over_design(settings.dispersion, settings.anchor)
    uniform = levels_at_rates(levels, rates, 1.0 / np.asarray(return_periods, dtype=np.float64))
    targeted = failure.medians(settings.target_rate) / margin
    return DesignRisk(targeted, uniform, failure.rates(uniform * margin))
