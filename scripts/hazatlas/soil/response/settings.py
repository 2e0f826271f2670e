"""How a column is analysed, and how its random variants are drawn."""

from typing import Literal

from pydantic import Field, NonNegativeInt, PositiveFloat

from hazatlas.core.settings import Section


class ResponseSettings(Section):
    """The equivalent-linear analysis."""

    input_motion: Literal["outcrop", "within"] = "outcrop"
    """Records are of an `outcrop`, or `within`, at the top of the half-space."""
    strain_ratio: float = Field(default=0.65, gt=0, le=1)
    """The effective strain over the peak strain."""
    strain_limit_percent: PositiveFloat = 1.0
    """Analyses with a larger peak strain are flagged."""
    tolerance_percent: float = Field(default=1.0, ge=0.001, le=20)
    """Iteration ends when no modulus or damping changes by more."""
    max_iterations: int = Field(default=50, ge=1)
    """Or after this many rounds."""
    sublayer_frequency: float = Field(default=25.0, gt=0, le=100)
    """In Hz. Sub-layers are at most a quarter of its wavelength."""
    half_space_damping_percent: float = Field(default=1.0, ge=0, le=20)
    """The damping of the half-space."""


class MonteCarloSettings(Section):
    """The random variants of a profile, and the analysis of each."""

    simulations: int = Field(default=200, ge=1)
    """The number of random variants of each profile."""
    seed: NonNegativeInt = 0
    """Their random seed."""
    vary_curves: bool = True
    """Whether the modulus and damping curves vary too."""
    response: ResponseSettings = Field(default_factory=ResponseSettings)
    """The equivalent-linear analysis."""
