"""How a column is analysed, and how its random variants are drawn."""

from typing import Literal

from pydantic import Field, NonNegativeInt, PositiveFloat

from hazatlas.core.settings import Section


class ResponseSettings(Section):
    """The equivalent-linear analysis."""

    input_motion: Literal["outcrop", "within"] = "outcrop"
    strain_ratio: float = Field(default=0.65, gt=0, le=1)
    strain_limit_percent: PositiveFloat = 1.0
    tolerance_percent: float = Field(default=1.0, ge=0.001, le=20)
    max_iterations: int = Field(default=50, ge=1)
    sublayer_frequency: float = Field(
        default=25.0, gt=0, le=100
    )  # Hz, at a quarter of a wavelength
    half_space_damping_percent: float = Field(default=1.0, ge=0, le=20)


class MonteCarloSettings(Section):
    """The random variants of a profile, and the analysis of each."""

    simulations: int = Field(default=200, ge=1)
    seed: NonNegativeInt = 0
    vary_curves: bool = True
    response: ResponseSettings = Field(default_factory=ResponseSettings)
