"""The target and the fragility of risk-targeted design."""

import math

from pydantic import Field

from hazatlas.core.settings import Section


class RiskSettings(Section):
    """The target and the generic fragility of risk-targeted design. The defaults are ASCE 7's."""

    target_probability: float = Field(default=0.01, gt=0, lt=1)
    """The probability of failure to aim for in `target_years`."""
    target_years: float = Field(default=50.0, gt=0)
    """The years to which it applies."""
    dispersion: float = Field(default=0.6, ge=0.1, le=1.5)
    """The standard deviation of ln capacity."""
    anchor: float = Field(default=0.1, gt=0, lt=1)
    """The probability of failure at the design value."""

    @property
    def target_rate(self) -> float:
        """The annual failure rate that the target amounts to."""
        return -math.log1p(-self.target_probability) / self.target_years
